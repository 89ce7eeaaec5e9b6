"""A user's pricer as a batch, between the model's own columns and the conditioned blocks."""

from collections.abc import Sequence

import numpy as np

from gpuqp.backend import Ranks
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.formats.live.source import NO_COLUMN
from gpuqp.models.highs import Workers
from gpuqp.models.pricing.batched.batch import Batch, Points
from gpuqp.models.pricing.costs import Costs
from gpuqp.models.pricing.users.word import Word


class UsersBatch(Batch):
    """The blocks of one `Pricer`.

    Under MPI every rank asks for all of the pricer's blocks, and keeps its own.
    """

    shape = "by your pricer, on whose word the bound rests"

    def __init__(
        self, word: Word, problem: RowDecomposition, own: range, ranks: Ranks, workers: Workers
    ) -> None:
        self._word = word
        self._ranks = ranks
        self._workers = workers
        claimed = problem.priced_columns(word.claim)
        self._cost_places = claimed.places
        self._cost_factors = (word.claim != NO_COLUMN) / (claimed.copies * claimed.units)
        priced = problem.priced_columns(word.columns)
        # Identical blocks are priced once, and take the point of the first.
        owners = word.blocks.column_owners
        blocks, firsts = np.unique(priced.blocks[word.blocks.column_starts[:-1]], return_index=True)
        is_own = (own.start <= blocks) & (blocks < own.stop)
        self.numbers = blocks[is_own] - own.start
        self._kept = np.flatnonzero(np.isin(owners, firsts[is_own]))
        self._places = priced.places[self._kept] - problem.first_priced_column(own.start)
        self._units = priced.units[self._kept]
        self.entries = len(self._kept)

    def price(self, costs: Costs, points: Points, threads: int) -> None:
        of_all = costs.values
        if self._ranks.size > 1:
            of_all = np.concatenate(self._ranks.all_gather(of_all))
        point = self._word.ask(of_all[self._cost_places] * self._cost_factors)
        self._ranks.on_root(lambda: self._word.audit_if_due(self._workers))
        points.x[self._places] = point[self._kept] / self._units


def users_batches(
    words: Sequence[Word], problem: Decomposition, own: range, ranks: Ranks, workers: Workers
) -> list[Batch]:
    if not isinstance(problem, RowDecomposition):
        return []
    return [UsersBatch(word, problem, own, ranks, workers) for word in words]
