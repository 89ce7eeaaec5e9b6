"""Lagrangian bounds of the user's own models.

`loading.py` goes from `formats` and `detection` to a `decomposition`. `search.py` then runs the
`phases`, which improve the bound by `pricing` the blocks, and the `heuristics`, which look for a
solution. What they find goes to the one `state`, and their time comes from the one `plan`.
`stochastic` has what is special to scenarios.
"""
