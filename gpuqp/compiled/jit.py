"""The decorators that compile gpuqp's code.

They use `private.py` if a trial of its features passes, and else Numba's public interface alone.
That is slower, and gives the same results to rounding. GPUQP_PUBLIC_NUMBA=1 chooses it in any case.
"""

import gc
import os
from collections.abc import Callable
from importlib import import_module
from typing import Any, TypeVar

import numba
import numpy as np
from numba import types
from numba.core import event
from numba.extending import intrinsic

from gpuqp.errors import GpuqpError
from gpuqp.system.clock import SOLVER, compilation

if numba.config.DISABLE_JIT:
    raise GpuqpError(
        "gpuqp cannot run under NUMBA_DISABLE_JIT, since its kernels read memory by address; "
        "unset it, and call your own compiled functions' py_func to debug them"
    )

Function = TypeVar("Function", bound=Callable[..., Any])

# Wraps a constant argument, for which Numba would otherwise compile the callee once more.
variable: Any = np.int64
hot_kernels: list[Any] = []
check_every_call = False


class _WhileCompiling(event.Listener):
    """Stops our clock, and the garbage collector, which the compiler's objects would keep busy."""

    def __init__(self) -> None:
        self._was_collecting: list[bool] = []

    def on_start(self, _event: object) -> None:
        compilation.of(SOLVER).__enter__()
        self._was_collecting.append(gc.isenabled())
        gc.disable()

    def on_end(self, _event: object) -> None:
        if self._was_collecting.pop():
            gc.enable()
        compilation.__exit__()


event.register("numba:compile", _WhileCompiling())


def _working_private_features() -> Any:
    if os.environ.get("GPUQP_PUBLIC_NUMBA") == "1":
        return None
    try:
        module = import_module("gpuqp.compiled.private")
        works = module.try_all_features(np.array([1.0, 2.0])) == 2.0
    except Exception:  # another version of Numba may fail in any way
        return None
    return module if works else None


private = _working_private_features()
_OPTIONS = {"nogil": True, "error_model": "numpy"} | (private.OPTIONS if private else {})
_STEP_OPTIONS = _OPTIONS | (private.STEP_OPTIONS if private else {})


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Its own arithmetic rounds alike on every processor."""
    if private:
        compiled = numba.njit(fastmath=False, **_OPTIONS)(function)
        private.attach_cache(compiled)
        return compiled
    try:
        return numba.njit(fastmath=False, cache=True, **_OPTIONS)(function)
    except RuntimeError:  # Numba has found no folder for its cache
        return numba.njit(fastmath=False, **_OPTIONS)(function)


def hot_kernel(function: Function) -> Function:
    """A kernel of every iteration, whose arguments always have the same types and are contiguous.

    Numba takes longer to recognise a named tuple's type than a small pivot takes, so only the first
    call lets it. The tests let every call do so, and check that the types never differ.
    """
    compiled: Any = kernel(function)
    hot_kernels.append(compiled)
    if not private:
        return compiled
    entry_point = None

    def call(*arguments: Any) -> Any:
        nonlocal entry_point
        if entry_point is not None:
            return entry_point(*arguments)
        result = compiled(*arguments)
        if not check_every_call:
            entry_point = private.entry_point(compiled)
        return result

    return call  # type: ignore[return-value]


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return numba.njit(fastmath=False, **_STEP_OPTIONS)(function)


def inlined(function: Function) -> Function:
    """Compile a step that returns an array, which without reference counts must be inlined."""
    return numba.njit(inline="always", fastmath=False, **_OPTIONS)(function)


def vectorised(function: Function) -> Function:
    """Compile a step whose sums may be reordered and fused, so that its loops use SIMD."""
    return numba.njit(fastmath={"reassoc", "contract", "nsz"}, **_STEP_OPTIONS)(function)


@intrinsic
def _pointer(_context: Any, _address: Any, witness: Any) -> Any:
    def build(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.inttoptr(arguments[0], context.get_value_type(signature.return_type))

    return types.CPointer(witness)(types.int64, witness), build


def _public_view(address: int, witness: Any, length: int) -> Any:
    return numba.carray(_pointer(address, witness), length)


# view(address, witness, length) is an array of the witness's type at an address.
view: Any = private.view if private else step(_public_view)
