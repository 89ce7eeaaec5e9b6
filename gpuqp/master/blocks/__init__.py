"""The master problem with a model for each of up to millions of blocks. Start at `core.py`."""
