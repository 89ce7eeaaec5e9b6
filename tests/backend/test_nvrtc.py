"""The real NVRTC compiles every module for sm_80, with all variables in registers."""

import re

import pytest

from tests.support.processes import python

COMPILE = """
import sys
from cupy_backends.cuda.libs import nvrtc
from gpuqp.backend.cuda.module import source_of
program = nvrtc.createProgram(source_of(sys.argv[1]), "kernels.cu", (), ())
nvrtc.compileProgram(program, ["--std=c++17", "-arch=sm_80", "--ptxas-options=-v"])
print(nvrtc.getProgramLog(program))
"""


@pytest.mark.cuda
@pytest.mark.parametrize(
    "package",
    [
        "backend.cuda",
        "problems.covering",
        "problems.network",
        "models.pricing",
        "models.pricing.batched",
    ],
)
def test_no_register_spills(package):
    done = python("-c", COMPILE, f"gpuqp.{package}", PYTHONPATH=None, CUDA_CACHE_DISABLE=1)
    assert done.returncode == 0, done.stderr
    assert set(re.findall(r"(\d+) bytes spill", done.stdout)) == {"0"}
