"""Names for array types, and the checks that arguments pass at the entry."""

import math
import operator
import sys
from importlib import import_module
from types import ModuleType
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from gpuqp.errors import InputError

Array: TypeAlias = Any  # of NumPy or CuPy
Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.int64]

MAX_SIZE = 1e100  # of a variable
_HOST_DEVICES = 1, 3  # DLPack's numbers for ordinary and for pinned memory


def module_of(array: object) -> ModuleType:
    """CuPy for a CuPy array and NumPy for anything else. Never imports CuPy."""
    cupy = None if type(array) is np.ndarray else sys.modules.get("cupy")
    return cupy if cupy is not None and isinstance(array, getattr(cupy, "ndarray", ())) else np


def to_host(array: Array) -> Array:
    return array if module_of(array) is np else array.get()


def _from_dlpack(value: Any) -> Array:
    """Another library's array, where it is. Those on a GPU need CuPy."""
    if value.__dlpack_device__()[0] in _HOST_DEVICES:
        return np.from_dlpack(value)
    return import_module("cupy").from_dlpack(value)


def _converted(value: Any) -> Array:
    if module_of(value) is not np:
        return value  # CuPy's asarray would copy from another device without waiting for it
    if isinstance(value, np.ndarray) or not hasattr(value, "__dlpack__"):
        return np.asarray(value)
    try:
        return _from_dlpack(value)
    except Exception:
        if not hasattr(value, "__array__"):
            raise
        return np.asarray(value)


def real_array(value: object, what: str) -> Array:
    """Convert to an array of real numbers in the value's own module, copying only if needed."""
    try:
        array = value if type(value) is np.ndarray else _converted(value)
    except MemoryError:
        raise
    except Exception as error:  # a foreign array may raise anything
        cause = f"{type(error).__name__}: {error}"
        raise InputError(f"{what} must be an array of real numbers ({cause})") from error
    if array.dtype.kind not in "fiub":
        raise InputError(f"{what} must hold real numbers, not {array.dtype}")
    return array


def is_sparse(value: object) -> bool:
    """Whether it is a sparse array or matrix of SciPy's or CuPy's."""
    return hasattr(value, "tocoo")


def compressed_rows(matrix: Any, what: str) -> Any:
    """A sparse vector or matrix as CSR rows on the host: sorted, and without zeros or repeats."""
    from scipy.sparse import csr_array, issparse

    if matrix.dtype.kind not in "fiub":
        raise InputError(f"{what} must hold real numbers, not {matrix.dtype}")
    matrix = matrix if issparse(matrix) else matrix.get()
    try:
        rows = csr_array(matrix.reshape(1, -1) if matrix.ndim == 1 else matrix).astype(np.float64)
        rows.check_format()  # the kernels trust the indices
    except ValueError as error:
        raise InputError(f"{what} is not a valid sparse array ({error})") from None
    rows.eliminate_zeros()  # first too, which leaves less to sort
    rows.sum_duplicates()
    rows.eliminate_zeros()
    return rows


def vector(value: object, size: int, what: str) -> Array:
    """Convert to a vector of `size` real numbers.

    Its entries are not read, so a device need not wait.
    """
    array = real_array(value, what)
    if array.shape != (size,):
        raise InputError(f"{what} must have shape ({size},), not {array.shape}")
    return array


def finite_vector(value: object, size: int, what: str) -> Array:
    array = vector(value, size, what)
    finite = module_of(array).isfinite(array)
    if not finite.all():
        place = int(finite.argmin())
        raise InputError(f"{what} must be finite, but entry {place} is {array[place]}")
    return array


def host_floats(value: Any, size: int, what: str) -> Floats:
    """Convert to `size` finite numbers on the host. One number stands for all of them."""
    usual = type(value) is np.ndarray and value.dtype == np.float64 and value.shape == (size,)
    if usual and size < 100 and math.isfinite(sum(value.tolist())):  # the cheap way for a few
        return value.copy()
    array = to_host(real_array(value, what))
    array = np.full(size, array) if array.ndim == 0 else array
    return finite_vector(array, size, what).astype(np.float64)


def sizes(value: Any, size: int, what: str) -> Floats:
    """Positive numbers on the host, whose squares are in range."""
    array = host_floats(value, size, what)
    if len(wrong := np.flatnonzero((array < 1 / MAX_SIZE) | (array > MAX_SIZE))):
        span = f"between {1 / MAX_SIZE:g} and {MAX_SIZE:g}"
        raise InputError(f"{what} must be {span}, but entry {wrong[0]} is {array[wrong[0]]}")
    return array


def bound_pair(bounds: Any, size: int) -> tuple[Array, Array]:
    """Lower and upper bounds from None, a pair of scalars or arrays, or SciPy's `Bounds`."""
    if hasattr(bounds, "lb"):
        bounds = bounds.lb, bounds.ub
    try:
        lower, upper = (None, None) if bounds is None else bounds
    except (TypeError, ValueError):
        raise InputError("bounds must be (lower, upper) or scipy.optimize.Bounds") from None
    return _bound(lower, size, -math.inf, "lower"), _bound(upper, size, math.inf, "upper")


def _bound(value: Any, size: int, absent: float, side: str) -> Array:
    what = f"the {side} bounds"
    if isinstance(value, np.ndarray) and value.dtype == object:
        value = value.tolist()
    if isinstance(value, list | tuple):
        value = [absent if entry is None else entry for entry in value]
    array = real_array(absent if value is None else value, what)
    xp = module_of(array)
    if (xp.isnan(array) | (array == -absent)).any():
        raise InputError(f"{what} hold NaN or {-absent}; use {absent} for no bound")
    if array.size == 1 and array.ndim <= 1:
        return xp.broadcast_to(array.reshape(()), (size,))
    return vector(array, size, what)


def number(value: Any, what: str, *, allow: tuple[float, ...] = ()) -> float:
    """Convert to a float that is finite, or one of the infinities in `allow`."""
    try:
        result = float(value)
    except (TypeError, ValueError):
        raise InputError(f"{what} must be a number, not {value!r}") from None
    if not math.isfinite(result) and result not in allow:
        raise InputError(f"{what} must be a finite number, not {result}")
    return result


def positive(value: Any, what: str) -> float:
    result = number(value, what)
    if result <= 0:
        raise InputError(f"{what} must be positive, not {result}")
    return result


def integer(value: Any, what: str, least: int = 0, below: float = math.inf) -> int:
    try:
        result = operator.index(value)
    except TypeError:
        raise InputError(f"{what} must be an integer, not {value!r}") from None
    if not least <= result < below:
        span = f"at least {least}" if below == math.inf else f"in {least}..{below - 1}"
        raise InputError(f"{what} must be {span}, not {result}")
    return result


def indices(value: object, below: int, what: str) -> Ints:
    """A host copy of one or more integers in range(below)."""
    array = np.atleast_1d(to_host(real_array(value, what)))
    if array.ndim != 1 or (array.size and array.dtype.kind not in "iu"):
        raise InputError(f"{what} must be a sequence of integers")
    outside = array[(array < 0) | (array >= below)]
    if outside.size:
        raise InputError(f"{what} must be in 0..{below - 1}, and {outside[0]} is not")
    return array.astype(np.int64)


def index_set(value: object, below: int, what: str) -> Ints:
    array = indices(value, below, what)
    if (array[1:] <= array[:-1]).any():
        raise InputError(f"{what} must be strictly increasing: sort it and drop repeats")
    return array


def owners_of(starts: Ints) -> Ints:
    """The number of the stretch that each entry is in."""
    return np.repeat(np.arange(len(starts) - 1), np.diff(starts))


def starts_of(sizes: Array) -> Ints:
    """Where stretches of these sizes begin, and where the last one ends."""
    return np.append(0, np.cumsum(sizes)).astype(np.int64)


def spread(firsts: Ints, sizes: Ints) -> Ints:
    """The ranges that begin at `firsts` and have these sizes, one after another."""
    return np.arange(sizes.sum()) + np.repeat(firsts - starts_of(sizes)[:-1], sizes)
