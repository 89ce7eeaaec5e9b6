"""The strategy of a solve, which keeps the device and the host in step. `rounds.py` is its heart."""
