"""Read symmetric TSPLIB files (G. Reinelt's format)."""

import re
from typing import NoReturn

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.problems.numbers import Numbers
from gpuqp.problems.tsp.instance import Tsp
from gpuqp.problems.tsp.metric import Metric
from gpuqp.system.text import Text

MAX_NODES = 1_000_000

_METRICS = {  # and the number of coordinates
    **{
        f"{name}_{size}D": (Metric[name], size) for name in ("EUC", "MAN", "MAX") for size in (2, 3)
    },
    "CEIL_2D": (Metric.CEIL, 2),
    "ATT": (Metric.ATT, 2),
    "GEO": (Metric.GEO, 2),
    "XRAY1": (Metric.XRAY1, 3),
    "XRAY2": (Metric.XRAY2, 3),
    "EXPLICIT": (Metric.EXPLICIT, 0),
}
# Whether the numbers come in the order of the upper triangle's rows, and hold the diagonal.
_TRIANGLES = {
    f"{side}{diagonal}_{way}": ((side == "UPPER") == (way == "ROW"), bool(diagonal))
    for side in ("UPPER", "LOWER")
    for diagonal in ("", "_DIAG")
    for way in ("ROW", "COL")
}
_FIELDS = (
    "NAME|TYPE|COMMENT|DIMENSION|CAPACITY|EDGE_WEIGHT_TYPE|EDGE_WEIGHT_FORMAT|EDGE_DATA_FORMAT"
    "|NODE_COORD_TYPE|DISPLAY_DATA_TYPE"
)
_SECTIONS = ("NODE_COORD", "EDGE_WEIGHT", "FIXED_EDGES", "DISPLAY_DATA", "TOUR")
_FLAGS = re.MULTILINE | re.IGNORECASE
_KEYWORD = re.compile(
    r"^ *+(?:(?P<section>[A-Z_]+_SECTION|FIXED_EDGES)\b *:?"
    rf"|(?P<field>{_FIELDS}|EOF)\b *:?(?P<value>.*))",
    _FLAGS,
)
_TELLTALE = re.compile(r"^ *+(?:DIMENSION *:|EDGE_WEIGHT_|NODE_COORD_|TYPE *: *A?TSP\b)", _FLAGS)


def recognises(text: Text) -> bool:
    return _TELLTALE.search(text.content, 0, 1 << 20) is not None


class _File:
    """The fields and sections of a file, in any order. Text before them is a title."""

    def __init__(self, text: Text) -> None:
        self.text = text
        self.fields: dict[str, tuple[str, int]] = {}  # first word, and where it stands
        self.sections: dict[str, tuple[int, int]] = {}
        found = list(_KEYWORD.finditer(text.content))
        stops = [match.start() for match in found[1:]] + [len(text.content)]
        for match, stop in zip(found, stops, strict=False):
            name = (match["section"] or match["field"]).upper().removesuffix("_SECTION")
            if name == "EOF":
                break
            if match["section"]:
                if name in self.sections:
                    text.fail(match.start(), f"{name}_SECTION comes twice")
                self.sections[name] = match.end(), stop
            elif words := match["value"].upper().split():
                earlier = self.fields.get(name, words)[0]
                matters = name.startswith(("DIMENSION", "EDGE")) and ":" in match[0]
                if matters and earlier != words[0]:
                    text.fail(match.start(), f"{name} is given as both {earlier} and {words[0]}")
                self.fields[name] = words[0], match.start()

    def field(self, name: str, default: str | None = None) -> str:
        if name not in self.fields and default is None:
            self.text.fail(len(self.text.content.rstrip()), f"there is no {name}")
        return self.fields[name][0] if name in self.fields else default or ""

    def reject(self, name: str, cause: str) -> NoReturn:
        value, offset = self.fields[name]
        self.text.fail(offset, f"{name} {value[:30]} {cause}")

    def section(self, name: str) -> Numbers:
        if name not in self.sections:
            self.text.fail(len(self.text.content.rstrip()), f"there is no {name}_SECTION")
        return Numbers(self.text, *self.sections[name])


def _coordinates(numbers: Numbers, nodes: int, dimensions: int) -> Floats:
    size = nodes * (dimensions + 1)
    numbers.require(size, f"{nodes:,} nodes with {dimensions} coordinates")
    numbers.require_end(size, f"the {nodes:,} nodes of DIMENSION")
    places = np.arange(0, size, dimensions + 1)
    names = numbers.indices(places, nodes, "node")
    repeats = np.setdiff1d(np.arange(nodes), np.unique(names, return_index=True)[1])
    if len(repeats):
        numbers.fail(places[repeats[0]], f"node {names[repeats[0]] + 1} is listed twice")
    coordinates = np.zeros((3, nodes))
    coordinates[:dimensions, names] = numbers.values.reshape(nodes, -1)[:, 1:].T
    return coordinates


def _matrix(file: _File, nodes: int) -> Floats:
    layout = file.field("EDGE_WEIGHT_FORMAT")
    numbers = file.section("EDGE_WEIGHT")
    if layout != "FULL_MATRIX" and layout not in _TRIANGLES:
        file.reject("EDGE_WEIGHT_FORMAT", "is not a matrix layout")
    upper, diagonal = _TRIANGLES.get(layout, (True, True))
    size = nodes**2 if layout == "FULL_MATRIX" else nodes * (nodes + (1 if diagonal else -1)) // 2
    numbers.require(size, f"{layout} of {nodes:,} nodes")
    numbers.require_end(size, f"{layout} of {nodes:,} nodes")
    if layout == "FULL_MATRIX":
        matrix = numbers.values.reshape(nodes, nodes).copy()
        if (differs := matrix != matrix.T).any():
            i, j = divmod(int(differs.argmax()), nodes)
            numbers.fail(
                i * nodes + j, f"the distance {i + 1}-{j + 1} differs from {j + 1}-{i + 1}"
            )
    else:
        matrix = np.zeros((nodes, nodes))
        triangle = np.tri(nodes, k=diagonal - 1, dtype=bool)
        matrix[triangle.T if upper else triangle] = numbers.values
        matrix = matrix + matrix.T
    np.fill_diagonal(matrix, 0)
    return matrix


def _fixed_edges(numbers: Numbers, nodes: int) -> Ints:
    """Read the fixed edges, which must form paths or one whole tour."""
    size = len(numbers) - 1
    if size < 0 or size % 2 or numbers.values[-1] != -1:
        numbers.fail(len(numbers), "fixed edges must be pairs of nodes, ended by -1")
    ends = numbers.indices(np.arange(size), nodes, "node").reshape(-1, 2)
    edges: set[tuple[int, int]] = set()
    degrees = np.zeros(nodes, int)
    far_end = list(range(nodes))
    for number, (a, b) in enumerate(np.sort(ends).tolist()):
        if (a, b) in edges:
            continue
        edges.add((a, b))
        degrees[[a, b]] += 1
        if a == b or max(degrees[a], degrees[b]) > 2 or (far_end[a] == b and len(edges) < nodes):
            numbers.fail(2 * number, f"no tour has the fixed edge {a + 1}-{b + 1} and those before")
        end_a, end_b = far_end[a], far_end[b]
        far_end[end_a] = end_b
        far_end[end_b] = end_a
    return np.array(sorted(edges), np.int64).reshape(-1, 2)


def read(text: Text) -> Tsp:
    file = _File(text)
    if not re.match(r"S?TSP\b", file.field("TYPE", "TSP")):
        file.reject("TYPE", "is not supported: only the symmetric TSP is")
    for name, (offset, _) in file.sections.items():
        if name not in _SECTIONS:
            text.fail(offset, f"{name}_SECTION is not supported")
    dimension = file.field("DIMENSION")
    if not re.fullmatch(r"[0-9]{1,18}", dimension) or not 3 <= int(dimension) <= MAX_NODES:
        file.reject("DIMENSION", f"is not a whole number from 3 to the limit of {MAX_NODES:,}")
    if file.field("EDGE_WEIGHT_TYPE") not in _METRICS:
        file.reject("EDGE_WEIGHT_TYPE", f"is not one of {', '.join(_METRICS)}")
    nodes = int(dimension)
    metric, dimensions = _METRICS[file.field("EDGE_WEIGHT_TYPE")]
    if metric is Metric.EXPLICIT:
        matrix = _matrix(file, nodes)
        coordinates = np.zeros((3, nodes))
    else:
        coordinates = _coordinates(file.section("NODE_COORD"), nodes, dimensions)
        matrix = np.zeros((0, 0))
    fixed = np.zeros((0, 2), np.int64)
    if "FIXED_EDGES" in file.sections:
        fixed = _fixed_edges(file.section("FIXED_EDGES"), nodes)
    return Tsp(metric, coordinates, matrix, fixed)
