"""The two methods that take steps, the bundle's `iteration.py` and `averaging.py`, and the
`choice.py` between them."""
