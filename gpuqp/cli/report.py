"""The result of a run: for people, as JSON, and as a file of arrays."""

import json
import math
from pathlib import Path
from typing import Any

import numpy as np

from gpuqp import files
from gpuqp.arrays import Floats
from gpuqp.bundle import Result, Status
from gpuqp.clock import compilation
from gpuqp.problems import Instance, Relaxation

OUTPUT_VERSION = 1
_TIMES = "{seconds:.2f} (oracle {oracle_seconds:.2f}, master {master_seconds:.2f})"


def facts(instance: Instance, result: Result, bound: float | None, size: int) -> dict[str, Any]:
    """A bound of None says that the instance is infeasible."""
    return {
        "instance": instance.summary,
        "bound": bound,
        "status": Status.INFEASIBLE if bound is None else result.status,
        "estimated_gap": result.gap if bound is not None and math.isfinite(result.gap) else None,
        "oracle_calls": result.nfev,
        "seconds": result.seconds,
        "master_seconds": result.seconds - result.oracle_seconds,
        "oracle_seconds": result.oracle_seconds,
        "compile_seconds": compilation.seconds,
        "device": result.device,
        "num_multipliers": size,
    }


def show(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print(json.dumps(facts), flush=True)
        return
    bound, gap = facts["bound"], facts["estimated_gap"]
    rows = {
        "instance": facts["instance"],
        "multipliers": f"{facts['num_multipliers']:,}",
        "device": facts["device"] + (f", {facts['ranks']} ranks" if facts["ranks"] > 1 else ""),
        "status": facts["status"] + ("" if gap is None else f" (estimated gap {gap:.1e})"),
        "upper bound" if facts["sense"] == "max" else "lower bound": (
            "none" if bound is None else f"{bound:.10g}"
        ),
        "oracle calls": f"{facts['oracle_calls']:,}" + " after the checkpoint" * facts["resumed"],
        "seconds": _TIMES.format(**facts),
    }
    print("\n".join(f"{name:<14}{value}" for name, value in rows.items()), flush=True)


def save(path: Path, relaxation: Relaxation, result: Result, x: Floats, bound: float) -> None:
    arrays = {} if result.primal is None else relaxation.primal_arrays(result.primal)
    arrays |= {
        "multipliers": relaxation.multipliers(x),
        "bound": bound,
        "status": str(result.status),
    }
    with files.writing(path) as stream:
        np.savez_compressed(stream, version=OUTPUT_VERSION, **arrays)
