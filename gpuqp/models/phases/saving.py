"""A search's checkpoint: the state, and the ascent's cuts."""

import math

from gpuqp.bundle.method.region import Region
from gpuqp.bundle.saving.checkpoint import Checkpoint, Saved
from gpuqp.bundle.saving.snapshot import Snapshot
from gpuqp.models.context import Context

FIRST_PROVEN_VERSION = 3  # an earlier checkpoint's bound may rest on an inexact solve


class Saving:
    """The fingerprint vouches for the file. Without a path, nothing is read or written."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._checkpoint: Checkpoint | None = None
        self.saved: Saved | None = None

    def load(self) -> None:
        context = self._context
        path = context.request.options.checkpoint
        if path is None:
            return
        lower, upper, rhs = (part[context.mine] for part in context.problem.stated_multipliers)
        stated = Region(context.backend, context.ranks, (lower, upper), -rhs, None)
        checkpoint = Checkpoint(path, stated, context.problem.fingerprint())
        try:
            self.saved = checkpoint.load()
        except BaseException:
            checkpoint.close()
            raise
        self._checkpoint = checkpoint

    @property
    def cuts(self) -> Snapshot | None:
        """The cuts as they were loaded. They can be read until `close`."""
        return None if self.saved is None else self.saved.snapshot

    def drop_cuts(self) -> None:
        if self.saved is not None:
            self.saved = self.saved._replace(snapshot=None)

    @property
    def is_due(self) -> bool:
        return self._checkpoint is not None and self._context.ranks.any(self._checkpoint.due)

    @property
    def is_wanted(self) -> bool:
        return self._checkpoint is not None

    def save(self, cuts: Snapshot | None) -> None:
        """Write the checkpoint.

        Without new cuts, those that were loaded are kept. A bound that rests on a user's pricer is
        not saved, since that may yet be refuted.
        """
        state = self._context.state
        bound = -math.inf if self._context.words else state.bound
        if self._checkpoint is not None:
            self._checkpoint.save(cuts or self.cuts, state.multipliers, -bound, state.solution)

    def close(self) -> None:
        if self._checkpoint is not None:
            self._checkpoint.close()
