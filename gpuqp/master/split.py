"""Keeps Q on the host in step with the split of the variables on the device."""

import math
from collections.abc import Generator
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from gpuqp.arrays import Array, Floats
from gpuqp.backend import Backend, Ranks
from gpuqp.backend.base import FREE, HOLD, STAYS
from gpuqp.master import tolerances
from gpuqp.master.dual import weigh
from gpuqp.master.ledger import Ledger
from gpuqp.master.store import ItemStore
from gpuqp.master.variables import Variables

_FEW_COLUMNS = 48  # up to this many come to the host as they are, where they update the factor
_BLOCKS_PER_BUNDLE = 32  # at least, so that a block of columns is small beside the bundle


class Trial(NamedTuple):
    """Multipliers, the step that they give, and how well the present split suits it."""

    theta: Floats
    t: float
    z: Array
    d: Array
    verdicts: Array
    local_moves: int
    # The sums of `Backend.clip`, over all ranks
    step_squared: float
    free_squared: float
    bound_squared: float
    bound_term: float
    mismatch_squared: float
    to_hold: float
    to_free: float
    # The results of `weigh`
    error: float
    error_size: float
    mass: float
    present_mass: float
    model_reach: float

    @property
    def moves(self) -> float:
        return self.to_hold + self.to_free

    @property
    def sigma(self) -> float:
        return self.error + self.bound_term

    @property
    def objective(self) -> float:
        """Of the dual, as a minimum: minus the master's value, at the optimum."""
        return self.sigma + 0.5 * self.step_squared / self.t


class Split:
    """The parts of a master problem, and the operations that need all of them."""

    def __init__(
        self, backend: Backend, ranks: Ranks, variables: Variables, store: ItemStore, ledger: Ledger
    ) -> None:
        self.backend, self.ranks = backend, ranks
        self.variables, self.store, self.ledger = variables, store, ledger
        self._work_per_slice = min(ranks.all_gather(backend.work_per_slice))
        self.held_peak = 0.0  # the largest ‖held‖ that has passed through the held products

    def __del__(self) -> None:
        with suppress(Exception):  # it is closed already, or the interpreter is shutting down
            self.close()

    def close(self) -> None:
        """Give the device's memory back, past CuPy's pool."""
        del self.variables, self.store
        self.backend.release_cached_memory()

    @property
    def handles(self) -> Array:
        return self.store.handles[: self.ledger.top]

    def total(self, partial: Array) -> Floats:
        """Finish a reduction over the variables: wait for the device, and add up the ranks."""
        return self.ranks.sum(self.backend.download(partial))

    def combine(self, weights: Floats) -> Array:
        return self.backend.combine(
            self.store.handles[: len(weights)], weights, self.variables.size
        )

    def products(self, vectors: Array) -> Floats:
        return self.total(self.backend.products(self.handles, vectors))

    def write(self, values: Array, row_types: list[int]) -> list[int]:
        """Store new rows on every rank, or on none."""
        handles = self.store.write(values, row_types)
        try:
            self.ranks.check_in()
        except BaseException:
            for handle in handles:
                self.store.release(handle)
            raise
        return handles

    def follow_step(self, d: Array, fraction: float) -> None:
        """Move the centre along d, which equals the held values wherever variables are held."""
        if self.variables.bounded or self.ranks.size > 1:
            held = self.variables.box.held
            self.variables.shift(fraction * d, held - fraction * held)
            self.ledger.dual.held_products[:] *= 1 - fraction
            self.held_peak *= abs(1 - fraction)

    def follow_shift(self, shift: Array) -> tuple[Floats, float]:
        """Move the centre by any vector. Return the items' products with it, and its length."""
        box, backend = self.variables.box, self.backend
        held = box.held - shift * (box.active & ~box.free)
        products, held_products = self.products(backend.xp.stack([shift, held]))
        self.variables.shift(shift, held)
        self.ledger.dual.held_products[: self.ledger.top] = held_products
        squares = backend.xp.concatenate([backend.dot(held, held), backend.dot(shift, shift)])
        self.held_peak, length = np.sqrt(self.total(squares)).tolist()
        return products, length

    def evaluate(self, theta: Floats, t: float, z: Array = None) -> Trial:
        z = self.combine(theta) if z is None else z
        d, verdicts, sums = self.backend.clip(z, t, self.variables.box)
        local = self.backend.download(sums)
        *_, to_hold, to_free = totals = local.tolist()
        weights = weigh(self.ledger.dual, theta)
        if self.ranks.size > 1:
            totals, weights = self.ranks.sum(local).tolist(), self.ranks.broadcast(weights)
        return Trial._make((theta, t, z, d, verdicts, int(to_hold + to_free), *totals, *weights))

    def clear(self) -> None:
        """Hold every variable at zero, which needs no memory and is right from any state."""
        self.variables.box.free.fill(False)
        self.variables.box.held.fill(0)
        self.ledger.clear_gram()
        self.held_peak = 0.0

    def adapt(self, trial: Trial, max_held: int, max_freed: int) -> Generator[None, None, bool]:
        """Move the variables that are on the wrong side, at most so many if a limit is set.
        Return whether that was all of them."""
        columns = self.backend.true_indices(trial.verdicts != STAYS, trial.local_moves)
        moves = trial.moves
        if 0 < max_held < trial.to_hold or 0 < max_freed < trial.to_free:
            kinds = trial.verdicts[columns]
            chosen = self._first(kinds == HOLD, max_held) | self._first(kinds == FREE, max_freed)
            columns = columns[chosen]
            moves = sum(self.ranks.all_gather(len(columns)))
        free = trial.verdicts[columns] == FREE
        yield from self.reassign(columns, free, trial.d[columns] * ~free, int(moves))
        self.held_peak = max(self.held_peak, math.sqrt(trial.bound_squared))
        return moves == trial.moves

    def refresh_if_worn(self, trial: Trial) -> bool:
        """Recompute the held products if they were updated with values far above the step's."""
        length = math.sqrt(trial.step_squared) + trial.t * trial.mass
        if self.held_peak <= tolerances.WORN_HELD * length:
            return False
        fresh = self.products(self.variables.box.held[None])[0]
        self.ledger.dual.held_products[: self.ledger.top] = fresh
        self.held_peak = math.sqrt(trial.bound_squared)
        return True

    def _first(self, mask: Array, limit: int) -> Array:
        before = sum(self.ranks.all_gather(int(mask.sum()))[: self.ranks.rank])
        return mask & (self.backend.xp.cumsum(mask) <= limit - before) if limit else mask

    def reassign(
        self, columns: Array, free: Array, held: Array, total: int
    ) -> Generator[None, None, None]:
        """Give the columns a new side and held value. `total` counts them over all ranks.

        Work is cut into slices, after each of which Q and the split agree.
        """
        box, top = self.variables.box, self.ledger.top
        slices = int(np.ceil(total * top * top / self._work_per_slice))
        follow = self._follow_few if total <= min(_FEW_COLUMNS, top) else self._follow_many
        for number in range(slices):
            if number:
                yield
            part = slice(len(columns) * number // slices, len(columns) * (number + 1) // slices)
            chosen = columns[part]
            signs = free[part].astype(np.float64) - box.free[chosen]
            try:
                follow(chosen, signs, held[part] - box.held[chosen])
                box.free[chosen], box.held[chosen] = free[part], held[part]
            except BaseException:
                self.clear()
                raise

    def _follow_few(self, columns: Array, signs: Array, shifts: Array) -> None:
        xp, block = self.backend.xp, self.backend.gather(self.handles, columns)
        packed = xp.concatenate([signs[:, None], shifts[:, None], block], axis=1)
        packed = np.concatenate(self.ranks.all_gather(self.backend.download(packed)))
        block = np.ascontiguousarray(packed[:, 2:])
        if packed[:, 1].any():
            self.ledger.dual.held_products[: self.ledger.top] += (packed[:, 1:2] * block).sum(0)
        self.ledger.follow_columns(block, packed[:, 0].copy())

    def _follow_many(self, columns: Array, signs: Array, shifts: Array) -> None:
        xp, top = self.backend.xp, self.ledger.top
        change = xp.zeros((top + 1, top))
        width = max(top, self.variables.size // min(top, _BLOCKS_PER_BUNDLE))
        for start in range(0, len(columns), width):
            part = slice(start, start + width)
            block = self.backend.gather(self.handles, columns[part])
            change[:top] += self.backend.outer_products(block, signs[part])
            block *= shifts[part, None]
            change[top] += block.sum(axis=0)
        change = self.total(change)
        self.ledger.dual.held_products[:top] += change[top]
        self.ledger.add_to_gram(change[:top])
