"""Read what the command line names, with its companion files. None of this imports Numba."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from gpuqp.errors import InputError
from gpuqp.models.formats import recognition
from gpuqp.problems import Instance, network
from gpuqp.problems.formats import instance_in
from gpuqp.system.stderr import say
from gpuqp.system.text import Text

if TYPE_CHECKING:  # models import scipy.sparse, which an instance need not wait for
    from gpuqp.models.decomposition.base import Decomposition

DEMO_SIZES = 30, 400, 400  # nodes, arcs and commodities: 12,000 multipliers
_MODEL_FORMATS = "mps", "lp"
_ENDINGS = {
    "blocks": recognition.BLOCK_ENDINGS,
    "stages": recognition.STAGE_ENDINGS,
    "scenarios": recognition.SCENARIO_ENDINGS,
}
_REMEDY = "give --relax PATTERN or --blocks FILE, or --stages and --scenarios"


def _use_companion(arguments: Namespace, flag: str) -> None:
    """The flag is set, so that the file is also kept from being overwritten."""
    if getattr(arguments, flag) is not None:
        return
    found = recognition.companions(arguments.file, _ENDINGS[flag])
    if len(found) != 1:
        cause = f"{' and '.join(file.name for file in found)} lie" if found else "no such file lies"
        raise InputError(f"{arguments.file}: give --{flag} FILE, since {cause} beside it")
    setattr(arguments, flag, str(found[0]))
    say(f"using --{flag} {found[0]}")


def _is_stochastic(arguments: Namespace) -> bool:
    by_rows = [flag for flag in ("blocks", "relax") if getattr(arguments, flag) is not None]
    by_scenarios = arguments.stages is not None or arguments.scenarios is not None
    if len(by_rows) + by_scenarios > 1:
        raise InputError("give only one of --blocks, --relax, and --stages with --scenarios")
    if by_rows or by_scenarios:
        return by_scenarios
    blocks, stages, scenarios = (
        recognition.companions(arguments.file, endings) for endings in _ENDINGS.values()
    )
    if bool(blocks) == bool(stages or scenarios):
        raise InputError(f"{arguments.file}: it is not clear what to relax; {_REMEDY}")
    return not blocks


def _decompose(text: Text, arguments: Namespace) -> Decomposition:
    from gpuqp.models.decomposition.by_rows import RowDecomposition
    from gpuqp.models.formats import block_files, reader, smps
    from gpuqp.models.stochastic import scenarios

    if arguments.problem not in (None, 1) or arguments.maximise:
        raise InputError(f"{text.name}: --problem and --maximise are only for gap files")
    named = reader.read_model(text, arguments.format)
    if _is_stochastic(arguments):
        _use_companion(arguments, "stages")
        _use_companion(arguments, "scenarios")
        core = smps.Core(named, text)
        first_stage = smps.read_first_stage(Text.read(arguments.stages), core)
        distribution = smps.read_distribution(Text.read(arguments.scenarios), core)
        return scenarios.ScenarioDecomposition(core, first_stage, distribution)
    if arguments.relax is not None:
        return RowDecomposition(named, block_files.from_rows(named, arguments.relax))
    _use_companion(arguments, "blocks")
    return RowDecomposition(named, block_files.from_file(named, arguments.blocks))


def load(arguments: Namespace) -> Instance | Decomposition:
    if arguments.file is None:
        return network.generate(*DEMO_SIZES)
    text, format = Text.read(arguments.file), arguments.format
    flags = [flag for flag in ("relax", *_ENDINGS) if getattr(arguments, flag) is not None]
    if format in _MODEL_FORMATS or (format is None and (flags or recognition.model_format(text))):
        return _decompose(text, arguments)
    if flags:
        raise InputError(f"{text.name}: --{flags[0]} is only for MPS and LP files")
    return instance_in(text, format, arguments.problem, arguments.maximise)
