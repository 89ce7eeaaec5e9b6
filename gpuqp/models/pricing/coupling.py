"""The relaxed rows as one rank sees them: the multipliers that its blocks need, and its slice of
the subgradients."""

from typing import Any

import numpy as np
from scipy import sparse

from gpuqp.arrays import Floats, Ints
from gpuqp.backend import Ranks

_CANCELLED = 1e-13  # of its terms: a smaller entry of a ray's row is a rounded zero


class Coupling:
    def __init__(self, matrix: Any, ends: Ints, ranks: Ranks) -> None:
        """`matrix` is Aᵀ for this rank's columns. `ends` cut the multipliers into the ranks'."""
        self._ends = ends
        self._ranks = ranks
        self.mine = slice(*ends[ranks.rank : ranks.rank + 2])
        self._needed = np.unique(matrix.indices)
        self._matrix = matrix[:, self._needed]
        self._magnitudes = abs(self._matrix)
        cuts = np.searchsorted(self._needed, ends[1:-1])
        self._asked = ranks.exchange(np.split(self._needed, cuts))

    def prices(self, y: Floats) -> tuple[Floats, Floats]:
        """Aᵀy by column, and the size of its terms."""
        wanted = [y[asked - self.mine.start] for asked in self._asked]
        seen = np.concatenate(self._ranks.exchange(wanted))
        return self._matrix @ seen, self._magnitudes @ abs(seen)

    def activities(self, points: Any, clean: bool = False) -> Any:
        """This rank's slice of A·x, summed over the ranks, for each row x of a CSR matrix."""
        product = points @ self._matrix
        ranks = self._ranks
        if clean:
            terms = abs(points) @ self._magnitudes
            product = product.multiply(abs(product) > _CANCELLED * terms).tocsr()
        places = self._needed[product.indices]
        shape = (points.shape[0], self._ends[-1])
        whole = sparse.csr_array((product.data, places, product.indptr), shape)
        if ranks.size == 1:
            return whole
        slices = map(slice, self._ends[:-1], self._ends[1:])
        first, *others = ranks.exchange([whole[:, theirs] for theirs in slices])
        return sum(others, first)
