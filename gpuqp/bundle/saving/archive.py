"""Arrays in a zip file that NumPy can open, read without pickle."""

import zipfile
from typing import Any

import numpy as np

from gpuqp.arrays import Array, is_sparse, module_of, to_host


def write_array(archive: zipfile.ZipFile, name: str, array: Array) -> None:
    with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
        np.lib.format.write_array(member, np.asarray(array), allow_pickle=False)


def read_array(archive: zipfile.ZipFile, name: str) -> Array:
    with archive.open(f"{name}.npy") as member:
        return np.lib.format.read_array(member, allow_pickle=False)


def narrowed(vector: Array) -> Array:
    """Convert an array to the smallest type that loses nothing."""
    with np.errstate(all="ignore"):
        candidates = (vector.astype(kind) for kind in (np.int8, np.int16, np.float32))
        return next((narrow for narrow in candidates if (narrow == vector).all()), vector)


def solution_parts(solution: Any) -> dict[str, Array]:
    """A subproblem solution, dense or sparse, as host arrays."""
    if not is_sparse(solution):
        return {"dense": np.asarray(to_host(solution))}
    sparse = solution.tocoo()
    sparse = sparse if module_of(sparse.data) is np else sparse.get()
    return {
        "values": sparse.data,
        "places": np.array(sparse.coords),
        "shape": np.array(sparse.shape),
    }


def solution_from(parts: dict[str, Array]) -> Any:
    if "dense" in parts:
        return parts["dense"]
    from scipy.sparse import coo_array

    return coo_array((parts["values"], tuple(parts["places"])), tuple(parts["shape"].tolist()))
