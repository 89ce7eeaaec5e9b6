"""The phases that improve the bound: the `linear_start`, and the `ascent`.

`saving` keeps what they and the heuristics have found.
"""
