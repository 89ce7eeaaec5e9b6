"""The result of a run: for people, as JSON, and as a file of arrays."""

from __future__ import annotations

import json
import math
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from gpuqp.bundle import Result, Status
from gpuqp.cli.stdout import print_result
from gpuqp.system import files
from gpuqp.system.clock import compilation

if TYPE_CHECKING:
    from gpuqp.models.result import BoundResult

OUTPUT_VERSION = 1
_TIMES = {"oracle": "oracle", "master": "master", "lp": "LP", "heuristic": "solutions"}
_MOST_DECISIONS = 6  # that are printed


@dataclass
class Outcome:
    facts: dict[str, Any]  # the JSON object
    arrays: dict[str, Any] = field(default_factory=dict)  # for --output
    failure: str | None = None  # why there is no bound
    deliveries: list[Callable[[], None]] = field(default_factory=list)  # of further files


def finite(value: float) -> float | None:
    return float(value) if math.isfinite(value) else None


def facts(summary: str, result: Result | BoundResult, size: int) -> dict[str, Any]:
    """The caller fills in the bound, if there is one."""
    return {
        "instance": summary,
        "bound": None,
        "status": result.status,
        "message": result.message,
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
    if facts.get("residual") is not None:
        rows["primal point"] = (
            f"{facts['primal_objective']:.10g} (residual {facts['residual']:.1e})"
        )
    if "first_stage" in facts:
        taken = [f"{name} = {value:.6g}" for name, value in facts["first_stage"].items() if value]
        if len(taken) > _MOST_DECISIONS:
            taken[_MOST_DECISIONS:] = ["... (--json has all)"]
        rows["first stage"] = ", ".join(taken) or "all 0"
        rows["disagreement"] = f"{facts['disagreement']:.2g}"
    return rows


def _status(facts: dict[str, Any], wants_solution: bool, tol: float) -> str:
    """Word the status so that `optimal` is not read of a solution that is not."""
    status = str(facts["status"])
    proven = facts.get("proven_gap")
    if wants_solution and status == Status.OPTIMAL and (proven is None or proven > tol):
        rest = "no solution" if facts["objective"] is None else "the solution is not proven"
        status = f"best bound reached; {rest}"
    gap = facts["estimated_gap"]
    return status if gap is None else f"{status} (estimated gap {gap:.1e})"


def _times(facts: dict[str, Any]) -> str:
    parts = [
        f"{word} {facts[f'{key}_seconds']:.2f}"
        for key, word in _TIMES.items()
        if facts.get(f"{key}_seconds") or key in ("oracle", "master")
    ]
    return f"{facts['seconds']:.2f} ({', '.join(parts)})"


def _pricing_row(facts: dict[str, Any]) -> dict[str, str]:
    ways = [f"{way} ({count:,})" for way, count in facts.get("pricing", {}).items()]
    return {"pricing": "; ".join(ways)} if ways else {}


def show(facts: dict[str, Any], as_json: bool, wants_solution: bool, tol: float) -> None:
    if as_json:
        print_result(json.dumps(facts))
        return
    bound = facts["bound"]
    side = "upper bound" if facts["sense"] == "max" else "lower bound"
    rows = {
        "instance": facts["instance"],
        "multipliers": f"{facts['num_multipliers']:,}",
        **_pricing_row(facts),
        "device": facts["device"],
        "status": _status(facts, wants_solution, tol),
        side: "none" if bound is None else f"{bound:.10g}",
        **_model_rows(facts),
        "oracle calls": f"{facts['oracle_calls']:,}",
        "seconds": _times(facts),
    }
    if facts["ranks"] > 1:
        rows["device"] += f", {facts['ranks']} ranks"
    if facts["resumed"]:
        rows["oracle calls"] += " after the checkpoint"
    print_result("\n".join(f"{name:<14}{value}" for name, value in rows.items()))


def save(path: Path, outcome: Outcome) -> None:
    ending = {"bound": outcome.facts["bound"], "status": str(outcome.facts["status"])}
    with files.writing(path) as stream:
        np.savez_compressed(stream, version=OUTPUT_VERSION, **outcome.arrays, **ending)
