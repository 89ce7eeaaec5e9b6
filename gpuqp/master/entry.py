"""What the public faces of `Master` share: the frame around a call, and checks of its arguments."""

import functools
import math
from collections.abc import Callable
from types import ModuleType
from typing import Any, TypeVar, cast

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Ints
from gpuqp.backend import Ranks, forms, select_backend, size_of_step
from gpuqp.errors import GpuqpError, InputError, OutOfMemoryError
from gpuqp.master.core import Master
from gpuqp.master.items import capacity
from gpuqp.master.pivots.dual import CONSTRAINT, EMPTY

Method = TypeVar("Method", bound=Callable[..., Any])


def open_master(
    device: str,
    ranks: Ranks,
    sizes: tuple[int, int, int],
    bounds: Callable[[], tuple[Array, Array]],
    xp: ModuleType,
) -> tuple[Master, str]:
    """A master for so many items, variables at most, and components, and why it has its device.

    The bounds are asked for only once it is known to fit. `xp` is the caller's array module.
    """
    max_items, max_variables, components = sizes
    size = size_of_step(max(ranks.all_gather(max_variables)), max_items)
    backend, reason = select_backend(device, ranks, size=size if xp is np else math.inf)
    capacity.FreeMemory(backend, ranks).require_room(*sizes)
    with backend.scope():
        return Master(backend, ranks, bounds(), max_items, components, max_variables), reason


def framed(master_of: Callable[[Any], Master]) -> Callable[[Method], Method]:
    """Run a method on its master's device, and let all ranks succeed or fail together."""

    def decorate(method: Method) -> Method:
        @functools.wraps(method)
        def run(self: Any, *args: Any, **kwargs: Any) -> Any:
            master = master_of(self)
            try:
                with master.backend.scope():
                    result = method(self, *args, **kwargs)
                master.ranks.check_in()
            except BaseException as error:
                master.ranks.share_failure(error)
                if isinstance(error, MemoryError) and not isinstance(error, GpuqpError):
                    message = f"{master.backend.name} is out of memory ({error}); remove some items"
                    raise OutOfMemoryError(message) from error
                raise
            return result

        return cast(Method, run)

    return decorate


def step_bounds(bounds: Any, size: int) -> tuple[Array, Array]:
    lower, upper = arrays.bound_pair(bounds, size)
    if arrays.module_of(lower) is not arrays.module_of(upper):
        lower, upper = arrays.to_host(lower), arrays.to_host(upper)
    if (crossed := lower > upper).any():
        j = int(crossed.argmax())
        raise InputError(f"variable {j} has lower bound {lower[j]} above its upper {upper[j]}")
    return lower, upper


def item_rows(vectors: Any, size: int, what: str) -> Any:
    """One vector or rows of them, as a dense matrix or a canonical CSR one."""
    sparse = arrays.is_sparse(vectors)
    array = vectors if sparse else arrays.real_array(vectors, what)
    if array.ndim not in (1, 2) or array.shape[-1] != size or array.shape[:-1] == (0,):
        raise InputError(f"{what} must have shape ({size},) or (k, {size}), not {array.shape}")
    if sparse:
        return forms.item_rows(array, what)
    return array[None] if array.ndim == 1 else array


def _distinct_names(master: Master, names: Any) -> Ints:
    checked = arrays.indices(names, master.max_items, "names")
    if len(set(checked.tolist())) < len(checked):
        raise InputError("a name is given twice")
    return checked


def used_names(master: Master, names: Any) -> Ints:
    checked = _distinct_names(master, names)
    if len(unused := checked[master.host.dual.group[checked + master.first_item] == EMPTY]):
        raise InputError(f"there is no item named {unused[0]}")
    return checked


def unused_names(master: Master, names: Any, count: int) -> Ints:
    checked = _distinct_names(master, names)
    if len(checked) != count:
        raise InputError(f"{count} items need {count} names, not {len(checked)}")
    if len(taken := checked[master.host.dual.group[checked + master.first_item] != EMPTY]):
        raise InputError(f"name {taken[0]} is in use; remove that item or choose another name")
    return checked


def groups_of(master: Master, components: Any, count: int) -> Ints:
    known = master.host.components
    if components is None:
        if known not in (1, count):
            raise InputError(f"say which of the {known} components each item is of")
        return np.arange(1, count + 1) if known == count else np.ones(count, np.int64)
    groups = arrays.indices(components, known + 1, "components")
    if len(groups) not in (1, count):
        raise InputError(f"{count} items need 1 or {count} components, not {len(groups)}")
    return np.resize(np.where(groups == 0, CONSTRAINT, groups), count)


def new_size(master: Master, max_items: Any) -> int:
    needed = master.host.top - master.first_item
    if arrays.integer(max_items, "max_items", 1) < needed:
        raise InputError(f"item {needed - 1} needs {needed} names; remove it first")
    return int(max_items)


def new_entries(entries: Any, linear: Any, shape: tuple[int, int]) -> tuple[Array, Array]:
    """The rows of some columns, and the linear part's entries there or None."""
    entries = np.zeros((0, shape[1])) if entries is None else entries
    values = arrays.real_array(
        entries.toarray() if arrays.is_sparse(entries) else entries, "entries"
    )
    if values.shape != shape:
        raise InputError(f"entries must have shape {shape}, not {values.shape}")
    linear = None if linear is None else arrays.vector(linear, shape[1], "linear")
    with np.errstate(over="ignore"):
        parts = (part.astype(np.float64) for part in (values, linear) if part is not None)
        if not all(float((part * part).sum()) < np.inf for part in parts):
            raise InputError("the new entries must be finite, and so must their squares")
    return values, linear
