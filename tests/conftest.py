"""One suite for every backend: pytest --device cpu|emulated|cuda."""

import gc
import os
import signal
import sys
from importlib import import_module
from importlib.util import find_spec

import pytest

from gpuqp import GpuqpError
from tests.support import EMULATOR

_EXTRAS = "clarabel", "highspy", "hypothesis", "matplotlib", "pulp", "pyomo", "threadpoolctl"
_ABSENT = [name for name in _EXTRAS if find_spec(name) is None]

if "hypothesis" not in _ABSENT:
    from hypothesis import HealthCheck, settings

    settings.register_profile(
        "seeded",
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    settings.load_profile("seeded")


collect_ignore = []
if "hypothesis" in _ABSENT:
    collect_ignore += ["ndosolver/test_state_machine.py", "problems/test_files.py"]


def _skipping_without_extras():
    """On a bare GPU machine, a test that turns out to need an absent package is skipped."""
    try:
        return (yield)
    except (ModuleNotFoundError, GpuqpError) as error:
        for name in _ABSENT:
            if name in str(error):
                pytest.skip(f"it needs {name}")
        raise


@pytest.hookimpl(wrapper=True)
def pytest_runtest_setup():
    return (yield from _skipping_without_extras())


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call():
    return (yield from _skipping_without_extras())


def pytest_addoption(parser):
    parser.addoption("--device", choices=["cpu", "emulated", "cuda"], default="cpu")
    parser.addoption("--seeds", type=int, default=1, help="run this many times the usual seeds")


def pytest_configure(config):
    """`device="auto"` then means the chosen backend, here and in child processes."""
    # A shell starts its background jobs with Ctrl-C ignored, and its tests would wait forever.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    kind = config.getoption("--device")
    os.environ["GPUQP_DEVICE"] = "cpu" if kind == "cpu" else "cuda"
    if kind == "emulated":
        os.environ.setdefault("CUDA_EMULATOR_DEVICES", "2")
        paths = [str(EMULATOR / "startup"), str(EMULATOR), os.environ.get("PYTHONPATH")]
        os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, paths))
        sys.path.insert(0, str(EMULATOR))
        import_module("cuda_emulator").install()


def pytest_collection_modifyitems(config, items):
    kind = config.getoption("--device")
    unfit = {
        "cpu": {"cuda", "emulated"},
        "emulated": {"host", "heavy"},
        "cuda": {"host", "emulated"},
    }
    dropped = {item for item in items if unfit[kind] & {m.name for m in item.iter_markers()}}
    config.hook.pytest_deselected(items=list(dropped))
    items[:] = [item for item in items if item not in dropped]


@pytest.fixture(scope="session")
def device():
    return os.environ["GPUQP_DEVICE"]


@pytest.fixture(scope="session")
def xp(device):
    """The array module of the device under test."""
    return import_module("numpy" if device == "cpu" else "cupy")


@pytest.fixture(scope="session")
def emulator():
    return import_module("cuda_emulator")


@pytest.fixture
def counters(emulator, xp):
    gc.collect()
    xp.get_default_memory_pool().free_all_blocks()
    emulator.counters.reset()
    return emulator.counters


@pytest.fixture(scope="session")
def seeds(request):
    """range(count), cut to a fifth on the emulator, which is slow."""
    divisor = 5 if request.config.getoption("--device") == "emulated" else 1
    return lambda count: range(max(1, count // divisor) * request.config.getoption("--seeds"))


def pytest_generate_tests(metafunc):
    if (
        "thread_order" in metafunc.fixturenames
        and metafunc.config.getoption("--device") == "emulated"
    ):
        metafunc.parametrize("thread_order", ["forward", "reverse"], indirect=True)


@pytest.fixture
def thread_order(request, monkeypatch):
    """On the emulator, a test with this fixture runs again with the threads in reverse."""
    if getattr(request, "param", None) == "reverse":
        monkeypatch.setattr(import_module("cuda_emulator").settings, "reverse", True)


@pytest.fixture(scope="session", autouse=True)
def hot_kernels_keep_their_types():
    """Outside the tests they skip Numba's check of their arguments."""
    jit = import_module("gpuqp.compiled.jit")
    jit.check_every_call = True
    yield
    assert [kernel.signatures for kernel in jit.hot_kernels if len(kernel.signatures) > 1] == []


@pytest.fixture(params=["sparse", pytest.param("mixed", marks=pytest.mark.host)])
def row_forms(request, monkeypatch):
    """Padding makes most short rows sparse. With less of it, the full ones are dense."""
    if request.param == "mixed":
        monkeypatch.setattr(import_module("gpuqp.backend.forms"), "ALIGNMENT", 8)
