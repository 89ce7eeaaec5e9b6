"""Pricing: minimising the blocks' reduced costs. `lagrangian.py` makes an oracle of it.

Each of `batched/` is offered the blocks in turn, and takes those of its shape as one batch.
`general/` gets the rest, and whatever a batch declines for some costs.
"""
