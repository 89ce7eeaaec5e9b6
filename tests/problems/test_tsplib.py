"""TSPLIB's metrics, matrix layouts and fixed edges, against the format's own definitions."""

import math

import numpy as np
import pytest

from gpuqp import minimize
from gpuqp.errors import InputError
from gpuqp.problems.formats import parse
from gpuqp.system.text import Text
from tests.support.exact import subtour_bound

pytestmark = pytest.mark.host
NODES = 8


def nint(value):
    return int(value + 0.5)


def pseudo_euclidean(a, b):
    exact = math.dist(a, b) / math.sqrt(10)
    return nint(exact) + (nint(exact) < exact)


def geographical(a, b):
    (lat, lon), (lat2, lon2) = (
        [3.141592 * (int(v) + 5 * (v - int(v)) / 3) / 180 for v in p] for p in (a, b)
    )
    q1, q2, q3 = math.cos(lon - lon2), math.cos(lat - lat2), math.cos(lat + lat2)
    return int(6378.388 * math.acos(min(1, 0.5 * ((1 + q1) * q2 - (1 - q1) * q3))) + 1)


def crystal(speeds):
    def distance(a, b):
        turns = abs(a - b)
        turns[0] = min(turns[0], abs(turns[0] - 360))
        return nint(100 * max(turns / speeds))

    return distance


METRICS = {
    "EUC_2D": lambda a, b: nint(math.dist(a, b)),
    "EUC_3D": lambda a, b: nint(math.dist(a, b)),
    "MAN_2D": lambda a, b: nint(abs(a - b).sum()),
    "MAN_3D": lambda a, b: nint(abs(a - b).sum()),
    "MAX_2D": lambda a, b: max(map(nint, abs(a - b))),
    "MAX_3D": lambda a, b: max(map(nint, abs(a - b))),
    "CEIL_2D": lambda a, b: math.ceil(math.dist(a, b)),
    "ATT": pseudo_euclidean,
    "GEO": geographical,
    "XRAY1": crystal([1, 1, 1]),
    "XRAY2": crystal([1.25, 1.5, 1.15]),
}
LAYOUTS = {  # which entries (row, column) are listed, row by row
    "FULL_MATRIX": lambda i, j: True,
    "UPPER_ROW": lambda i, j: i < j,
    "LOWER_ROW": lambda i, j: i > j,
    "UPPER_DIAG_ROW": lambda i, j: i <= j,
    "LOWER_DIAG_ROW": lambda i, j: i >= j,
}


def read(body, nodes=NODES):
    return parse(Text(f"TYPE : TSP\nDIMENSION : {nodes}\n{body}", "file"))


def bound(instance):
    oracle = instance.relax()
    return -minimize(oracle, oracle.start, tol=1e-9).fun


@pytest.mark.parametrize("metric", METRICS)
def test_metrics(metric):
    size = 3 if "3D" in metric or "XRAY" in metric else 2
    points = (np.random.default_rng(1).uniform(-80, 80, (NODES, size)) * [2, 1, 1][:size]).round(2)
    lines = [f"{i + 1} {' '.join(map(str, point))}\n" for i, point in enumerate(points)]
    instance = read(f"EDGE_WEIGHT_TYPE : {metric}\nNODE_COORD_SECTION\n{''.join(reversed(lines))}")
    distances = np.array([[METRICS[metric](a, b) for b in points] for a in points])
    assert instance.matrix.size == 0
    assert bound(instance) == pytest.approx(subtour_bound(distances), rel=1e-8)


@pytest.fixture
def distances():
    upper = np.triu(np.random.default_rng(2).integers(1, 99, (NODES, NODES)), 1)
    return upper + upper.T


def explicit(distances, layout, more=""):
    listed = LAYOUTS[layout.replace("COL", "ROW")]
    places = [(i, j) for i in range(NODES) for j in range(NODES)]
    places = [(j, i) for i, j in places] if "COL" in layout else places
    numbers = " ".join(str(distances[place]) for place in places if listed(*place))
    return read(
        f"EDGE_WEIGHT_TYPE: EXPLICIT\nEDGE_WEIGHT_FORMAT: {layout}\n"
        f"{more}EDGE_WEIGHT_SECTION\n{numbers}\n"
    )


@pytest.mark.parametrize(
    "layout", [*LAYOUTS, *(name.replace("ROW", "COL") for name in list(LAYOUTS)[1:])]
)
def test_layouts(layout, distances):
    assert explicit(distances, layout).matrix.tolist() == distances.tolist()


@pytest.mark.parametrize("fixed", [[(0, 1)], [(2, 7), (3, 7)], [(0, 6), (0, 4), (4, 5), (1, 7)]])
def test_fixed_edges(fixed, distances):
    section = "FIXED_EDGES_SECTION\n" + "".join(f"{b + 1} {a + 1}\n" for a, b in fixed) + "-1\n"
    exact = subtour_bound(distances, fixed)
    assert exact > subtour_bound(distances)
    assert bound(explicit(distances, "UPPER_ROW", section)) == pytest.approx(exact, rel=1e-8)


SQUARE = "EDGE_WEIGHT_TYPE: EUC_2D\nNODE_COORD_SECTION\n1 0 0\n2 0 1\n3 1 1\n4 1 0\n"


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("TYPE: ATSP\n" + SQUARE, "line 3: TYPE ATSP is not supported"),
        (SQUARE.replace("EUC_2D", "SPECIAL"), "SPECIAL is not one of"),
        (SQUARE.replace("4 1 0", "2 1 0"), "line 8: node 2 is listed twice"),
        (SQUARE + "5 2 2\n", "line 9: 3 numbers are left over"),
        (
            SQUARE + "FIXED_EDGES_SECTION\n1 2\n2 3\n3 1\n-1",
            "line 12: no tour has the fixed edge 1-3",
        ),
        (SQUARE + "FIXED_EDGES_SECTION\n1 2\n", "ended by -1"),
        (SQUARE + "EDGE_DATA_SECTION\n1 2\n", "EDGE_DATA_SECTION is not supported"),
        ("DIMENSION: 5\n" + SQUARE, "both 4 and 5"),
    ],
)
def test_messages(body, message):
    with pytest.raises(InputError, match=message):
        read(body, 4)


def test_an_asymmetric_matrix_is_refused(distances):
    distances[2, 5] += 1
    with pytest.raises(InputError, match="3-6 differs from 6-3"):
        explicit(distances, "FULL_MATRIX")
