"""The strategy of a solve, which keeps device and host in step. `rounds.py` is its heart."""
