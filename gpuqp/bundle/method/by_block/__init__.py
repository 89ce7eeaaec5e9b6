"""The proximal bundle method with a model for each block. Start at `iteration.py`."""
