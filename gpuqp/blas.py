"""SciPy's BLAS and LAPACK, for compiled code.

Matrices are row-major views, which Fortran reads as their transposes. Each call runs on one
thread: a second pool of spinning threads would compete with ours, and results would depend on
the number of cores.
"""

import ctypes
import sys
from importlib import machinery, util
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np
from llvmlite import binding, ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic

from gpuqp.arrays import Floats
from gpuqp.jit import step

_LEFT, _LOWER, _NO, _RIGHT, _TRANSPOSED = (np.uint8(ord(letter)) for letter in "LLNRT")


def _extension(name: str) -> ModuleType:
    """A module of scipy.linalg without the package, whose import takes a third of a second."""
    full_name, scipy = f"scipy.linalg.{name}", util.find_spec("scipy")
    if full_name in sys.modules:
        return sys.modules[full_name]
    assert scipy is not None and scipy.origin is not None
    spec = machinery.PathFinder.find_spec(full_name, [str(Path(scipy.origin).with_name("linalg"))])
    assert spec is not None and spec.loader is not None
    __import__("scipy")  # on some platforms it makes the libraries findable
    module = util.module_from_spec(spec)
    spec.loader.exec_module(module)
    sys.modules.pop(full_name, None)  # so that a later import binds it to its package
    return module


def _publish(module: ModuleType, *routines: str) -> None:
    name_of = ctypes.PYFUNCTYPE(ctypes.c_char_p, ctypes.py_object)
    address_of = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    for routine in routines:
        capsule = module.__pyx_capi__[routine]
        name = name_of(("PyCapsule_GetName", ctypes.pythonapi))(capsule)
        address = address_of(("PyCapsule_GetPointer", ctypes.pythonapi))(capsule, name)
        binding.add_symbol(f"gpuqp_{routine}", address)


_LEAVE_THREADS = ctypes.CFUNCTYPE(ctypes.c_int, ctypes.c_int)(lambda _: 1)  # for another BLAS


def _link() -> None:
    blas = _extension("cython_blas")
    _publish(blas, "dgemm", "dsyrk", "dtrsm")
    _publish(_extension("cython_lapack"), "dpotrf")
    setter = getattr(ctypes.CDLL(blas.__file__), "openblas_set_num_threads_local", _LEAVE_THREADS)
    binding.add_symbol("gpuqp_swap_threads", ctypes.cast(setter, ctypes.c_void_p).value)


_link()
_swap_threads = types.ExternalFunction("gpuqp_swap_threads", types.intc(types.intc))


def _routine(name: str) -> Any:
    """Takes a tuple and passes each entry by reference. Returns the last, if that is `info`."""

    def declare(_context: Any, arguments: Any) -> Any:
        def call(context: Any, builder: Any, _signature: Any, values: Any) -> Any:
            pointers = []
            for kind, value in zip(
                arguments, cgutils.unpack_tuple(builder, values[0]), strict=True
            ):
                if isinstance(kind, types.Array):
                    pointers.append(context.make_array(kind)(context, builder, value).data)
                    continue
                if isinstance(kind, types.Integer) and kind.bitwidth > 32:
                    value = builder.trunc(value, ir.IntType(32))
                pointers.append(cgutils.alloca_once_value(builder, value))
            plain = [builder.bitcast(pointer, cgutils.voidptr_t) for pointer in pointers]
            form = ir.FunctionType(ir.VoidType(), [cgutils.voidptr_t] * len(plain))
            builder.call(
                cgutils.get_or_insert_function(builder.module, form, f"gpuqp_{name}"), plain
            )
            return builder.load(builder.bitcast(plain[-1], ir.IntType(32).as_pointer()))

        return types.int32(arguments), call

    return intrinsic(declare)


_dgemm, _dsyrk, _dtrsm, _dpotrf = map(_routine, ("dgemm", "dsyrk", "dtrsm", "dpotrf"))


@step
def _restore_threads(threads: int) -> None:
    if threads > 1:
        _swap_threads(threads)


@step
def _pitch(matrix: Floats) -> int:
    return max(1, matrix.strides[0] // 8)


@step
def cholesky(matrix: Floats) -> bool:
    """Replace the upper triangle by R, with RᵀR = matrix. False if it is not positive definite."""
    threads = _swap_threads(1)
    info = _dpotrf((_LOWER, len(matrix), matrix, _pitch(matrix), np.int32(0)))
    _restore_threads(threads)
    return info == 0


@step
def solve_transposed(triangle: Floats, columns: Floats) -> None:
    """columns ← R⁻ᵀ·columns, for an upper triangular R."""
    threads, (size, count) = _swap_threads(1), columns.shape
    shape = _RIGHT, _LOWER, _TRANSPOSED, _NO, count, size
    _dtrsm(shape + (1.0, triangle, _pitch(triangle), columns, _pitch(columns)))  # noqa: RUF005
    _restore_threads(threads)


@step
def add_gram(out: Floats, sign: float, block: Floats) -> None:
    """out += sign·blockᵀ·block, in the upper triangle."""
    threads, (depth, size) = _swap_threads(1), block.shape
    _dsyrk((_LOWER, _NO, size, depth, sign, block, _pitch(block), 1.0, out, _pitch(out)))
    _restore_threads(threads)


@step
def add_product(out: Floats, left: Floats, right: Floats) -> None:
    """out += leftᵀ·right."""
    threads, (rows, columns) = _swap_threads(1), out.shape
    shape = _NO, _TRANSPOSED, columns, rows, len(left), 1.0
    _dgemm(shape + (right, _pitch(right), left, _pitch(left), 1.0, out, _pitch(out)))  # noqa: RUF005
    _restore_threads(threads)
