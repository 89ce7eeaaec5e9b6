"""The block master's cuts in a checkpoint: a few arrays for all, where others have some each."""

import json
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np

from gpuqp.arrays import Array, Ints
from gpuqp.backend import Ranks
from gpuqp.bundle.oracle.solutions import Solutions
from gpuqp.bundle.oracle.stacked import Layout, PackedSolutions
from gpuqp.bundle.saving.archive import narrowed
from gpuqp.bundle.saving.snapshot import Snapshot


def _row_members(name: str, rows: Any) -> Iterator[tuple[str, Array]]:
    yield f"{name}/starts", rows.indptr
    yield f"{name}/places", rows.indices.astype(np.min_scalar_type(rows.shape[1]))
    yield f"{name}/values", narrowed(rows.data)


def members(snapshot: Snapshot, ranks: Ranks) -> Iterator[tuple[str, Array]]:
    from scipy.sparse import hstack

    if slices := ranks.gather(snapshot.rows(np.arange(len(snapshot.errors)))):
        yield from _row_members("items", hstack(slices, format="csr"))
    solutions = snapshot.solutions
    if isinstance(solutions, PackedSolutions):
        layout = solutions.layout
        yield from _row_members("points", solutions.points)
        yield "layout/starts", layout.starts
        yield "layout/forms", json.dumps({"shapes": layout.shapes, "dtype": layout.dtype.str})


def read_rows(read: Callable[[str], Array], name: str, shape: tuple[int, int]) -> Any:
    """Raises a ValueError if the arrays make no matrix of this shape."""
    from scipy.sparse import csr_array

    values, places, starts = (read(f"{name}/{part}") for part in ("values", "places", "starts"))
    rows = csr_array((values.astype(np.float64), places.astype(np.int64), starts), shape)
    rows.check_format()  # the kernels trust the indices
    return rows


def read_solutions(
    read: Callable[[str], Array], groups: Ints, present: set[str]
) -> Sequence[Solutions]:
    if "layout/starts" not in present:
        return [None] * len(groups)
    forms = json.loads(str(read("layout/forms")))
    starts = read("layout/starts")
    layout = Layout(starts, tuple(map(tuple, forms["shapes"])), np.dtype(forms["dtype"]))
    return PackedSolutions(read_rows(read, "points", (len(groups), starts[-1])), groups - 1, layout)
