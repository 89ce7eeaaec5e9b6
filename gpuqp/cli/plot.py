"""Draw bound, gaps, t and bundle size against time."""

from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from gpuqp.bundle import Progress
from gpuqp.errors import GpuqpError, InputError
from gpuqp.system import files

_FORMATS = ("png", "pdf", "svg")


class Moment(NamedTuple):
    """What is not known is NaN."""

    seconds: float
    bound: float
    objective: float
    proven_gap: float
    estimated_gap: float = np.nan
    t: float = np.nan
    cuts: float = np.nan


class _Panel(NamedTuple):
    title: str
    is_logarithmic: bool
    curves: dict[str, str]  # their labels, by the field of a `Moment`


_PANELS = (
    _Panel("bound", False, {"bound": "bound", "objective": "best solution"}),
    _Panel(
        "relative gap", True, {"estimated_gap": "estimated, of the dual", "proven_gap": "proven"}
    ),
    _Panel("proximal weight t", True, {"t": ""}),
    _Panel("cuts in the bundle", False, {"cuts": ""}),
)


class History:
    def __init__(self) -> None:
        self.moments: list[Moment] = []

    def record(self, now: Progress, sign: float) -> None:
        objective = np.nan if now.objective is None else now.objective
        found = now.seconds, sign * now.fun, objective, now.proven_gap
        self.moments.append(Moment(*found, now.gap, now.t, now.bundle_size or np.nan))


def _format_of(path: Path) -> str:
    return path.suffix[1:].lower() or "png"


def check(path: Path) -> None:
    if _format_of(path) not in _FORMATS:
        raise InputError(f"{path}: a plot's name must end in .{', .'.join(_FORMATS)}")
    try:
        import matplotlib  # noqa: F401
    except ImportError:
        raise GpuqpError("--plot needs matplotlib; install gpuqp's extra plot") from None


def _draw_panel(axes: Any, panel: _Panel, moments: list[Moment]) -> None:
    for name, label in panel.curves.items():
        points = np.array([(moment.seconds, getattr(moment, name)) for moment in moments]).reshape(
            -1, 2
        )
        points = points[np.isfinite(points[:, 1])]
        if len(points):
            axes.plot(
                *points.T, linewidth=1.2, marker="." if len(points) < 30 else None, label=label
            )
        if panel.is_logarithmic and (points[:, 1] > 0).any():
            axes.set_yscale("log", nonpositive="mask")
    if any(line.get_label() in panel.curves.values() for line in axes.lines):
        axes.legend(frameon=False, fontsize=9)
    axes.set_title(panel.title, loc="left", fontsize=10)
    axes.grid(alpha=0.3)
    axes.spines[["top", "right"]].set_visible(False)


def draw(path: Path, history: History, title: str) -> None:
    from matplotlib.figure import Figure

    figure = Figure(figsize=(9, 5), dpi=100, layout="constrained")
    figure.suptitle(title[0].upper() + title[1:])
    grid = figure.subplots(2, 2, sharex=True)
    for axes, panel in zip(grid.ravel(), _PANELS, strict=True):
        _draw_panel(axes, panel, history.moments)
    for axes in grid[-1]:
        axes.set_xlabel("seconds")
    with files.writing(path) as stream:
        figure.savefig(stream, format=_format_of(path))
