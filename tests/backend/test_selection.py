"""Every reason for which CUDA may be unusable: `auto` falls back, and `cuda` fails."""

import json

import numpy as np
import pytest

import gpuqp
from tests.support import RELEASED
from tests.support.functions import distance_from
from tests.support.processes import python

PROBE = """
import json, warnings, gpuqp, gpuqp.cli
{sabotage}
with warnings.catch_warnings(record=True) as caught:
    warnings.simplefilter("always")
    devices = [gpuqp.MasterProblem(10_000, 1).device for _ in range(2)]
try:
    gpuqp.MasterProblem(1, 1, device="cuda")
except gpuqp.GpuqpError as error:
    failure = str(error)
print(json.dumps([devices, len(caught), failure]))
gpuqp.cli.main(["info"])
"""


def assert_falls_back(cause, remedy, warnings=0, sabotage="", **environment):
    done = python("-c", PROBE.format(sabotage=sabotage), GPUQP_DEVICE=None, **environment)
    assert done.returncode == 0, done.stderr
    first, info = done.stdout.split("\n", 1)
    devices, warned, failure = json.loads(first)
    assert devices == ["cpu", "cpu"] and warned == warnings
    assert cause in failure and remedy in failure and cause in info


no_gpu = pytest.mark.skipif("os.path.exists('/dev/nvidiactl')", reason="a GPU is present")


@no_gpu
@pytest.mark.host
def test_cupy_is_missing():
    assert_falls_back("not installed", "cuda13", sabotage="import sys; sys.modules['cupy'] = None")


@no_gpu
@pytest.mark.host
def test_cupy_is_broken(tmp_path):
    (tmp_path / "cupy.py").write_text("raise ImportError('undefined symbol')")
    assert_falls_back("broken", "uninstall", PYTHONPATH=tmp_path)


@no_gpu
@pytest.mark.emulated
def test_no_driver():
    assert_falls_back("no usable CUDA driver", "nvidia-smi", PYTHONPATH=None)


@no_gpu
@pytest.mark.emulated
def test_no_device():
    assert_falls_back("no CUDA device", "--gpus", CUDA_EMULATOR_DEVICES=0)


@no_gpu
@pytest.mark.emulated
def test_unwritable_cache(tmp_path):
    (tmp_path / "file").touch()
    cache = tmp_path / "file" / "cache"
    assert_falls_back("kernel cache", "CUPY_CACHE_DIR", PYTHONPATH=None, CUPY_CACHE_DIR=cache)


NO_NVRTC = """
import cupy
from cupy_backends.cuda.libs import nvrtc
def missing(*_): raise RuntimeError('Failure finding libnvrtc.so')
nvrtc.createProgram = missing
"""
VOLTA = """
real = cupy.cuda.runtime.getDeviceProperties
cupy.cuda.runtime.getDeviceProperties = lambda index: real(index) | {'major': 7, 'minor': 0}
"""


@pytest.mark.emulated
def test_missing_libraries_warn_once():
    assert_falls_back("libraries are missing", "cuda13", warnings=1, sabotage=NO_NVRTC)


@pytest.mark.emulated
def test_an_old_gpu_is_sent_to_cuda_12():
    assert_falls_back("libraries", "dropped compute capability 7.0", 1, NO_NVRTC + VOLTA)


@pytest.mark.cuda
def test_auto_takes_a_working_gpu(monkeypatch):
    monkeypatch.delenv("GPUQP_DEVICE")
    assert gpuqp.MasterProblem(10_000, 1).device == "cuda:0"
    with pytest.raises(RuntimeError, match="no device cuda:99"):
        gpuqp.MasterProblem(1, 1, device="cuda:99")


@pytest.mark.cuda
def test_auto_leaves_a_small_problem_on_the_cpu(monkeypatch, xp):
    monkeypatch.delenv("GPUQP_DEVICE")

    def device_for(x0, **options):
        return gpuqp.minimize(distance_from(1.0), x0, max_iter=1, **options).device

    assert device_for(np.zeros(9_999)) == gpuqp.MasterProblem(300, 100).device == "cpu"
    assert gpuqp.dual_bound(RELEASED / "model.lp").device == "cpu"
    assert "too small" in gpuqp.MasterProblem(1, 1).device_reason
    on_gpu = [
        device_for(np.zeros(10_000)),
        device_for(np.zeros(1), device="cuda"),
        device_for(xp.zeros(1)),
        gpuqp.MasterProblem(300, 1000).device,
        gpuqp.MasterProblem(1, 1, xp=xp).device,
    ]
    assert set(on_gpu) == {"cuda:0"}


OLD_DRIVER = """
import cupy
def too_old(): raise cupy.cuda.runtime.CUDARuntimeError(35)
cupy.cuda.runtime.getDeviceCount = too_old
cupy.cuda.runtime.driverGetVersion = lambda: 12020
"""


@pytest.mark.emulated
def test_an_old_driver_is_sent_to_cuda_12():
    assert_falls_back("for CUDA 12.2, is too old", "cuda12", 1, OLD_DRIVER)


def test_a_wrong_name_says_where_it_came_from(monkeypatch):
    monkeypatch.setenv("GPUQP_DEVICE", "gpu")
    with pytest.raises(ValueError, match="GPUQP_DEVICE must be"):
        gpuqp.MasterProblem(1, 1)
    assert gpuqp.MasterProblem(1, 1, device="cpu").device == "cpu"


@pytest.mark.host
def test_a_cpu_run_imports_no_extra():
    code = (
        "import sys, gpuqp\n"
        "assert 'numpy' not in sys.modules\n"
        "gpuqp.minimize(lambda x: (x @ x, 2 * x), [1.0], max_iter=2)\n"
        "print([name for name in ('cupy', 'mpi4py', 'matplotlib') if name in sys.modules])"
    )
    assert python("-c", code).stdout.strip() == "[]"
