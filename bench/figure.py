"""A plot of oracle calls beside NDOSolver's."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from bench.common import Table


def draw(tables: list[Table], path: Path) -> None:
    (table,) = (table for table in tables if "NDOSolver" in table.columns)
    figure = Figure(figsize=(6, 3.6), dpi=100, layout="constrained")
    names, _, theirs, ours = zip(*(row[:4] for row in table.rows[:-1]), strict=True)
    panel, places = figure.subplots(), np.arange(len(names))[::-1]
    panel.hlines(places, ours, theirs, color="0.8", zorder=1)
    panel.scatter(theirs, places, color="0.45", label="NDOSolver")
    panel.scatter(ours, places, color="tab:blue", label="gpuqp")
    panel.set(xscale="log", yticks=places, yticklabels=names, xlabel="oracle calls")
    panel.spines[["top", "right"]].set_visible(False)
    panel.legend(frameon=False, loc="upper right")
    figure.savefig(path)
