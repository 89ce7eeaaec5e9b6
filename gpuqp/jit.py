"""How gpuqp compiles with Numba. This and `compiled_cache` hold the private features."""

import gc
from collections.abc import Callable
from functools import partial
from typing import Any, TypeVar

import numba
import numpy as np
from llvmlite.binding import Linkage
from numba.core import compiler, event

from gpuqp.clock import SOLVER, compilation
from gpuqp.compiled_cache import CompiledCache

Function = TypeVar("Function", bound=Callable[..., Any])

# Compiled code never allocates. That lets `_nrt=False` drop the atomic reference counts, which
# would cost more than the arithmetic of a small pivot.
_COMMON = {
    "nogil": True,
    "error_model": "numpy",
    "_nrt": False,
    "no_cfunc_wrapper": True,
    "no_rewrites": True,
}
# Wraps a constant argument, for which Numba would otherwise compile the callee once more.
variable: Any = np.int64
# By a kernel's name: waits for another process that is compiling it.
compiling_elsewhere: dict[str, Callable[[], object]] = {}
hot_kernels: list[Any] = []
check_every_call = False


class _Stopwatch(event.Listener):
    def on_start(self, _event: object) -> None:
        compilation.of(SOLVER).__enter__()

    def on_end(self, _event: object) -> None:
        compilation.__exit__()


event.register("numba:compile", _Stopwatch())


class _PatientCache(CompiledCache):
    def load_overload(self, signature: Any, context: Any) -> Any:
        if wait := compiling_elsewhere.pop(self._name.rpartition(".")[2], None):
            with compilation:
                wait()
        return super().load_overload(signature, context)


def _leave_to_callers(library: Any) -> None:
    """In place of optimising a library: keep its code for linking, and emit none of it."""
    module = library._final_module
    library._shared_module = module.clone()
    for function in module.functions:
        if not function.is_declaration:
            if function.linkage == Linkage.external:
                library._shared_module.get_function(function.name).linkage = Linkage.linkonce_odr
            function.linkage = Linkage.available_externally


class _Compiler(compiler.Compiler):
    def compile_extra(self, function: Any) -> Any:
        """The garbage collector would keep walking through the compiler's many small objects."""
        collecting = gc.isenabled()
        gc.disable()
        try:
            return super().compile_extra(function)
        finally:
            if collecting:
                gc.enable()


class _StepCompiler(_Compiler):
    """Numba would optimise and emit a function by itself, and again within each caller, at every
    depth. Here only the kernel at the top does."""

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library._optimize_final_module = partial(_leave_to_callers, library)
        self.state.library = library
        return super().compile_extra(function)


_STEP = {"no_cpython_wrapper": True, "pipeline_class": _StepCompiler, **_COMMON}


def kernel(function: Function) -> Function:
    """Compile a function that Python calls. Its own arithmetic rounds alike on every processor."""
    compiled = numba.njit(fastmath=False, pipeline_class=_Compiler, **_COMMON)(function)
    compiled._cache = _PatientCache(function)
    return compiled


def hot_kernel(function: Function) -> Function:
    """A kernel of every iteration, whose arguments always have the same types and are contiguous.

    Numba takes longer to recognise a named tuple's type than a small pivot takes, so only the first
    call lets it. The tests let every call do so, and check that the types never differ.
    """
    compiled: Any = kernel(function)
    hot_kernels.append(compiled)

    def first_call(*arguments: Any) -> Any:
        result = compiled(*arguments)
        if not check_every_call:
            (overload,) = compiled.overloads.values()
            direct.__setstate__((overload.entry_point, (), {}, None))
        return result

    direct: Any = partial(first_call)  # it can be redirected, and adds no Python frame
    return direct


def step(function: Function) -> Function:
    """Compile a function that only compiled code calls."""
    return numba.njit(fastmath=False, **_STEP)(function)


def inlined(function: Function) -> Function:
    """Like `step`, for a function that returns an array: without reference counts, none can."""
    return numba.njit(inline="always", fastmath=False, **_COMMON)(function)


def vectorised(function: Function) -> Function:
    """Like `step`, but sums may be reordered and fused so that loops use SIMD."""
    flags = {"reassoc", "contract", "nsz"}
    return numba.njit(fastmath=flags, **_STEP)(function)
