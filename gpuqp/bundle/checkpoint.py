"""Save and restore a run. docs/restarts.md describes the format.

The file holds whole vectors, whatever the ranks and devices that wrote it. Rank 0 alone touches
it, and vectors are gathered and scattered one at a time.
"""

import hashlib
import json
import math
import warnings
import zipfile
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path
from typing import Any, NoReturn

import numpy as np

from gpuqp.arrays import Array, to_host
from gpuqp.bundle import archive
from gpuqp.bundle.region import Region
from gpuqp.bundle.snapshot import Snapshot
from gpuqp.errors import InputError
from gpuqp.jit import clock

FORMAT, VERSION = "gpuqp checkpoint", 1
LEAST_INTERVAL = 1.0  # seconds
_INTERVAL_PER_WRITE = 20  # so that writing takes at most 5% of the time
_SCALARS = ("t", "fraction", "first_value", "first_slope", "age")
_POINTS = ("centre", "start", "landmark")
_EVERY_RANK = "all"


class Checkpoint:
    def __init__(self, path: Path, region: Region, fingerprint: object) -> None:
        self.path, self._ranks = path, region.ranks
        self._sizes = self._ranks.all_gather(region.size)
        self._problem = self._identify(region, fingerprint)
        self._file: zipfile.ZipFile | None = None
        self._next_write = -math.inf
        if cause := self._ranks.on_root(lambda: archive.why_unwritable(path)):
            raise InputError(f"{path}: cannot write the checkpoint: {cause}")

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(
            f"{self.path}: {cause}; it is left untouched, so move it or choose another"
        )

    def _whole(self, local: Array) -> Array:
        """On rank 0."""
        return np.concatenate(self._ranks.gather(to_host(local)) or [np.zeros(0)])

    def _identify(self, region: Region, fingerprint: object) -> str:
        """A digest of all that is known of the problem without calling the oracle."""
        digest = hashlib.sha256(str(fingerprint).encode())
        for vector in (region.lower, region.upper, region.linear):
            if vector is not None:
                digest.update((self._whole(vector) + 0.0).astype("<f8").tobytes())  # −0 is 0
        if len(region.limits) and (blocks := self._ranks.gather(region.matrix)):
            from scipy.sparse import hstack

            matrix = hstack(blocks, format="csr")
            matrix.sum_duplicates()
            matrix.eliminate_zeros()
            for part in (region.limits + 0.0, matrix.indptr, matrix.indices, matrix.data):
                digest.update(part.astype("<f8").tobytes())
        return self._ranks.broadcast(digest.hexdigest())

    # Writing

    @property
    def due(self) -> bool:
        return clock() >= self._next_write

    def save(self, snapshot: Snapshot, best_x: Array, best_fun: float) -> None:
        """A failure to write only warns: the run is worth more than its checkpoint."""
        start, members = clock(), self._members(snapshot, best_x, best_fun)
        if self._ranks.rank == 0:
            try:
                with archive.replacing(self.path) as stream, zipfile.ZipFile(stream, "w") as file:
                    for name, array in members:
                        archive.write_array(file, name, array)
            except OSError as error:
                warnings.warn(f"{self.path}: the checkpoint was not written: {error}", stacklevel=2)
        for _ in members:  # the other ranks' part in the gathers
            pass
        self._next_write = clock() + max(LEAST_INTERVAL, _INTERVAL_PER_WRITE * (clock() - start))

    def _members(
        self, snapshot: Snapshot, best_x: Array, best_fun: float
    ) -> Iterator[tuple[str, Array]]:
        header = {"format": FORMAT, "version": VERSION, "problem": self._problem}
        header |= {"variables": sum(self._sizes), "slices": self._sizes, "best_fun": best_fun}
        yield "header", json.dumps(header | {name: getattr(snapshot, name) for name in _SCALARS})
        for name in ("values", "errors", "components"):
            yield name, getattr(snapshot, name)
        for name in _POINTS:
            yield name, self._whole(getattr(snapshot, name))
        yield "best", self._whole(best_x)
        for cut, solution in enumerate(snapshot.solutions):
            yield f"item/{cut}", archive.narrowed(self._whole(snapshot.item(cut)))
            mine = None if solution is None else archive.solution_parts(solution)
            by_rank = {r: parts for r, parts in enumerate(self._ranks.gather(mine)) if parts}
            shared = 0 in by_rank and all(_same(by_rank[0], parts) for parts in by_rank.values())
            for owner, parts in ({_EVERY_RANK: by_rank[0]} if shared else by_rank).items():
                yield from (
                    (f"solution/{cut}/{owner}/{name}", part) for name, part in parts.items()
                )

    # Reading

    def load(self) -> tuple[Snapshot, Array, float] | None:
        """The snapshot, best point and best value, or None without a file. `close` ends the
        snapshot's access to the items."""
        if not self._ranks.on_root(self.path.exists):
            return None
        header, values, errors, components = self._ranks.on_root(self._open)
        snapshot = Snapshot(
            values=values,
            item=lambda cut: self._slice(f"item/{cut}"),
            errors=errors,
            components=components,
            solutions=self._solutions(len(errors), header["slices"] == self._sizes),
            **{name: self._slice(name) for name in _POINTS},
            **{name: header[name] for name in _SCALARS},
        )
        return snapshot, self._slice("best"), header["best_fun"]

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _read(self, name: str) -> Array:
        assert self._file is not None
        try:
            return archive.read_array(self._file, name)
        except Exception as error:  # zipfile and NumPy raise many kinds on damaged data
            self.refuse(f"the checkpoint is damaged ({name}: {error})")

    def _open(self) -> tuple[dict[str, Any], Array, Array, Array]:
        header: Any = None
        with suppress(Exception):
            self._file = zipfile.ZipFile(self.path)
            if self._file.testzip() is None:
                header = json.loads(str(archive.read_array(self._file, "header")))
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            self.refuse("this is no gpuqp checkpoint, or it is damaged")
        if header.get("version") != VERSION:
            self.refuse(f"checkpoint version {header.get('version')} needs a newer gpuqp")
        if not header.keys() >= {"problem", "variables", "slices", "best_fun", *_SCALARS}:
            self.refuse("the checkpoint's header is damaged")
        if (header["variables"], header["problem"]) != (sum(self._sizes), self._problem):
            self.refuse("the checkpoint is of another problem")
        return header, self._read("values"), self._read("errors"), self._read("components")

    def _slice(self, name: str) -> Array:
        pieces = []
        if self._ranks.rank == 0:
            whole = self._read(name)
            if whole.shape != (sum(self._sizes),) or not np.isfinite(whole).all():
                self.refuse(f"the checkpoint is damaged ({name})")
            pieces = np.split(whole, np.cumsum(self._sizes)[:-1])
        return self._ranks.scatter(pieces).astype(np.float64)

    def _solutions(self, cuts: int, same_slices: bool) -> list[Any]:
        """Solutions that differed between ranks mean nothing under other slices."""
        by_rank: list[dict[int, dict[str, Array]]] = [defaultdict(dict) for _ in self._sizes]
        for member in self._file.namelist() if self._file is not None else ():
            if member.startswith("solution/"):
                _, cut, owner, part = member.removesuffix(".npy").split("/")
                array = self._read(member.removesuffix(".npy"))
                for rank, mine in enumerate(by_rank):
                    if owner == _EVERY_RANK or (same_slices and owner == str(rank)):
                        mine[int(cut)][part] = array
        mine = self._ranks.scatter(by_rank)
        return [archive.solution_from(mine[cut]) if cut in mine else None for cut in range(cuts)]


def _same(first: dict[str, Array], second: dict[str, Array]) -> bool:
    return first.keys() == second.keys() and all(np.array_equal(first[k], second[k]) for k in first)
