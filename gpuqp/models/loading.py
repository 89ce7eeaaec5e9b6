"""From what the user has to a decomposition, within the time limit."""

import os
import sys
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from gpuqp.arrays import Ints
from gpuqp.errors import InputError
from gpuqp.models.decomposition.by_rows import RowDecomposition
from gpuqp.models.decomposition.partition import Partition, from_rows
from gpuqp.models.detection.choice import find_blocks
from gpuqp.models.formats import objects, recognition
from gpuqp.models.formats.block_files import read_blocks
from gpuqp.models.formats.draft import ModelFile
from gpuqp.models.formats.live.source import Source
from gpuqp.models.formats.reader import read_model
from gpuqp.models.formats.smps.distribution import read_distribution
from gpuqp.models.formats.smps.stages import read_first_stage
from gpuqp.models.model import NamedModel
from gpuqp.models.pricer import Pricer, claimants, claimed_columns
from gpuqp.models.stochastic.scenarios import ScenarioDecomposition
from gpuqp.system.clock import NEVER, Deadline, OutOfTimeError
from gpuqp.system.text import Text


@contextmanager
def sense_on_time_out(named: NamedModel) -> Iterator[None]:
    try:
        yield
    except OutOfTimeError as error:
        error.maximise = named.maximise
        raise


def _named_model(model: Any, deadline: Deadline) -> NamedModel:
    if isinstance(model, NamedModel):
        return model
    if isinstance(model, str | os.PathLike):
        return read_model(Text.read(os.fspath(model), deadline=deadline)).named
    if isinstance(model, Mapping):
        return objects.from_milp(model)
    if (highspy := sys.modules.get("highspy")) and isinstance(model, highspy.Highs):
        return objects.from_highs(model)
    kinds = "a path, a PuLP or Pyomo model, a highspy.Highs, or a mapping of milp's arguments"
    raise InputError(f"model must be {kinds}, not {type(model).__name__}")


def _is_path(relax: Any, named: NamedModel) -> bool:
    if not isinstance(relax, str) or relax in named.row_names:
        return isinstance(relax, os.PathLike)
    endings = recognition.BLOCK_ENDINGS + recognition.COLUMN_BLOCK_ENDINGS
    return recognition.ending_of(relax) in endings or os.path.isfile(relax)


def _partition(
    named: NamedModel, relax: Any, deadline: Deadline, time_limit: float, claims: list[Ints]
) -> Partition:
    if relax is None:
        by_column = claimants(claims, len(named.column_names)) if claims else None
        return find_blocks(named, time_limit, by_column)
    if _is_path(relax, named):
        return read_blocks(named, os.fspath(relax), deadline)
    return from_rows(named, relax)


def decompose(
    model: Any,
    relax: Any,
    deadline: Deadline = NEVER,
    time_limit: float = float("inf"),
    pricers: Sequence[Pricer] = (),
    source: Source | None = None,
) -> RowDecomposition:
    """Read and decompose the arguments of `dual_bound`. `source` is that of a live model."""
    named = _named_model(model, deadline)
    claims = claimed_columns(pricers, named, source)
    with sense_on_time_out(named):
        partition = _partition(named, relax, deadline, time_limit, claims)
        return RowDecomposition(named, partition, deadline, claims=claims)


def decompose_by_scenario(
    core: ModelFile, stages: str, scenarios: str, deadline: Deadline = NEVER
) -> ScenarioDecomposition:
    first_stage = read_first_stage(Text.read(stages, deadline=deadline), core)
    distribution = read_distribution(Text.read(scenarios, deadline=deadline), core)
    return ScenarioDecomposition(core, first_stage, distribution, deadline)
