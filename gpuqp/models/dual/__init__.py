"""The search for the best multipliers. Start at `search.py`."""
