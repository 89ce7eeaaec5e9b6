"""What an oracle may return in place of a tuple."""

from dataclasses import KW_ONLY, dataclass
from typing import Any


@dataclass(frozen=True, eq=False)
class Answer:
    """A value and a subgradient, or K of each, from a subproblem that may not be solved to the end.

    Attributes:
        value, subgradient: They give the cut, which must stay below the function.
        solution: The subproblem's, for `result.primal`.
        upper: Of the shape of `value`, and proven to be at least the function at x, as from a MIP's
            dual bound. It may be infinite. `result.fun` is the best sum of these.
    """

    value: Any
    subgradient: Any
    solution: Any = None
    _: KW_ONLY
    upper: Any = None


@dataclass(frozen=True, eq=False)
class OutsideDomain:
    """The function is infinite at x, as when a subproblem is unbounded.

    Attributes:
        rows, limits: `rows @ y <= limits` holds wherever the function is finite, and x violates
            it. One row or several, dense or sparse.
        rays: For `result.primal`: by row, the subproblem's ray, of the shape of its solutions. The
            row must be the change of the subgradient along it.
        components: By row, the component that the ray is of, counted from 0.
        cuts: An `Answer` from any feasible points of the subproblems. Its cuts are kept, so that
            the call also teaches what the other components did.
    """

    rows: Any
    limits: Any
    rays: Any = None
    _: KW_ONLY
    components: Any = None
    cuts: Any = None
