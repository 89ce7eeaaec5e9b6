"""Recognise a file's format from its content, and read it."""

from collections.abc import Callable
from functools import partial

from gpuqp.errors import InputError
from gpuqp.problems.assignment import reader as assignment
from gpuqp.problems.covering import reader as covering
from gpuqp.problems.network import reader as network
from gpuqp.problems.numbers import Numbers, numbers_after_title
from gpuqp.problems.relaxation import Instance
from gpuqp.problems.tsp import reader as tsplib
from gpuqp.system.text import FormatError, Resemblance, Text

FORMATS = ("scp", "rail", "network", "gap", "tsp", "canad", "triples", "spp")
# Content that also fits another format counts as one of these only if it has their line breaks.
_SECOND_CHOICES = "canad", "triples"


def read_instance(
    path: str, format: str | None = None, *, problem: int | None = None, maximise: bool = False
) -> Instance:
    """Read a file, or standard input for "-". `problem` and `maximise` are for `gap` files."""
    return instance_in(Text.read(path), format, problem, maximise)


def instance_in(text: Text, format: str | None, problem: int | None, maximise: bool) -> Instance:
    instance = parse(text, format, problem, maximise)
    if (problem not in (None, 1) or maximise) and not isinstance(instance, assignment.Assignment):
        raise InputError(f"{text.name}: --problem and --maximise are only for gap files")
    return instance


def parse(
    text: Text, format: str | None = None, problem: int | None = None, maximise: bool = False
) -> Instance:
    if format == "tsp" or (format is None and tsplib.recognises(text)):
        return tsplib.read(text)
    readers: dict[str, Callable[[Numbers], Instance | list[assignment.Assignment]]] = {
        "scp": covering.read_by_rows,
        "rail": covering.read_by_columns,
        "network": network.read,
        "gap": partial(assignment.read, maximise=maximise),
        "canad": network.read_canad,
        "triples": covering.read_triples,
        "spp": covering.read_partitioning,
    }
    numbers = numbers_after_title(text)
    fits = {}
    faults = {}
    for name in [format] if format else [name for name in readers if name != "spp"]:
        numbers.resemblance = Resemblance.NONE
        try:
            fits[name] = readers[name](numbers)
            is_doubtful = name in _SECOND_CHOICES and numbers.resemblance < Resemblance.LIKELY
            if is_doubtful and len(fits) > 1:
                del fits[name]
        except FormatError as fault:
            faults[name] = fault
    if len(fits) > 1:
        raise InputError(
            f"{text.name}: the content fits {' and '.join(fits)}; choose with --format"
        )
    if not fits:
        raise faults[format] if format else _likeliest(faults, numbers)
    if "canad" in faults and numbers.first_line_lengths(3) == network.CANAD_LINES:
        raise _likeliest(faults, numbers)  # it was cut where its count of numbers fits another
    (found,) = fits.values()
    return assignment.pick(found, problem, text.name) if isinstance(found, list) else found


def _likeliest(faults: dict[str, FormatError], numbers: Numbers) -> InputError:
    name, fault = max(faults.items(), key=lambda pair: pair[1].resemblance)
    if fault.resemblance is Resemblance.NONE:
        numbers.fail(
            0, f"unknown format: none of {', '.join(FORMATS[:-1])} fits; --format says why"
        )
    return InputError(f"{fault} (read as {name}; --format chooses another)")
