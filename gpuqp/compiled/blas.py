"""SciPy's BLAS and LAPACK, for compiled code.

Matrices are row-major views, which Fortran reads as their transposes. Each call runs on one
thread: a second pool of spinning threads would compete with ours, and results would depend on
the number of cores.
"""

import ctypes
import sys
from functools import cache
from importlib import machinery, util
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import cfunc, types
from numba.extending import intrinsic

from gpuqp.arrays import Floats
from gpuqp.compiled.jit import step, view
from gpuqp.errors import GpuqpError

_LOWER, _NO, _RIGHT, _TRANSPOSED = (np.uint8(ord(letter)) for letter in "LNRT")


def _extension(name: str) -> ModuleType:
    """A module of scipy.linalg without the package, whose import takes a third of a second."""
    full_name = f"scipy.linalg.{name}"
    if full_name in sys.modules:
        return sys.modules[full_name]
    import scipy  # on some platforms it makes the libraries findable

    folder = Path(scipy.__file__).with_name("linalg")
    spec = machinery.PathFinder.find_spec(full_name, [str(folder)])
    assert spec is not None and spec.loader is not None
    module = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(full_name, None)  # so that a later import binds it to its package
    return module


def _address_of(module: ModuleType, routine: str) -> int:
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    content_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    capsule = module.__pyx_capi__[routine]
    name = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
    return content_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, name)


def require_32_bit_integers(dasum_address: int) -> None:
    """Sum one number. Read with 64 bits, the count is negative, and nothing is summed."""
    dasum = ctypes.CFUNCTYPE(ctypes.c_double, *[ctypes.c_void_p] * 3)(dasum_address)
    count = np.array([1, -1], np.int32)
    stride = np.array([1, 0], np.int32)
    number = np.ones(1)
    if dasum(count.ctypes.data, number.ctypes.data, stride.ctypes.data) != 1.0:
        raise GpuqpError(
            "this SciPy's BLAS has 64-bit integers, and gpuqp needs 32; install SciPy from PyPI"
        )


def _external(name: str, address: int, signature: Any) -> Any:
    binding.add_symbol(f"gpuqp_{name}", address)
    return types.ExternalFunction(f"gpuqp_{name}", signature)


def _routine(module: ModuleType, name: str, arguments: int) -> Any:
    """Bind a BLAS or LAPACK routine, which takes the address of each argument."""
    return _external(name, _address_of(module, name), types.void(*[types.intp] * arguments))


@cache
def _one_thread() -> Any:
    """Make a C function that returns 1, as a count of BLAS's threads.

    It is compiled, since a callback into Python would swallow Ctrl-C.
    """
    return cfunc(types.intc())(lambda: 1)


def _openblas_function(name: str, signature: Any) -> Any:
    """Another BLAS is said to have one thread, so that nothing of it is set."""
    library = ctypes.CDLL(_BLAS.__file__)
    function = getattr(library, f"scipy_{name}", None) or getattr(library, name, None)
    function = function or _one_thread().ctypes
    return _external(name, ctypes.cast(function, ctypes.c_void_p).value or 0, signature)


_BLAS = _extension("cython_blas")
require_32_bit_integers(_address_of(_BLAS, "dasum"))
_dgemm = _routine(_BLAS, "dgemm", 13)
_dsyrk = _routine(_BLAS, "dsyrk", 10)
_dtrsm = _routine(_BLAS, "dtrsm", 11)
_dpotrf = _routine(_extension("cython_lapack"), "dpotrf", 5)
_get_threads = _openblas_function("openblas_get_num_threads", types.intc())
_set_threads = _openblas_function("openblas_set_num_threads", types.void(types.intc))


@intrinsic
def _on_stack(_context: Any, scalar: Any) -> Any:
    """The address of a copy, which lasts until the calling function returns."""

    def build(_context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        with builder.goto_entry_block():
            place = builder.alloca(arguments[0].type)
        builder.store(arguments[0], place)
        return builder.ptrtoint(place, ir.IntType(64))

    return types.intp(scalar), build


@step
def _use_one_thread() -> int:
    """The count is the whole process's.

    A call that finds it lowered by another leaves it alone, so that calls which overlap always end
    with the caller's own count.
    """
    threads = _get_threads()
    if threads > 1:
        _set_threads(1)
    return threads


@step
def _restore_threads(threads: int) -> None:
    if threads > 1:
        _set_threads(threads)


@step
def _pitch(matrix: Floats) -> Any:
    return np.int32(max(1, matrix.strides[0] // 8))


@step
def cholesky(matrix: Floats) -> bool:
    """Replace the upper triangle by R, with RᵀR = matrix. False if it is not positive definite."""
    size = _on_stack(np.int32(len(matrix)))
    info = _on_stack(np.int32(0))
    threads = _use_one_thread()
    _dpotrf(_on_stack(_LOWER), size, matrix.ctypes.data, _on_stack(_pitch(matrix)), info)
    _restore_threads(threads)
    return view(info, np.int32(0), 1)[0] == 0


@step
def solve_transposed(triangle: Floats, columns: Floats) -> None:
    """columns ← R⁻ᵀ·columns, for an upper triangular R."""
    threads = _use_one_thread()
    _dtrsm(
        _on_stack(_RIGHT),
        _on_stack(_LOWER),
        _on_stack(_TRANSPOSED),
        _on_stack(_NO),
        _on_stack(np.int32(columns.shape[1])),
        _on_stack(np.int32(columns.shape[0])),
        _on_stack(1.0),
        triangle.ctypes.data,
        _on_stack(_pitch(triangle)),
        columns.ctypes.data,
        _on_stack(_pitch(columns)),
    )
    _restore_threads(threads)


@step
def add_gram(out: Floats, sign: float, block: Floats) -> None:
    """out += sign·blockᵀ·block, in the upper triangle."""
    threads = _use_one_thread()
    _dsyrk(
        _on_stack(_LOWER),
        _on_stack(_NO),
        _on_stack(np.int32(block.shape[1])),
        _on_stack(np.int32(block.shape[0])),
        _on_stack(sign),
        block.ctypes.data,
        _on_stack(_pitch(block)),
        _on_stack(1.0),
        out.ctypes.data,
        _on_stack(_pitch(out)),
    )
    _restore_threads(threads)


@step
def add_product(out: Floats, left: Floats, right: Floats) -> None:
    """out += leftᵀ·right."""
    threads = _use_one_thread()
    _dgemm(
        _on_stack(_NO),
        _on_stack(_TRANSPOSED),
        _on_stack(np.int32(out.shape[1])),
        _on_stack(np.int32(out.shape[0])),
        _on_stack(np.int32(len(left))),
        _on_stack(1.0),
        right.ctypes.data,
        _on_stack(_pitch(right)),
        left.ctypes.data,
        _on_stack(_pitch(left)),
        _on_stack(1.0),
        out.ctypes.data,
        _on_stack(_pitch(out)),
    )
    _restore_threads(threads)
