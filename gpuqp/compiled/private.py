"""Every private feature of Numba that gpuqp uses. `jit.py` does without them if any of them fails.

docs/design.md has what each one gains:

- No reference counts. Compiled code never allocates, and the atomic counts would cost more than
  the arithmetic of a small pivot.
- A step is optimised only within the kernel that calls it.
- A cache of our own, which loads without setting up Numba's compiler.
- A hot kernel is entered without a look at its arguments' types.
"""

import hashlib
import sys
import zlib
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any

import numba
from llvmlite.binding import Linkage
from numba import types
from numba.core import caching, compiler, serialize
from numba.extending import intrinsic

from gpuqp.compiled import cache


def _leave_to_callers(library: Any) -> None:
    """Keep a library's code for linking, and neither optimise nor emit it."""
    module = library._final_module
    library._shared_module = module.clone()
    for function in module.functions:
        if function.is_declaration:
            continue
        if function.linkage == Linkage.external:
            library._shared_module.get_function(function.name).linkage = Linkage.linkonce_odr
        function.linkage = Linkage.available_externally


class _StepCompiler(compiler.Compiler):
    """Numba would optimise and emit a function by itself, and again within each caller."""

    def compile_extra(self, function: Any) -> Any:
        library = self.state.targetctx.codegen().create_library(function.__qualname__)
        library._optimize_final_module = partial(_leave_to_callers, library)
        self.state.library = library
        return super().compile_extra(function)


OPTIONS = {"_nrt": False, "no_cfunc_wrapper": True}
STEP_OPTIONS = OPTIONS | {"no_cpython_wrapper": True, "pipeline_class": _StepCompiler}


class _Cache(caching.NullCache):
    def __init__(self, function: Any) -> None:
        self._name = f"{function.__module__}.{function.__name__}"
        self._folder = Path(function.__code__.co_filename).parent

    def _file_name(self, signature: Any, codegen: Any) -> str:
        sources = cache.digest_of_sources(self._folder)
        facts = sources, signature, codegen.magic_tuple(), numba.__version__, sys.version
        return f"{self._name}-{hashlib.sha256(repr(facts).encode()).hexdigest()[:20]}.nbc"

    def load_overload(self, signature: Any, context: Any) -> Any:
        cache.wait_for_helper(self._name)
        with suppress(Exception):  # whatever is wrong with an entry, it is compiled again
            for stored in cache.read(self._file_name(signature, context.codegen())):
                content = stored[4:]
                if stored[:4] == _checksum(content):
                    return compiler.CompileResult._rebuild(context, *serialize.loads(content))
        return None

    def save_overload(self, signature: Any, compiled: Any) -> None:
        content = serialize.dumps(compiled._reduce())
        cache.write(self._file_name(signature, compiled.codegen), _checksum(content) + content)


def _checksum(content: bytes) -> bytes:
    return zlib.crc32(content).to_bytes(4)


def attach_cache(kernel: Any) -> None:
    kernel._cache = _Cache(kernel.py_func)


def entry_point(kernel: Any) -> Callable[..., Any]:
    """Return the native entry of a kernel that has been compiled for one signature."""
    (overload,) = kernel.overloads.values()
    return overload.entry_point


@intrinsic
def view(_context: Any, _address: Any, witness: Any, _length: Any) -> Any:
    """View memory as an array, like `numba.carray` but without reference counts."""
    vector = types.Array(witness, 1, "C")

    def build(context: Any, builder: Any, _signature: Any, arguments: Any) -> Any:
        from numba.np.arrayobj import populate_array  # slow to import, and only for compiling

        array = context.make_array(vector)(context, builder)
        data = builder.inttoptr(arguments[0], array.data.type)
        size = context.get_constant(types.intp, witness.bitwidth // 8)
        populate_array(array, data, [arguments[2]], [size], size, meminfo=None)
        return array._getvalue()

    return vector(types.int64, witness, types.intp), build


_last_entry = numba.njit(**STEP_OPTIONS)(lambda vector: vector[len(vector) - 1])


def _read_by_address(vector: Any) -> float:
    return _last_entry(view(vector.ctypes.data, vector[0], len(vector)))


def try_all_features(vector: Any) -> float:
    """Use each private feature once, and return the vector's last entry."""
    probe = numba.njit(**OPTIONS)(_read_by_address)
    attach_cache(probe)
    probe(vector)
    return entry_point(probe)(vector)
