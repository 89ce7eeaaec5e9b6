"""Draw bound, gap, t and bundle size against time."""

from pathlib import Path
from typing import Any

import numpy as np

from gpuqp.bundle import Progress
from gpuqp.errors import GpuqpError, InputError
from gpuqp.system import files

_PANELS = ("bound", "estimated relative gap", "proximal weight t", "cuts in the bundle")
_FORMATS = ("png", "pdf", "svg")


class History:
    def __init__(self) -> None:
        self.rows: list[tuple[float, ...]] = []
        self.solutions: list[tuple[float, float]] = []  # seconds and objective

    def record_solution(self, seconds: float, objective: float) -> None:
        self.solutions.append((seconds, objective))

    def record_end(self, seconds: float, bound: float) -> None:
        self.rows.append((seconds, bound, np.nan, np.nan, np.nan))

    def record(self, now: Progress, sign: float) -> None:
        self.rows.append((now.seconds, sign * now.fun, now.gap, now.t, now.bundle_size))


def _format_of(path: Path) -> str:
    return path.suffix[1:].lower() or "png"


def check(path: Path) -> None:
    if _format_of(path) not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .{', .'.join(_FORMATS)}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise GpuqpError("--plot needs matplotlib; install gpuqp's extra plot") from None


def _draw_solutions(panel: Any, solutions: list[tuple[float, float]], end: float) -> None:
    seconds, objectives = zip(*solutions, (end, solutions[-1][1]), strict=True)
    panel.step(seconds, objectives, where="post", linewidth=1.2, marker=".")
    panel.set_title("bound and best solution", loc="left", fontsize=10)
    panel.legend(["bound", "solution"], frameon=False, fontsize=9)


def draw(path: Path, history: History, title: str) -> None:
    from matplotlib.figure import Figure

    seconds, *series = np.array(history.rows).reshape(-1, 1 + len(_PANELS)).T
    figure = Figure(figsize=(9, 5), dpi=100, layout="constrained")
    figure.suptitle(title[0].upper() + title[1:])
    panels = figure.subplots(2, 2, sharex=True).ravel()
    for place, (panel, name, values) in enumerate(zip(panels, _PANELS, series, strict=True)):
        panel.plot(seconds, values, linewidth=1.2, marker="." if len(values) < 30 else None)
        panel.set_title(name, loc="left", fontsize=10)
        panel.grid(alpha=0.3)
        panel.spines[["top", "right"]].set_visible(False)
        if place in (1, 2) and (np.isfinite(values) & (values > 0)).any():
            panel.set_yscale("log", nonpositive="mask")
        if place >= 2:
            panel.set_xlabel("seconds")
    if history.solutions:
        _draw_solutions(panels[0], history.solutions, seconds.max(initial=0.0))
    with files.writing(path) as stream:
        figure.savefig(stream, format=_format_of(path))
