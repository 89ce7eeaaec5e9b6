"""SciPy's habits: bounds as pairs, and `scipy.optimize.minimize(..., method=gpuqp.minimize)`."""

import inspect
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, to_host
from gpuqp.bundle.result import Progress
from gpuqp.errors import InputError, UnknownKeywordError

_KEYWORDS = {"args", "jac", "hess", "hessp", "maxiter", "disp"}


def _are_pairs(bounds: Any, size: int) -> bool:
    if hasattr(bounds, "shape"):
        return bounds.shape == (size, 2)
    is_list = isinstance(bounds, list | tuple) and len(bounds) == size
    return is_list and all(hasattr(pair, "__len__") and _length(pair) == 2 for pair in bounds)


def _length(pair: Any) -> int:
    return len(pair) if getattr(pair, "ndim", 1) else 0


def _from_pairs(bounds: Any, size: int) -> tuple[Array, Array]:
    if hasattr(bounds, "shape"):
        return arrays.bound_pair(bounds.T, size)
    return arrays.bound_pair([[to_host(pair[side]) for pair in bounds] for side in (0, 1)], size)


def _room(bounds: tuple[Array, Array]) -> int:
    """The least of any variable: −1 for none, 0 for a single value, 1 for more."""
    lower, upper = map(to_host, bounds)
    return -1 if (lower > upper).any() else int((lower < upper).all())


def read_bounds(bounds: Any, size: int, from_scipy: bool) -> tuple[Array, Array]:
    """(lower, upper), or a pair for each variable. For two variables a list of pairs is both."""
    if not _are_pairs(bounds, size):
        return arrays.bound_pair(bounds, size)
    if size != 2 or from_scipy:
        return _from_pairs(bounds, size)
    try:
        pairs = _from_pairs(bounds, size)
    except InputError:
        return arrays.bound_pair(bounds, size)
    try:
        sides = arrays.bound_pair(bounds, size)
    except InputError:
        return pairs
    chosen = pairs if _room(sides) < 1 and _room(pairs) > _room(sides) else sides
    differ = not all(map(np.array_equal, map(to_host, pairs), map(to_host, sides)))
    if differ and min(_room(pairs), _room(sides)) >= 0:
        readings = "(lower, upper)", "a pair for each variable"
        taken, other = readings if chosen is sides else readings[::-1]
        warnings.warn(
            f"gpuqp: for two variables these bounds were read as {taken}, and could mean {other}; "
            "scipy.optimize.Bounds(lower, upper) leaves no doubt",
            stacklevel=3,
        )
    return chosen


def check_keywords(keywords: dict[str, Any]) -> None:
    if unknown := sorted(keywords.keys() - _KEYWORDS):
        raise UnknownKeywordError(f"minimize() got an unexpected keyword argument {unknown[0]!r}")


def oracle_of(function: Callable[..., Any], keywords: dict[str, Any]) -> Callable[[Array], Any]:
    args = keywords.get("args", ())
    jac = keywords.get("jac")
    if callable(jac):
        return lambda x: (function(x.copy(), *args), jac(x, *args))
    return (lambda x: function(x, *args)) if args else function


def callback_of(callback: Callable[..., Any]) -> Callable[[Progress], None]:
    """SciPy's callbacks get x, or an object if they ask for one, and stop only by StopIteration."""
    try:
        wants_object = set(inspect.signature(callback).parameters) == {"intermediate_result"}
    except (TypeError, ValueError):
        wants_object = False

    def call(progress: Progress) -> None:
        _ = callback(intermediate_result=progress) if wants_object else callback(progress.x)

    return call
