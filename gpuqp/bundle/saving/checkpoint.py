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
from collections.abc import Callable, Iterator
from contextlib import suppress
from functools import partial
from itertools import pairwise
from pathlib import Path
from typing import Any, NamedTuple, NoReturn, Self

import numpy as np

from gpuqp import arrays
from gpuqp.arrays import Array, Floats, Ints, to_host
from gpuqp.bundle.method.region import Region
from gpuqp.bundle.oracle.solutions import Solutions
from gpuqp.bundle.saving import archive, packed
from gpuqp.bundle.saving.snapshot import Band, Momentum, Snapshot, noise_of
from gpuqp.errors import InputError
from gpuqp.system import files
from gpuqp.system.clock import clock

FORMAT = "gpuqp checkpoint"
VERSION = 5
LEAST_INTERVAL = 1.0  # seconds
_INTERVAL_PER_WRITE = 20  # so that writing takes at most 5% of the time
_SCALARS = (
    "t",
    "fraction",
    "first_value",
    "first_slope",
    "age",
    "components",
    "unproven",
)
_EVERY_RANK = "all"
_MOMENTUM = "lead", "mean", "squares"


class Saved(NamedTuple):
    snapshot: Snapshot | None  # a model's run may end before it has any cuts
    best_x: Floats
    best_fun: float
    version: int
    solution: Floats | None  # of a model


class Checkpoint:
    """A run's checkpoint file.

    As a context manager, it ends a loaded snapshot's access to the items.
    """

    def __init__(self, path: Path, region: Region, fingerprint: object) -> None:
        self.path = path
        self._ranks = region.ranks
        self._sizes = self._ranks.all_gather(region.size)
        self._problem = self._identify(region, fingerprint)
        self._file: zipfile.ZipFile | None = None
        self._next_write = -math.inf
        if cause := self._ranks.on_root(self._why_unusable):
            raise InputError(f"{path}: cannot write the checkpoint: {cause}")

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _why_unusable(self) -> str | None:
        if files.is_special(self.path):
            return "it is a pipe or a device, and a checkpoint must be read back"
        return files.why_unwritable(self.path)

    def refuse(self, cause: str) -> NoReturn:
        raise InputError(
            f"{self.path}: {cause}; it is left untouched, so move it or choose another"
        )

    def _whole(self, local: Array) -> Array:
        """Gather the ranks' slices of a vector on rank 0."""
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

    def save(
        self,
        snapshot: Snapshot | None,
        best_x: Array,
        best_fun: float,
        solution: Floats | None = None,
    ) -> None:
        """A failure to write only warns: the run is worth more than its checkpoint."""
        start = clock()
        members = self._members(snapshot, best_x, best_fun, solution)
        if self._ranks.rank == 0:
            try:
                with files.writing(self.path) as stream, zipfile.ZipFile(stream, "w") as file:
                    for name, array in members:
                        archive.write_array(file, name, array)
            except OSError as error:
                warnings.warn(f"gpuqp: the checkpoint {error}", stacklevel=2)
        for _ in members:  # the other ranks' part in the gathers
            pass
        self._next_write = clock() + max(LEAST_INTERVAL, _INTERVAL_PER_WRITE * (clock() - start))

    def _members(
        self, snapshot: Snapshot | None, best_x: Array, best_fun: float, solution: Floats | None
    ) -> Iterator[tuple[str, Array]]:
        header = {"format": FORMAT, "version": VERSION, "problem": self._problem}
        header |= {"variables": sum(self._sizes), "slices": self._sizes, "best_fun": best_fun}
        if snapshot is not None:
            header |= {name: getattr(snapshot, name) for name in _SCALARS}
            header |= {"may_average": snapshot.may_average, "band": snapshot.band}
            header |= {"searching": snapshot.is_searching, "by_block": snapshot.is_by_block}
            header["temperature"] = snapshot.momentum and snapshot.momentum.temperature
        yield "header", json.dumps(header)
        yield "best", self._whole(best_x)
        if solution is not None:
            yield "incumbent", solution
        if snapshot is not None:
            yield from self._snapshot_members(snapshot)

    def _snapshot_members(self, snapshot: Snapshot) -> Iterator[tuple[str, Array]]:
        yield "values", snapshot.values
        yield "errors", snapshot.errors
        yield "components", snapshot.groups
        yield "weights", snapshot.weights
        for name in ("centre", "average", "sizes", "peaks"):
            if (vector := getattr(snapshot, name)) is not None:
                yield name, self._whole(vector)
        if snapshot.momentum is not None:
            yield "records", snapshot.momentum.records
            for name in _MOMENTUM:
                yield name, self._whole(getattr(snapshot.momentum, name))
        if snapshot.is_by_block:
            yield from packed.members(snapshot, self._ranks)
            return
        for cut, solutions in enumerate(snapshot.solutions):
            yield from self._item_members(f"item/{cut}", snapshot.rows(np.array([cut])))
            yield from self._solution_members(f"solution/{cut}", solutions)

    def _item_members(self, name: str, row: Any) -> Iterator[tuple[str, Array]]:
        if not self._ranks.any(arrays.is_sparse(row)):
            yield name, archive.narrowed(self._whole(row[0]))
            return
        places = row.indices if arrays.is_sparse(row) else np.flatnonzero(row)
        values = row.data if arrays.is_sparse(row) else row[0, places]
        places = self._whole(places + np.int64(sum(self._sizes[: self._ranks.rank])))
        yield f"{name}/places", places.astype(np.min_scalar_type(sum(self._sizes)))
        yield f"{name}/values", archive.narrowed(self._whole(values))

    def _solution_members(self, name: str, solutions: Solutions) -> Iterator[tuple[str, Array]]:
        mine = {k: archive.solution_parts(part) for k, part in (solutions or {}).items()}
        by_rank = self._ranks.gather(mine)
        for k in sorted({k for theirs in by_rank for k in theirs}):
            owners: dict[Any, Any] = {
                r: theirs[k] for r, theirs in enumerate(by_rank) if k in theirs
            }
            first = owners[min(owners)]
            if all(_same(first, parts) for parts in owners.values()):
                owners = {_EVERY_RANK: first}
            for owner, parts in owners.items():
                yield from ((f"{name}/{k}/{owner}/{part}", array) for part, array in parts.items())

    # Reading

    def load(self) -> Saved | None:
        """Read the checkpoint, or return None if there is no file."""
        if not self._ranks.on_root(self.path.exists):
            return None
        header, present = self._ranks.on_root(self._open)
        snapshot = self._snapshot(header, present) if "values" in present else None
        solution = self._shared("incumbent") if "incumbent" in present else None
        best = self._slice("best")
        return Saved(snapshot, best, header["best_fun"], header["version"], solution)

    def _snapshot(self, header: dict[str, Any], present: set[str]) -> Snapshot:
        values, errors, groups = map(self._shared, ("values", "errors", "components"))
        momentum = None
        if header.get("temperature") is not None:
            lead, mean, squares = map(self._slice, _MOMENTUM)
            momentum = Momentum(lead, mean, squares, self._shared("records"), header["temperature"])
        is_by_block = header.get("by_block", False)
        if is_by_block:
            rows, solutions = self._packed_cuts(groups, present)
        else:
            rows = partial(self._rows, present=present)
            solutions = self._solutions(groups, header["slices"] == self._sizes)
        return Snapshot(
            ranks=self._ranks,
            centre=self._slice("centre"),
            values=values,
            noise=noise_of(header["unproven"], errors[groups > 0], values, header["first_value"]),
            errors=errors,
            groups=groups,
            weights=self._shared("weights") if "weights" in present else np.zeros(len(groups)),
            solutions=solutions,
            is_searching=header.get("searching", False),
            is_by_block=is_by_block,
            may_average=header.get("may_average", False),
            momentum=momentum,
            sizes=self._slice("sizes") if "sizes" in present else None,
            peaks=self._slice("peaks") if "peaks" in present else None,
            band=Band._make(header["band"]) if header.get("band") else None,
            average=self._slice("landmark" if header["version"] == 1 else "average"),
            rows=rows,
            **{name: header[name] for name in _SCALARS},
        )

    def _packed_cuts(self, groups: Ints, present: set[str]) -> tuple[Callable[[Ints], Any], Any]:
        """The rows and the solutions of the block master's cuts."""
        try:
            whole = packed.read_rows(self._shared, "items", (len(groups), sum(self._sizes)))
            solutions = packed.read_solutions(self._shared, groups, present)
        except (TypeError, ValueError) as error:
            self.refuse(f"the checkpoint is damaged ({error})")
        first = sum(self._sizes[: self._ranks.rank])
        own = whole[:, first : first + self._sizes[self._ranks.rank]]
        return own.__getitem__, solutions

    def close(self) -> None:
        if self._file is not None:
            self._file.close()

    def _read(self, name: str) -> Array:
        assert self._file is not None
        try:
            return archive.read_array(self._file, name)
        except Exception as error:  # zipfile and NumPy raise many kinds on damaged data
            self.refuse(f"the checkpoint is damaged ({name}: {error})")

    def _shared(self, name: str) -> Array:
        return self._ranks.on_root(lambda: self._read(name))

    def _open(self) -> tuple[dict[str, Any], set[str]]:
        header: Any = None
        with suppress(Exception):
            self._file = zipfile.ZipFile(self.path)
            if self._file.testzip() is None:
                header = json.loads(str(archive.read_array(self._file, "header")))
        if not isinstance(header, dict) or header.get("format") != FORMAT:
            self.refuse("this is no gpuqp checkpoint, or it is damaged")
        if header.get("version") not in range(1, VERSION + 1):
            self.refuse(f"checkpoint version {header.get('version')} needs a newer gpuqp")
        assert self._file is not None
        present = {member.removesuffix(".npy") for member in self._file.namelist()}
        if header["version"] == 1:
            header |= {"components": len(self._read("values")), "unproven": 0.0}
        needed = {"problem", "variables", "slices", "best_fun"}
        if ("t" in header) != ("values" in present):
            self.refuse("the checkpoint is damaged (values)")
        if not header.keys() >= needed | set(_SCALARS if "t" in header else ()):
            self.refuse("the checkpoint's header is damaged")
        if (header["variables"], header["problem"]) != (sum(self._sizes), self._problem):
            self.refuse("the checkpoint is of another problem")
        return header, present

    def _slice(self, name: str) -> Array:
        pieces = []
        if self._ranks.rank == 0:
            whole = self._read(name)
            if whole.shape != (sum(self._sizes),) or not np.isfinite(whole).all():
                self.refuse(f"the checkpoint is damaged ({name})")
            pieces = np.split(whole, np.cumsum(self._sizes)[:-1])
        return self._ranks.scatter(pieces).astype(np.float64)

    def _rows(self, cuts: Ints, present: set[str]) -> Any:
        names = [f"item/{cut}" for cut in cuts]
        if present.issuperset(names):
            return np.array([self._slice(name) for name in names])
        from scipy.sparse import vstack

        pieces = []
        ends = np.cumsum([0, *self._sizes])
        if self._ranks.rank == 0:
            whole = vstack(
                [self._sparse_row(name, name in present) for name in names], format="csr"
            )
            pieces = [whole[:, start:stop] for start, stop in pairwise(ends)]
        return arrays.compressed_rows(self._ranks.scatter(pieces), "an item")

    def _sparse_row(self, name: str, is_dense: bool) -> Any:
        from scipy.sparse import csr_array

        if is_dense:
            return csr_array(self._read(name)[None].astype(np.float64))
        places = self._read(f"{name}/places")
        values = self._read(f"{name}/values")
        if places.shape != values.shape or places.max(initial=0) >= sum(self._sizes):
            self.refuse(f"the checkpoint is damaged ({name})")
        entries = values.astype(np.float64), places.astype(np.int64), [0, len(places)]
        return csr_array(entries, (1, sum(self._sizes)))

    def _solutions(self, groups: Ints, same_slices: bool) -> list[Solutions]:
        """Solutions that differed between ranks mean nothing under other slices."""
        by_rank: list[dict[tuple[int, int], Any]] = [defaultdict(dict) for _ in self._sizes]
        for member in self._file.namelist() if self._file is not None else ():
            if member.startswith("solution/"):
                _, cut, *component, owner, part = member.removesuffix(".npy").split("/")
                k = int(component[0]) if component else int(groups[int(cut)]) - 1  # as in version 1
                array = self._read(member.removesuffix(".npy"))
                for rank, mine in enumerate(by_rank):
                    if owner == _EVERY_RANK or (same_slices and owner == str(rank)):
                        mine[int(cut), k][part] = array
        found: dict[int, dict[int, Any]] = defaultdict(dict)
        for (number, k), parts in self._ranks.scatter(by_rank).items():
            found[number][k] = archive.solution_from(parts)
        return [found.get(number) for number in range(len(groups))]


def _same(first: dict[str, Array], second: dict[str, Array]) -> bool:
    return first.keys() == second.keys() and all(np.array_equal(first[k], second[k]) for k in first)
