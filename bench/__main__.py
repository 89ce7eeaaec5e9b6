"""Run the benchmarks and print their tables in Markdown."""

import argparse
import os
import platform
import sys
import time
from dataclasses import replace
from importlib import import_module, metadata
from pathlib import Path

# Some machines pin OpenBLAS to an old kernel, which would slow the unit and the peers.
for _variable in ("OPENBLAS_CORETYPE", "OPENBLAS_L2_SIZE"):
    os.environ.pop(_variable, None)

SECTIONS = (
    "lp_solvers",
    "by_block",
    "stocks",
    "first_order",
    "own_oracle",
    "edited_starts",
    "large",
    "warm_step",
    "components",
    "oracle_calls",
    "recorded_masters",
    "end_to_end",
    "earlier_commit",
    "netlib",
    "models",
    "race",
    "kernels",
    "memory",
    "commands",
    "sharding",
)
_WITHOUT_FILES = (
    "by_block",
    "stocks",
    "own_oracle",
    "edited_starts",
    "large",
    "warm_step",
    "components",
    "kernels",
    "memory",
    "sharding",
)
_PACKAGES = "numpy", "scipy", "numba", "daqp", "piqp", "clarabel", "highspy"


def _parse() -> argparse.Namespace:
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("sections", nargs="*", metavar="SECTION", help=f"of {', '.join(SECTIONS)}")
    parser.add_argument("--device", default="cpu", help="cpu (default), cuda or cuda:N")
    parser.add_argument("--quick", action="store_true", help="tiny sizes, to check for errors")
    usual = Path(__file__).parents[2] / "shared" / "instances"
    parser.add_argument(
        "--instances", type=Path, default=usual, help="the folder with reference.csv"
    )
    parser.add_argument("--commit", help="the one that the section earlier_commit compares with")
    parser.add_argument(
        "--race",
        type=Path,
        action="append",
        default=[],
        metavar="FILE.mps",
        help="a further model for the section race; its rows link_* are relaxed",
    )
    parser.add_argument("--plot", type=Path, metavar="FILE.png", help="draw the oracle calls")
    arguments = parser.parse_args()
    if unknown := set(arguments.sections) - set(SECTIONS):
        parser.error(f"there is no section {min(unknown)}")
    if arguments.plot and arguments.sections and "oracle_calls" not in arguments.sections:
        parser.error("--plot needs the section oracle_calls")
    return arguments


def main() -> None:
    arguments = _parse()
    from bench.common import Setting, hardware
    from gpuqp import GpuqpError
    from gpuqp.backend import select_backend
    from gpuqp.precompile import precompile

    try:
        backend = select_backend(arguments.device)[0]
    except GpuqpError as error:
        sys.exit(f"bench: {error}")
    if "Emulated" in (machine := hardware(backend)):
        sys.exit("bench: refusing to time the emulator, whose speed says nothing about a GPU")
    versions = ", ".join(f"{name} {metadata.version(name)}" for name in _PACKAGES)
    print(f"{machine}. Python {platform.python_version()}, {versions}.\n")
    start = time.perf_counter()
    precompile(backend.name)
    seconds = time.perf_counter() - start
    print(f"Compiling or loading the kernels took {seconds:.1f} s, which no table includes.\n")
    setting = Setting(
        backend, arguments.quick, arguments.instances, arguments.commit, arguments.race
    )
    tables = []
    has_files = arguments.quick or (arguments.instances / "reference.csv").exists()
    backends = [backend] if backend.name == "cpu" else [backend, select_backend("cpu")[0]]
    for section in arguments.sections or SECTIONS:
        if not has_files and section not in _WITHOUT_FILES:
            print(f"{section} is skipped: it needs the public instances; see --instances.\n")
            continue
        # On a GPU the same runs follow on this machine's CPU, for comparison.
        for where in backends:
            with where.scope():
                for table in import_module(f"bench.{section}").run(replace(setting, backend=where)):
                    table.title += f", on {where.name}"
                    print(table, flush=True)
                    if where is backend:
                        tables.append(table)
    if arguments.plot and has_files:
        import_module("bench.figure").draw(tables, arguments.plot)


if __name__ == "__main__":
    main()
