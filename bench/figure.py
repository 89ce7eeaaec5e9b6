"""The plot of docs/benchmarks.md: oracle calls beside NDOSolver's."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bench.common import Table


def draw(tables: list[Table], path: Path) -> None:
    tables = [table for table in tables if "NDOSolver" in table.columns]
    figure = Figure(figsize=(9, 4.2), dpi=100, layout="constrained")
    for table, panel in zip(tables, figure.subplots(1, len(tables), sharex=True), strict=True):
        names, theirs, ours = zip(*(row[:3] for row in table.rows[:-1]), strict=True)
        places = np.arange(len(names))[::-1]
        panel.hlines(places, ours, theirs, color="0.8", zorder=1)
        panel.scatter(theirs, places, color="0.45", label="NDOSolver")
        panel.scatter(ours, places, color="tab:blue", label="gpuqp")
        panel.set(xscale="log", yticks=places, yticklabels=names, xlabel="oracle calls")
        panel.set_title(table.title, loc="left", fontsize=10)
        panel.spines[["top", "right"]].set_visible(False)
    panel.legend(frameon=False, loc="lower right")
    figure.savefig(path)
