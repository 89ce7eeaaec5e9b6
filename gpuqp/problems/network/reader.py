"""Read the layouts `network` and `canad`."""

import numpy as np

from gpuqp.arrays import Floats, Ints
from gpuqp.problems.network.instance import Network, PerCommodityNetwork
from gpuqp.problems.numbers import MAX_MULTIPLIERS, SMALL, Numbers
from gpuqp.system.text import Resemblance

_HEADER, _PER_ARC, _PER_COMMODITY = 3, 7, 3  # numbers
_CANAD_ARC = 5
_TRIPLE = 3
CANAD_LINES = [_HEADER, _CANAD_ARC, _TRIPLE]  # the numbers on its first lines


def _check_sizes(numbers: Numbers, nodes: int, commodities: int, mentions: int) -> None:
    if nodes > max(SMALL, mentions):
        numbers.fail(0, f"the header claims {nodes:,} nodes, more than the file can mention")
    if nodes * commodities > MAX_MULTIPLIERS:
        numbers.fail(0, f"nodes × commodities is more than the limit of {MAX_MULTIPLIERS:,}")


def read(numbers: Numbers) -> Network:
    lines = numbers.first_line_lengths()
    if lines[:1] == [_HEADER]:
        whole_arc = lines[1:] == [_PER_ARC]
        numbers.resemblance = Resemblance.CERTAIN if whole_arc else Resemblance.POSSIBLE
    nodes = numbers.count(0, "nodes")
    arcs = numbers.count(1, "arcs")
    commodities = numbers.count(2, "commodities")
    size = _HEADER + _PER_ARC * arcs + _PER_COMMODITY * commodities
    numbers.require(size, f"{arcs:,} arcs and {commodities:,} commodities")
    numbers.require_end(size, "the last commodity")
    numbers.resemblance = Resemblance.CERTAIN
    _check_sizes(numbers, nodes, commodities, 2 * (arcs + commodities))
    arc = _HEADER + _PER_ARC * np.arange(arcs)
    commodity = _HEADER + _PER_ARC * arcs + _PER_COMMODITY * np.arange(commodities)
    return Network(
        nodes,
        tails=numbers.indices(arc, nodes, "tail node"),
        heads=numbers.indices(arc + 1, nodes, "head node"),
        unit_costs=numbers.values[arc + 2],
        capacities=numbers.nonnegative(arc + 3, "capacity"),
        fixed_costs=numbers.values[arc + 4],
        origins=numbers.indices(commodity, nodes, "origin node"),
        destinations=numbers.indices(commodity + 1, nodes, "destination node"),
        demands=numbers.nonnegative(commodity + 2, "demand"),
    )


def _walk_arcs(numbers: Numbers, arcs: int, commodities: int) -> tuple[Ints, int]:
    """Where each arc begins, and where the last one ends."""
    starts = []
    place = _HEADER
    for arc in range(arcs):
        numbers.require(place + _CANAD_ARC, f"arc {arc + 1:,} of {arcs:,}")
        count = numbers.count(place + _CANAD_ARC - 1, f"commodities of arc {arc + 1:,}", 0)
        if count > commodities:
            cause = f"arc {arc + 1:,} claims {count:,} commodities, not 0..{commodities:,}"
            numbers.fail(place + _CANAD_ARC - 1, cause)
        starts.append(place)
        place += _CANAD_ARC + _TRIPLE * count
    numbers.require(place + _TRIPLE, "the last arc and the supplies")
    return np.array(starts), place


def _refuse_repeats(numbers: Numbers, places: Ints, cells: Ints, what: str) -> None:
    repeats = np.setdiff1d(np.arange(len(cells)), np.unique(cells, return_index=True)[1])
    if len(repeats):
        numbers.fail(
            int(places[repeats[0]]),
            f"{what} has commodity {numbers.values[places[repeats[0]]]:g} twice",
        )


def _supplies(numbers: Numbers, first: int, nodes: int, commodities: int) -> Floats:
    """Nodes × commodities. Their sums show a file that was cut between two lines."""
    numbers.require(len(numbers) + (first - len(numbers)) % _TRIPLE, "the last supply")
    places = np.arange(first, len(numbers), _TRIPLE)
    supplies = np.zeros((nodes, commodities))
    kinds = numbers.indices(places, commodities, "commodity")
    at = numbers.indices(places + 1, nodes, "node")
    _refuse_repeats(numbers, places, at * commodities + kinds, "a node")
    supplies[at, kinds] = numbers.values[places + 2]
    if len(absent := np.setdiff1d(np.arange(commodities), kinds)):
        numbers.fail(len(numbers), f"the file ends without a supply of commodity {absent[0] + 1}")
    totals = supplies.sum(axis=0)
    if len(uneven := np.flatnonzero(abs(totals) > 1e-9 * abs(supplies).sum(axis=0))):
        cause = f"the supplies of commodity {uneven[0] + 1} add up to {totals[uneven[0]]:g}, not 0"
        numbers.fail(
            int(places[kinds == uneven[0]][-1]), f"{cause}; perhaps the file ends too early"
        )
    return supplies


def read_canad(numbers: Numbers) -> PerCommodityNetwork:
    """Read a network design instance in the Canad format.

    Each arc lists the commodities that may use it. A negative capacity is no limit.
    """
    lines = numbers.first_line_lengths()
    if lines[:1] == [_HEADER]:
        numbers.resemblance = Resemblance.CERTAIN if lines[1:] == [_CANAD_ARC] else Resemblance.NONE
    nodes = numbers.count(0, "nodes")
    arcs = numbers.count(1, "arcs")
    commodities = numbers.count(2, "commodities")
    starts, end = _walk_arcs(numbers, arcs, commodities)
    _check_sizes(numbers, nodes, commodities, len(numbers))
    if commodities > len(numbers) - end or arcs * commodities > MAX_MULTIPLIERS:
        cause = f"the file ends before the supplies of {commodities:,} commodities"
        too_many = f"arcs × commodities is more than the limit of {MAX_MULTIPLIERS:,}"
        numbers.fail(0, cause if commodities > len(numbers) - end else too_many)
    tails, heads = (
        numbers.indices(starts + k, nodes, f"{end} node") for k, end in enumerate(("tail", "head"))
    )
    counts = numbers.values[starts + _CANAD_ARC - 1].astype(np.int64)
    owners = np.repeat(np.arange(arcs), counts)
    places = (starts + _CANAD_ARC - _TRIPLE * (counts.cumsum() - counts))[owners]
    places += _TRIPLE * np.arange(len(owners))
    kinds = numbers.indices(places, commodities, "commodity")
    _refuse_repeats(numbers, places, owners * commodities + kinds, "an arc")
    supplies = _supplies(numbers, end, nodes, commodities)
    costs, limits = np.zeros((2, arcs, commodities))
    given, capacities = numbers.values[places + 2], numbers.values[starts + 3]
    costs[owners, kinds] = numbers.values[places + 1]
    limits[owners, kinds] = np.where(given < 0, supplies.clip(0).sum(axis=0)[kinds], given)
    capacities = np.where(capacities < 0, limits.sum(axis=1), capacities)
    fixed_costs = numbers.values[starts + 2]
    return PerCommodityNetwork(tails, heads, costs, limits, capacities, fixed_costs, supplies)
