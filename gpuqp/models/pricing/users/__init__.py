"""The user's own pricers. `word.py` calls one and tests what it says."""
