"""gpuqp outlives Numba's private features, and leaves the caller's BLAS as it was."""

import ctypes
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from gpuqp import GpuqpError, minimize
from gpuqp.compiled import blas
from tests.support.functions import maxquad
from tests.support.processes import python

pytestmark = pytest.mark.host

PROBE = """
import numba.core.caching
{damage}
import numpy as np
from gpuqp.backend.cpu import rows
from gpuqp.compiled import jit
row, out = np.array([5.0, 6.0, 7.0]), np.zeros((2, 1))
rows.gather(np.array([row.ctypes.data | 3]), np.array([0, 2]), out, 0)
print(jit.private is None, out.ravel().tolist())
"""


@pytest.mark.parametrize(
    "damage",
    [
        "import numba.experimental.function_type; del numba.core.caching.NullCache",
        "from gpuqp.compiled import private; private.entry_point = lambda kernel: None",
        "from gpuqp.compiled import private; private.OPTIONS['withdrawn'] = True",
    ],
    ids=["missing", "failing", "unknown option"],
)
def test_a_broken_feature_gives_way_to_the_public_interface(damage, tmp_path):
    done = python("-c", PROBE.format(damage=damage), NUMBA_CACHE_DIR=tmp_path)
    assert done.stdout == "True [5.0, 7.0]\n", done.stderr


def test_a_disabled_compiler_is_named():
    done = python("-m", "gpuqp", "demo", NUMBA_DISABLE_JIT=1)
    (line,) = done.stderr.splitlines()
    assert done.returncode == 1 and "NUMBA_DISABLE_JIT" in line


def test_a_blas_with_long_integers_is_refused():
    count = ctypes.POINTER(ctypes.c_int64)
    form = ctypes.CFUNCTYPE(ctypes.c_double, count, ctypes.POINTER(ctypes.c_double), count)
    dasum = form(lambda n, x, _: sum(x[j] for j in range(n[0])))
    with pytest.raises(GpuqpError, match="64-bit"):
        blas.require_32_bit_integers(ctypes.cast(dasum, ctypes.c_void_p).value)


def test_the_callers_blas_keeps_its_threads():
    threadpoolctl = pytest.importorskip("threadpoolctl")

    def threads():
        return [pool["num_threads"] for pool in threadpoolctl.threadpool_info()]

    def solve(callback=None):
        return minimize(maxquad, np.ones(10), bounds=(-0.1, None), max_iter=30, callback=callback)

    solve()
    with threadpoolctl.threadpool_limits(3):
        usual, seen = threads(), []
        solve(lambda _: seen.append(threads()))
        with ThreadPoolExecutor(4) as pool:
            list(pool.map(solve, [None] * 16))
        assert seen and all(counts == usual for counts in [*seen, threads()])
