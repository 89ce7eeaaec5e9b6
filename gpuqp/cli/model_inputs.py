"""Read a model with its companion files, and decompose it."""

import math
from argparse import Namespace

from gpuqp.errors import InputError
from gpuqp.models.decomposition.base import Decomposition
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.decomposition.partition import Partition, from_rows
from gpuqp.models.detection.choice import describe_relaxed, find_blocks
from gpuqp.models.formats import recognition
from gpuqp.models.formats.block_files import read_blocks
from gpuqp.models.formats.reader import read_model
from gpuqp.models.loading import decompose_by_scenario, sense_on_time_out
from gpuqp.models.model import NamedModel
from gpuqp.system import files
from gpuqp.system.clock import Deadline
from gpuqp.system.stderr import say
from gpuqp.system.text import Text

_ENDINGS = {
    "blocks": recognition.BLOCK_ENDINGS,
    "stages": recognition.STAGE_ENDINGS,
    "scenarios": recognition.SCENARIO_ENDINGS,
}
_REMEDY = "give --relax PATTERN or --blocks FILE, or --stages and --scenarios"


def _use_companion(arguments: Namespace, flag: str, endings: tuple[str, ...]) -> None:
    """The flag is set, so that the file is also kept from being overwritten."""
    if getattr(arguments, flag) is not None:
        return
    found = recognition.companions(arguments.file, endings)
    if len(found) != 1:
        cause = f"{' and '.join(file.name for file in found)} lie" if found else "no such file lies"
        raise InputError(f"{arguments.file}: give --{flag} FILE, since {cause} beside it")
    setattr(arguments, flag, str(found[0]))
    say(f"using --{flag} {found[0]}")


def _is_stochastic(arguments: Namespace) -> bool:
    by_scenarios = arguments.stages is not None or arguments.scenarios is not None
    ways = [by_scenarios, arguments.blocks is not None, arguments.relax is not None]
    if ways.count(True) > 1:
        raise InputError("give only one of --blocks, --relax, and --stages with --scenarios")
    if any(ways):
        return by_scenarios
    beside = {flag: recognition.companions(arguments.file, _ENDINGS[flag]) for flag in _ENDINGS}
    has_scenarios = bool(beside["stages"] or beside["scenarios"])
    if beside["blocks"] and has_scenarios:
        raise InputError(f"{arguments.file}: it is not clear what to relax; {_REMEDY}")
    return has_scenarios


def _partition(
    named: NamedModel, arguments: Namespace, deadline: Deadline, time_limit: float
) -> Partition:
    if arguments.relax is not None:
        return from_rows(named, arguments.relax)
    for endings in (recognition.BLOCK_ENDINGS, recognition.COLUMN_BLOCK_ENDINGS):
        beside = recognition.companions(arguments.file, endings)
        written = arguments.write_blocks
        if beside and not (written and any(files.is_same_file(written, one) for one in beside)):
            _use_companion(arguments, "blocks", endings)
    if arguments.blocks is not None:
        return read_blocks(named, arguments.blocks, deadline)
    partition = find_blocks(named, time_limit)
    say(describe_relaxed(named, partition))
    return partition


def load_model(text: Text, arguments: Namespace) -> Decomposition:
    if arguments.problem not in (None, 1):
        raise InputError(f"{text.name}: --problem is only for gap files")
    time_limit = math.inf if arguments.time_limit is None else arguments.time_limit
    text.deadline = deadline = Deadline(arguments.began + time_limit)
    file = read_model(text, arguments.format, arguments.maximise)
    with sense_on_time_out(file.named):
        if not _is_stochastic(arguments):
            partition = _partition(file.named, arguments, deadline, time_limit)
            return RowDecomposition(file.named, partition, deadline)
        for flag in ("write_blocks", "incumbent", "primal_tol"):
            if getattr(arguments, flag) is not None:
                raise InputError(f"--{flag.replace('_', '-')} is not for scenarios; leave it out")
        _use_companion(arguments, "stages", _ENDINGS["stages"])
        _use_companion(arguments, "scenarios", _ENDINGS["scenarios"])
        return decompose_by_scenario(file, arguments.stages, arguments.scenarios, deadline)
