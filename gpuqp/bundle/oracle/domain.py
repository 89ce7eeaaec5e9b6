"""Points outside the function's domain: finding a first one inside, and excluding later ones."""

from typing import Any

import numpy as np

from gpuqp.arrays import Floats
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.oracle.calls import FeasibilityCuts, Oracle

# Shares of a row's terms. An oracle may test its rows in float32, and so refuse a point that seems
# to satisfy them by up to the second.
_ROUNDING, _FLOAT32_ROUNDING = 1e-9, 1e-5
_LEAST_MARGIN, _MARGIN_GROWTH = 1e-15, 4.0  # likewise, and its factor with each repeat


class Domain:
    """Steps end on the boundary, where rounding decides the answer.

    So a row that the point violates only by rounding is moved inwards, further each time until a
    point is accepted.
    """

    def __init__(self, oracle: Oracle, region: Region) -> None:
        self._oracle = oracle
        self._region = region
        self.margin = 0.0
        self.found: FeasibilityCuts | None = (
            None  # all constraints from before the first point inside
        )

    @property
    def is_too_thin(self) -> bool:
        return self.margin > _FLOAT32_ROUNDING

    def sharpened(self, cuts: FeasibilityCuts, x: Floats) -> FeasibilityCuts:
        """Put the most violated rows first, and make their limits exclude x."""
        ranks = self._region.ranks
        excess, terms = ranks.sum(np.array([cuts.rows @ x, abs(cuts.rows) @ abs(x)]))
        limits = ranks.broadcast(cuts.limits)
        terms = np.maximum(terms + abs(limits), np.finfo(float).tiny)
        shares = (excess - limits) / terms
        if shares.max() < -_FLOAT32_ROUNDING:
            self._oracle.refuse("x satisfies rows @ x <= limits, which must exclude it")
        if shares.max() <= _ROUNDING:
            self.margin = max(_MARGIN_GROWTH * self.margin, _LEAST_MARGIN, 2 * abs(shares.max()))
            limits = limits - np.where(shares >= -_FLOAT32_ROUNDING, self.margin * terms, 0.0)
        order = np.argsort(-shares, kind="stable")
        return FeasibilityCuts(cuts.rows[order], limits[order], [cuts.rays[k] for k in order])

    def next_start(self, cuts: FeasibilityCuts, x: Floats) -> Floats | None:
        """The nearest point that satisfies all constraints so far, or None if there is none."""
        from scipy.sparse import vstack

        found = self.sharpened(cuts, x)
        if (old := self.found) is not None:
            rows: Any = vstack([found.rows, old.rows], format="csr")
            found = FeasibilityCuts(rows, np.r_[found.limits, old.limits], found.rays + old.rays)
        self.found = found
        return self._region.project(x, found.rows, found.limits)
