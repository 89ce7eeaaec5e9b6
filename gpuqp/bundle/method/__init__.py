"""The methods that take steps: `iteration.py`, `averaging.py` and `by_block/`."""
