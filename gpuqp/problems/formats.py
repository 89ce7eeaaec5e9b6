"""Recognise a file's format from its content, and read it."""

from collections.abc import Callable
from functools import partial

from gpuqp.errors import InputError
from gpuqp.problems import assignment, covering, network, tsplib
from gpuqp.problems.relaxation import Instance
from gpuqp.problems.text import FormatError, Numbers, Resemblance, Text

FORMATS = ("scp", "rail", "network", "gap", "tsp")


def read_instance(
    path: str, format: str | None = None, *, problem: int | None = None, maximise: bool = False
) -> Instance:
    """Read a file, or standard input for "-". `problem` and `maximise` are for `gap` files."""
    instance = parse(Text.read(path), format, problem, maximise)
    if (problem not in (None, 1) or maximise) and not isinstance(instance, assignment.Assignment):
        raise InputError(f"{path}: --problem and --maximise are only for gap files")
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
    }
    numbers, fits, faults = text.numbers_after_title(), {}, {}
    for name in readers if format is None else [format]:
        numbers.resemblance = Resemblance.NONE
        try:
            fits[name] = readers[name](numbers)
        except FormatError as fault:
            faults[name] = fault
    if len(fits) > 1:
        raise InputError(
            f"{text.name}: the content fits {' and '.join(fits)}; choose with --format"
        )
    if not fits:
        raise faults[format] if format else _likeliest(faults, numbers)
    (found,) = fits.values()
    return assignment.pick(found, problem, text.name) if isinstance(found, list) else found


def _likeliest(faults: dict[str, FormatError], numbers: Numbers) -> InputError:
    name, fault = max(faults.items(), key=lambda pair: pair[1].resemblance)
    if fault.resemblance is Resemblance.NONE:
        numbers.fail(0, f"unknown format: none of {', '.join(FORMATS)} fits; --format says why")
    return InputError(f"{fault} (read as {name}; --format chooses another)")
