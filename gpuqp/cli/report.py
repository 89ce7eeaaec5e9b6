"""The result of a run: for people, as JSON, and as a file of arrays."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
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
    deliveries: list[Callable[[], None]] = field(default_factory=list)  # of further files


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def facts(summary: str, result: Result | Bound, size: int) -> dict[str, Any]:
    """The caller fills in the bound, if there is one."""
    return {
        "instance": summary,
        "bound": None,
        "status": result.status,
        "estimated_gap": finite(result.gap),
        "violation": finite(result.violation),
        "oracle_calls": result.nfev,
        "seconds": result.seconds,
        "master_seconds": result.seconds - result.oracle_seconds,
        "oracle_seconds": result.oracle_seconds,
        "compile_seconds": compilation.seconds,
        "device": result.device,
        "num_multipliers": size,
    }


def _model_rows(facts: dict[str, Any]) -> dict[str, str]:
    rows = {}
    if facts.get("objective") is not None:
        rows["solution"] = f"{facts['objective']:.10g}"
        gap = facts["proven_gap"]
        rows["proven gap"] = "infinite" if gap is None else f"{100 * gap:.3g}%"
    if facts.get("lp_bound") is not None:
        rows["LP bound"] = f"{facts['lp_bound']:.10g}"
    if "first_stage" in facts:
        taken = [f"{name} = {value:.6g}" for name, value in facts["first_stage"].items() if value]
        if len(taken) > _MOST_DECISIONS:
            taken[_MOST_DECISIONS:] = ["... (--json has all)"]
        rows["first stage"] = ", ".join(taken) or "all 0"
        rows["disagreement"] = f"{facts['disagreement']:.2g}"
    return rows


def show(facts: dict[str, Any], as_json: bool) -> None:
    if as_json:
        print_result(json.dumps(facts))
        return
    bound, gap = facts["bound"], facts["estimated_gap"]
    side = "upper bound" if facts["sense"] == "max" else "lower bound"
    rows = {
        "instance": facts["instance"],
        "multipliers": f"{facts['num_multipliers']:,}",
        "device": facts["device"],
        "status": str(facts["status"]),
        side: "none" if bound is None else f"{bound:.10g}",
        **_model_rows(facts),
        "oracle calls": f"{facts['oracle_calls']:,}",
        "seconds": _TIMES.format(**facts),
    }
    if facts["ranks"] > 1:
        rows["device"] += f", {facts['ranks']} ranks"
    if gap is not None:
        rows["status"] += f" (estimated gap {gap:.1e})"
    if facts["resumed"]:
        rows["oracle calls"] += " after the checkpoint"
    print_result("\n".join(f"{name:<14}{value}" for name, value in rows.items()))


def save(path: Path, outcome: Outcome) -> None:
    ending = {"bound": outcome.facts["bound"], "status": str(outcome.facts["status"])}
    with files.writing(path) as stream:
        np.savez_compressed(stream, version=OUTPUT_VERSION, **outcome.arrays, **ending)
