"""A model in blocks: which rows are relaxed, and what is left. Start at `base.py`."""
