"""Compile and launch our CUDA kernels, and keep NVRTC's time off the clock."""

import functools
from collections.abc import Callable
from importlib.resources import files
from typing import Any

import cupy

from gpuqp.backend import tables
from gpuqp.system.clock import GPU_KERNELS, compilation

BLOCK = 128  # threads
CONSTANTS = {"BLOCK": BLOCK, "ROWS_PER_BLOCK": 8, "TILE": 32}
_OWN_FILES = "rows.cu", "passes.cu", "columns.cu", "vectors.cu", "gram.cu", "averaging.cu"


def _time_nvrtc() -> None:
    """CuPy compiles its own kernels at their first use, in our calls and in the oracle's.

    It has no hook for that, so this wraps the one method through which they all go.
    """
    program = getattr(cupy.cuda.compiler, "_NVRTCProgram", None)
    if program is None:
        return
    compile_program = program.compile

    @functools.wraps(compile_program)
    def timed(self: Any, *args: Any, **kwargs: Any) -> Any:
        if not self.src:  # CuPy compiles an empty program in every process, to identify NVRTC
            return compile_program(self, *args, **kwargs)
        with compilation.of(GPU_KERNELS):
            return compile_program(self, *args, **kwargs)

    program.compile = timed


_time_nvrtc()


def source_of(package: str) -> str:
    """The backend's kernels are one module, and so are each other folder's.

    They are ASCII, since CuPy writes them out again in the locale's encoding.
    """
    named = {name: value for name, value in vars(tables).items() if name.isupper()} | CONSTANTS
    numbers = (
        f"constexpr auto {k} = {v};\n" for k, v in named.items() if isinstance(v, int | float)
    )
    names = sorted(file.name for file in files(package).iterdir() if file.name.endswith(".cu"))
    in_order = _OWN_FILES if package == __package__ else names
    sources = ((files(package) / name).read_text("ascii") for name in in_order)
    prelude = (files(__package__) / "prelude.cu").read_text("ascii")
    return "".join([prelude, *numbers, *sources])


@functools.cache
def launcher(package: str) -> Callable[..., None]:
    """Return launch(name, grid, block, *arguments)."""
    kernel_named = functools.cache(cupy.RawModule(code=source_of(package)).get_function)

    def launch(name: str, grid: tuple[int, ...], block: int, *arguments: Any) -> None:
        if all(grid):  # an empty slice of the variables has nothing to do
            kernel_named(name)(grid, (block,), arguments)

    return launch


def blocks_for(threads: int, block: int = BLOCK) -> int:
    return (threads + block - 1) // block


def launcher_for_threads(package: str) -> Callable[..., None]:
    """Return launch(name, threads, *arguments)."""
    launch = launcher(package)
    return lambda name, threads, *arguments: launch(name, (blocks_for(threads),), BLOCK, *arguments)
