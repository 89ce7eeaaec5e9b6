"""Find the blocks of a model that comes without any. Start at `choice.py`."""
