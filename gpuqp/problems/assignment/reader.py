"""Read OR-Library's files of one or several problems."""

import numpy as np

from gpuqp.arrays import Ints
from gpuqp.errors import InputError
from gpuqp.problems.assignment.instance import Assignment
from gpuqp.problems.numbers import Numbers
from gpuqp.system.text import FormatError, Resemblance

MAX_TABLE = 10**9  # jobs × capacity: about the most states that a knapsack can meet
_MAX_DECIMALS = 6  # of a weight


def _whole_weights(numbers: Numbers, first: int, agents: int, jobs: int) -> tuple[Ints, Ints]:
    """Weights and capacities, scaled for each agent to the smallest equivalent integers."""
    places = first + np.arange(agents * jobs)
    weights = numbers.nonnegative(places, "weight").reshape(agents, jobs)
    capacities = numbers.nonnegative(places[-1] + 1 + np.arange(agents), "capacity")
    for decimals in range(_MAX_DECIMALS + 1):
        scaled = weights * 10**decimals
        inexact = (abs(scaled - scaled.round()) > 1e-13 * scaled) | (scaled * jobs > 2**53)
        if not inexact.any():
            break
    else:
        cause = f"a weight is too large or has more than {_MAX_DECIMALS} decimals"
        numbers.fail(first + int(inexact.argmax()), cause)
    whole = scaled.round().astype(np.int64)
    units = np.maximum(np.gcd.reduce(whole, axis=1), 1)
    room = np.minimum(capacities * 10**decimals * (1 + 1e-15), whole.sum(axis=1)) // units
    if (room.max() + 1) * jobs > MAX_TABLE:
        cause = f"jobs × capacity is more than the limit of {MAX_TABLE:,}; use coarser weights"
        numbers.fail(int(places[-1] + 1 + room.argmax()), cause)
    return whole // units[:, None], room.astype(np.int64)


def _read_problems(numbers: Numbers, place: int, count: int, maximise: bool) -> list[Assignment]:
    shapes = []
    for _ in range(count):
        agents = numbers.count(place, "agents")
        jobs = numbers.count(place + 1, "jobs")
        shapes.append((place + 2, agents, jobs))
        place += 2 + 2 * agents * jobs + agents
        if numbers.resemblance is Resemblance.POSSIBLE and 0.25 < len(numbers) / place < 2:
            numbers.resemblance = Resemblance.PLAUSIBLE
        numbers.require(place, f"{agents:,} agents and {jobs:,} jobs")
    numbers.require_end(place, "the capacities")
    numbers.resemblance = Resemblance.CERTAIN
    problems = []
    for first, agents, jobs in shapes:
        costs = numbers.values[first : first + agents * jobs].reshape(agents, jobs)
        weights = _whole_weights(numbers, first + agents * jobs, agents, jobs)
        problems.append(Assignment(-costs if maximise else costs.copy(), *weights))
    return problems


def read(numbers: Numbers, maximise: bool = False) -> list[Assignment]:
    """One problem, or OR-Library's layout of a count and then that many."""
    lines = numbers.first_line_lengths()

    def single() -> list[Assignment]:
        numbers.resemblance = Resemblance.POSSIBLE if lines[:1] == [2] else Resemblance.NONE
        return _read_problems(numbers, 0, 1, maximise)

    def several() -> list[Assignment]:
        numbers.resemblance = Resemblance.LIKELY if lines == [1, 2] else Resemblance.NONE
        return _read_problems(numbers, 1, numbers.count(0, "problems"), maximise)

    expected, other = (several, single) if lines == [1, 2] else (single, several)
    try:
        return expected()
    except FormatError as fault:
        try:
            return other()  # line breaks carry no meaning
        except FormatError:
            raise fault from None


def pick(problems: list[Assignment], number: int | None, file: str) -> Assignment:
    count = len(problems)
    if number is None and count > 1:
        raise InputError(f"{file}: holds {count} problems; choose one with --problem 1..{count}")
    if number is not None and not 1 <= number <= count:
        raise InputError(f"{file}: has no problem {number}; choose from 1..{count}")
    return problems[(number or 1) - 1]
