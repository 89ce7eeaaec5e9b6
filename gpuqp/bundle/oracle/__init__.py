"""The caller's function: calling it, and its groups, domain and solutions. Start at `calls.py`."""
