"""Solve a block in two stages: a quick guess, which gives a cut, and HiGHS's proof of a bound."""

from gpuqp.arrays import Floats
from gpuqp.models.blocks.guesses.guesser import Guesser
from gpuqp.models.blocks.highs import Workers
from gpuqp.models.blocks.subproblem import Effort, Found, HighsBlock, LooseColumns, cost_unit
from gpuqp.models.decomposition.base import Block

_LEAST_GAP = 1e-9  # in the costs' unit
_SLIP = 1e-5  # likewise; HiGHS's tolerances can gain this much on an optimal guess


class BlockSolver:
    """A block without integer columns or without rows is solved at once, in place of the guess."""

    def __init__(self, block: Block, workers: Workers, keep_solver: bool) -> None:
        model, has_rows = block.model, block.model.matrix.nnz > 0
        self._exact: HighsBlock | LooseColumns
        if has_rows:
            self._exact = HighsBlock(model, block.label, workers, keep_solver)
        else:
            self._exact = LooseColumns(model)
        self._guesser = Guesser(model) if has_rows and model.integer.any() else None

    @property
    def guesses(self) -> bool:
        return self._guesser is not None

    def guess(self, costs: Floats, terms: Floats, effort: Effort) -> Found:
        if self._guesser is None:
            return self._exact.solve(costs, terms, effort)
        unit = cost_unit(terms)
        x, settled = self._guesser.guess(costs / unit, max(effort.gap / unit, _LEAST_GAP))
        return Found(x=x, is_guess=True, settled=settled)

    def solve(self, costs: Floats, terms: Floats, effort: Effort, guess: Found) -> Found:
        """A guess that seemed optimal and was not ends the trust in this block's guesses."""
        found = self._exact.solve(costs, terms, effort, guess.x)
        if self._guesser is not None and found.x is not None:
            self._guesser.keep(found.x)
            if guess.settled and guess.x is not None:
                gain = costs @ (guess.x - found.x) - effort.gap
                found.refutes = bool(found.rays or gain > _SLIP * cost_unit(terms))
                self._guesser.is_trusted &= not found.refutes
        return found
