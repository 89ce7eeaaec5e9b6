"""The result of a run: for people, as JSON, and as a file of arrays."""

from __future__ import annotations

import json
import math
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpuqp.bundle import Result
from gpuqp.cli.stdout import print_result
from gpuqp.system import files
from gpuqp.system.clock import compilation

if TYPE_CHECKING:
    from gpuqp.models.bound import Bound

OUTPUT_VERSION = 1
_TIMES = "{seconds:.2f} (oracle {oracle_seconds:.2f}, master {master_seconds:.2f})"
_MOST_DECISIONS = 6  # that are printed


@dataclass
class Outcome:
    facts: dict[str, Any]  # the JSON object
    arrays: dict[str, Any] = field(default_factory=dict)  # for --output
    failure: str | None = None  # why there is no bound


def _finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def facts(summary: str, result: Result | Bound, size: int) -> dict[str, Any]:
    """The caller fills in the bound, if there is one."""
    return {
        "instance": summary,
        "bound": None,
        "status": result.status,
        "estimated_gap": _finite(result.gap),
        "violation": _finite(result.violation),
        "oracle_calls": result.nfev,
        "seconds": result.seconds,
        "master_seconds": result.seconds - result.oracle_seconds,
        "oracle_seconds": result.oracle_seconds,
        "compile_seconds": compilation.seconds,
        "device": result.device,
        "num_multipliers": size,
    }


def _model_rows(facts: dict[str, Any]) -> dict[str, str]:
    rows = {} if facts.get("lp_bound") is None else {"LP bound": f"{facts['lp_bound']:.10g}"}
    if "first_stage" in facts:
        taken = [f"{name} = {value:.6g}" for name, value in facts["first_stage"].items() if value]
        more = ", ... (--json has all)" * (len(taken) > _MOST_DECISIONS)
        rows["first stage"] = (", ".join(taken[:_MOST_DECISIONS]) or "all 0") + more
        rows["disagreement"] = f"{facts['disagreement']:.2g}"
    return rows


def show(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_result(json.dumps(facts))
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
        **_model_rows(facts),
        "oracle calls": f"{facts['oracle_calls']:,}" + " after the checkpoint" * facts["resumed"],
        "seconds": _TIMES.format(**facts),
    }
    print_result("\n".join(f"{name:<14}{value}" for name, value in rows.items()))


def save(path: Path, outcome: Outcome) -> None:
    ending = {"bound": outcome.facts["bound"], "status": str(outcome.facts["status"])}
    with files.writing(path) as stream:
        np.savez_compressed(stream, version=OUTPUT_VERSION, **outcome.arrays, **ending)
