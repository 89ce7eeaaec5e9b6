"""The steps, t, the metric, the cuts and the end of a run. Start at `iteration.py`."""
