"""Replay call sequences recorded from NDOSolver's QPPenaltyMP (October 2024).

The traces are of generated functions, and each value was confirmed with PIQP.
"""

import json
from pathlib import Path

import numpy as np
import pytest

import gpuqp
from tests.ndosolver.helpers import Described

TRACES = sorted(Path(__file__).with_name("traces").glob("*.json"))


def assert_matches(found, recorded, where):
    if isinstance(recorded, list):
        assert len(found) == len(recorded), where
        for pair in zip(found, recorded, strict=True):
            assert_matches(*pair, where)
    elif isinstance(recorded, str):
        if recorded != "*":
            assert found.name == recorded, where
    elif recorded is None or isinstance(recorded, bool):
        assert found is recorded, where
    else:
        assert found == pytest.approx(recorded, rel=1e-6, abs=1e-6), where


def test_all_traces_are_here():
    assert len(TRACES) == 9


@pytest.mark.parametrize("path", TRACES, ids=lambda path: path.stem)
def test_trace(path):
    trace = json.loads(path.read_text())
    lower = np.where(trace["nonnegative"], 0, -np.inf)
    upper = [np.inf if bound is None else bound for bound in trace["upper"]]
    solver = gpuqp.QPPenaltyMP()
    solver.SetDim(trace["max_bundle"], Described(lower, upper))
    for number, step in enumerate(trace["calls"]):
        found = getattr(solver, step["call"])(*step["args"])
        if "write" in step:
            found[: len(step["write"])] = step["write"]
        elif "returns" in step:
            assert_matches(found, step["returns"], f"call {number}, {step['call']}")
