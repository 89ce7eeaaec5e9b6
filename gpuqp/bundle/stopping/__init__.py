"""When a run ends. `rule.py` decides, from the `gap`, from `stagnation` and from `endless` falls.
`valleys.py` then looks for a descent that correlated variables hide."""
