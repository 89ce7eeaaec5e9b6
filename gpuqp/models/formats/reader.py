"""Read a model's file, whichever of the two formats it has."""

from dataclasses import replace

from gpuqp.models.formats import lp, mps
from gpuqp.models.formats.draft import Draft, ModelFile
from gpuqp.models.formats.recognition import model_format
from gpuqp.system.clock import OutOfTimeError
from gpuqp.system.text import Text

_READERS = {"mps": mps.read, "lp": lp.read}


def read_model(text: Text, format: str | None = None, maximise: bool = False) -> ModelFile:
    """Read an MPS or LP file.

    With `maximise`, the objective is maximised whatever the file says.
    """
    format = format or model_format(text)
    if format is None:
        is_empty = not text.content.strip()
        text.fail(0, "the file is empty" if is_empty else "this is no MPS or LP file, or it is cut")
    drafts: list[Draft] = []

    def new_draft() -> Draft:
        drafts[:] = [Draft(text)]
        return drafts[0]

    try:
        file = _READERS[format](new_draft)
    except OutOfTimeError as error:
        error.maximise = maximise or drafts[0].maximise
        raise
    if maximise and not file.named.maximise:
        model = file.named.model
        negated = replace(model, costs=-model.costs, offset=-model.offset)
        file.named = replace(file.named, model=negated, maximise=True)
    return file
