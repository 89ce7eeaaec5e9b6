"""The commands and their options."""

import argparse
import math
import re
from collections.abc import Callable
from pathlib import Path
from typing import Any, NoReturn

from gpuqp import __version__

_SOLVE_TOL = 1e-6
_DEMO_TOL = 1e-3


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        super().__init__(allow_abbrev=False, **settings)  # a later option must not break a script
        # argparse takes -1e3 for an option.
        self._negative_number_matcher = re.compile(r"-\.?\d|-inf", re.IGNORECASE)

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"gpuqp: {message} (see {self.prog} --help)\n")


def _number(kind: type, what: str, accepts: Callable[[float], bool]) -> Callable[[str], Any]:
    def convert(text: str) -> Any:
        try:
            if accepts(value := kind(text)):
                return value
        except ValueError:
            pass
        raise argparse.ArgumentTypeError(f"{text!r} is not {what}")

    return convert


def _whole(least: int) -> Callable[[str], Any]:
    return _number(int, f"a whole number of at least {least}", lambda value: value >= least)


_positive = _number(float, "a positive number", lambda value: 0 < value < math.inf)


def _add_solver_options(parser: argparse.ArgumentParser, tol: float) -> None:
    seconds = _number(float, "a number of seconds", lambda value: value >= 0)
    finite = _number(float, "a finite number", math.isfinite)
    add = parser.add_argument
    add(
        "--tol", type=_positive, default=tol, metavar="T", help="relative gap (default %(default)g)"
    )
    add("--target", type=finite, metavar="BOUND", help="stop once the bound is this good")
    add("--time-limit", type=seconds, metavar="S", help="stop after S seconds")
    add("--max-iter", type=_whole(0), metavar="N", help="stop after N iterations")
    add("--max-bundle", type=_whole(2), metavar="M", help="keep at most M cuts")
    add("--device", default="auto", metavar="D", help="auto (default), cpu, cuda or cuda:N")
    add("--json", action="store_true", help="print one JSON object")
    add("--output", type=Path, metavar="FILE.npz", help="save multipliers and the primal solution")
    add("--plot", type=Path, metavar="FILE.png", help="draw the run (needs matplotlib)")
    add("--log", type=Path, metavar="FILE", help="append the progress there, as lines of JSON")
    add("--checkpoint", type=Path, metavar="FILE", help="save the run there, and resume from it")
    add("--mpi", action="store_true", help="shard the multipliers over the ranks of mpiexec")


def _add_model_options(parser: argparse.ArgumentParser) -> None:
    add = parser.add_argument_group(
        "for MPS and LP models, whose blocks are found by default"
    ).add_argument
    add("--blocks", metavar="FILE", help="a .dec, .blk or .block file")
    add("--relax", action="extend", nargs="+", metavar="PATTERN", help="rows to relax, as 'cap_*'")
    add("--write-blocks", type=Path, metavar="FILE.dec", help="save the blocks in use")
    add("--solution", type=Path, metavar="FILE", help="also find a solution, and save it there")
    add(
        "--incumbent",
        metavar="FILE",
        help="a known solution, whole or in part, as --solution writes",
    )
    add(
        "--primal-tol",
        type=_positive,
        metavar="T",
        help="end only with a primal point this feasible",
    )
    add("--stages", metavar="FILE", help="the time file of an SMPS program")
    add("--scenarios", metavar="FILE", help="its stoch file")
    add("--workers", type=_whole(1), metavar="N", help="threads for blocks (default: all cores)")


def build_parser() -> argparse.ArgumentParser:
    parser = _Parser(prog="gpuqp", description="Lagrangian bounds by a proximal bundle method.")
    parser.add_argument("--version", action="version", version=f"gpuqp {__version__}")
    commands = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    solve = commands.add_parser("solve", help="bound the model or instance in a file")
    add = solve.add_argument
    add(
        "file", metavar="FILE", help="a model or an instance, plain or gzipped; - is standard input"
    )
    formats = ["mps", "lp", "scp", "rail", "network", "gap", "tsp", "canad", "triples", "spp"]
    add("--format", choices=formats, help="by default it is recognised from the content")
    add(
        "--problem",
        type=_whole(1),
        metavar="N",
        help="which problem of a gap file that has several",
    )
    add(
        "--maximise",
        "--maximize",
        action="store_true",
        help="the objective, whatever the file says",
    )
    _add_model_options(solve)
    _add_solver_options(solve, _SOLVE_TOL)
    demo = commands.add_parser("demo", help="generate a large network design instance and bound it")
    _add_solver_options(demo, _DEMO_TOL)
    demo.set_defaults(file=None, maximise=False)
    commands.add_parser("info", help="show versions, devices, and why CUDA is or is not in use")
    return parser
