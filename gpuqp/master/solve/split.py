"""The split of the variables into free and held ones. The device has it, and Q must follow."""

import math
from collections.abc import Generator

from gpuqp.arrays import Array, Floats
from gpuqp.backend.base import Moves
from gpuqp.master import tolerances
from gpuqp.master.items.bundle import Bundle
from gpuqp.master.pivots.solver import DualSolver
from gpuqp.master.solve.trial import Trial

_GATHER_COST = 20  # multiply-adds that take as long as reading one entry of a column


class Split:
    def __init__(self, bundle: Bundle, host: DualSolver) -> None:
        self._bundle = bundle
        self._host = host
        self._work_per_slice = min(bundle.ranks.all_gather(bundle.backend.work_per_slice))
        self.held_peak = 0.0  # the largest ‖held‖ that has passed through the held products

    def follow_shift(self, shift: Array) -> tuple[Floats, float]:
        """Move the centre by any vector. Return the items' products with it, and its length."""
        bundle = self._bundle
        box = bundle.variables.box
        top = self._host.top
        held = box.held - shift * (box.active & ~box.free)
        products = bundle.products(shift, top)
        held_products = bundle.products(held, top)
        held_norm, length = (math.sqrt(bundle.squared_norm(vector)) for vector in (held, shift))
        bundle.variables.shift(shift, held)
        self._host.dual.held_products[:top] = held_products
        self.held_peak = held_norm
        return products, length

    def clear(self) -> None:
        """Hold every variable at zero, which needs no memory and is right from any state."""
        box = self._bundle.variables.box
        box.free.fill(False)
        box.held.fill(0)
        self._host.clear_gram()
        self.held_peak = 0.0

    def adapt(self, trial: Trial, max_held: int, max_freed: int) -> Generator[None, None, bool]:
        """Move the variables that are on the wrong side, at most so many if a limit is set.

        Return whether that was all of them.
        """
        moves = self._bundle.backend.list_moves(trial.step, trial.local_moves)
        total = wanted = int(trial.to_hold + trial.to_free)
        if 0 < max_held < trial.to_hold or 0 < max_freed < trial.to_free:
            chosen = self._first(~moves.free, max_held) | self._first(moves.free, max_freed)
            moves = Moves(*(field[chosen] for field in moves))
            total = sum(self._bundle.ranks.all_gather(len(moves.columns)))
        yield from self.reassign(moves, total)
        self.held_peak = max(self.held_peak, trial.bound_squared**0.5)
        return total == wanted

    def _first(self, mask: Array, limit: int) -> Array:
        ranks = self._bundle.ranks
        before = sum(ranks.all_gather(int(mask.sum()))[: ranks.rank])
        return mask & (mask.cumsum() <= limit - before) if limit else mask

    def refresh_if_degraded(self, trial: Trial) -> bool:
        """Recompute the held products if they were updated with values far above the step's."""
        length = trial.step_squared**0.5 + trial.t * trial.mass
        if self.held_peak <= tolerances.DEGRADED_HELD * length:
            return False
        held = self._bundle.variables.box.held
        top = self._host.top
        self._host.dual.held_products[:top] = self._bundle.products(held, top)
        self.held_peak = math.sqrt(trial.bound_squared)
        return True

    def assign(self, moves: Moves) -> None:
        """Make the moves as `reassign` does, without a pause."""
        for _ in self.reassign(moves, sum(self._bundle.ranks.all_gather(len(moves.columns)))):
            pass

    def reassign(self, moves: Moves, total: int) -> Generator[None, None, None]:
        """Make the moves, of which there are `total` over all ranks.

        Work is cut into slices, after each of which Q and the split agree.
        """
        if not total:
            return
        if self._host.are_few(total):
            self._follow(moves, few=True)
            return
        slices = self._slices(total)
        count = len(moves.columns)
        for number in range(slices):
            if number:
                yield
            part = slice(count * number // slices, count * (number + 1) // slices)
            self._follow(Moves(*(field[part] for field in moves)), few=False)

    def _slices(self, total: int) -> int:
        bundle = self._bundle
        top = self._host.top
        if total * top * top <= self._work_per_slice:
            return 1
        sizes = bundle.store.nonzeros[:top].sum(), bundle.variables.size
        nonzeros, size = bundle.ranks.sum_list(sizes)
        work = total * (_GATHER_COST * top + min(top, 3 * nonzeros / size) ** 2)
        return math.ceil(work / self._work_per_slice)

    def _follow(self, moves: Moves, few: bool) -> None:
        backend = self._bundle.backend
        box = self._bundle.variables.box
        handles = self._bundle.store.handles[: self._host.top]
        try:
            self._host.follow_moves(backend, handles, moves, box, few)
            backend.apply_moves(moves, box)
        except BaseException:
            self.clear()
            raise
