"""Read what the command line names. None of this imports Numba before the files have been read."""

from __future__ import annotations

from argparse import Namespace
from typing import TYPE_CHECKING

from gpuqp.errors import InputError
from gpuqp.models.formats import recognition
from gpuqp.problems import Instance, network
from gpuqp.problems.formats import instance_in
from gpuqp.system.text import Text

if TYPE_CHECKING:  # models import scipy.sparse, which an instance need not wait for
    from gpuqp.models.decomposition.base import Decomposition

DEMO_SIZES = 30, 400, 400  # nodes, arcs and commodities: 12,000 multipliers
_MODEL_FORMATS = "mps", "lp"
_MODEL_FLAGS = (
    "relax",
    "blocks",
    "stages",
    "scenarios",
    "solution",
    "write_blocks",
    "incumbent",
    "primal_tol",
)


def _follow_list(text: Text, arguments: Namespace) -> Text:
    """The core, if the file is a list of an SMPS program's files.

    The flags are set to the others, which also keeps them from being overwritten.
    """
    listed = recognition.listed_files(text, arguments.file)
    if listed is None:
        return text
    arguments.core, stages, scenarios = listed
    arguments.stages = arguments.stages or stages
    arguments.scenarios = arguments.scenarios or scenarios
    return Text.read(arguments.core)


def load(arguments: Namespace) -> Instance | Decomposition:
    if arguments.file is None:
        return network.generate(*DEMO_SIZES)
    text = _follow_list(Text.read(arguments.file), arguments)
    flags = [flag for flag in _MODEL_FLAGS if getattr(arguments, flag) is not None]
    format = arguments.format
    if format in _MODEL_FORMATS or (format is None and (flags or recognition.model_format(text))):
        from gpuqp.cli.model_inputs import load_model

        return load_model(text, arguments)
    if flags:
        raise InputError(
            f"{text.name}: --{flags[0].replace('_', '-')} is only for MPS and LP files"
        )
    return instance_in(text, format, arguments.problem, arguments.maximise)
