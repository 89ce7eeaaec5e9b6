"""Ranks over MPI. Only this module and the command line's --mpi import mpi4py.

Every operation starts with a check-in: a reduction of one flag. A rank that fails, wherever it
is, checks in with the flag set. The others meet that in whichever operation they come to next,
and all raise the same error.
"""

from __future__ import annotations

import pickle
import sys
import time
import uuid
from collections.abc import Callable, Sequence
from typing import Any, TypeVar, cast

import numpy as np
from mpi4py import MPI
from mpi4py.util import pkl5

from gpuqp.arrays import Floats
from gpuqp.backend.ranks import Ranks
from gpuqp.errors import GpuqpError, InputError

T = TypeVar("T")
PATIENCE = 20.0  # the least seconds that a failed rank waits for the others
_KEY = MPI.Comm.Create_keyval(delete_fn=lambda _comm, _key, ranks: ranks.free())


def _portable(error: BaseException) -> BaseException:
    try:
        return pickle.loads(pickle.dumps(error))
    except Exception:
        return GpuqpError(f"{type(error).__name__}: {error}")


class MpiRanks(Ranks):
    def __init__(self, comm: Any) -> None:
        # Our messages must not match those of the caller's oracle, and may be larger than 2 GiB.
        self._comm = pkl5.Intracomm(comm.Dup())
        # Marks an error that each of these ranks has already, and those raised from it.
        self._mark = f"_gpuqp_shared_{uuid.uuid4().hex}"
        self.rank = comm.Get_rank()
        self.size = comm.Get_size()
        node = self._comm.Split_type(MPI.COMM_TYPE_SHARED)
        self.rank_in_node = node.Get_rank()
        self.size_of_node = node.Get_size()
        self._node = node.bcast(self.rank)  # named by its first rank
        node.Free()
        self._patience = PATIENCE
        self._flags = np.zeros(2, np.int32)  # has failed; the argument of `any`

    @classmethod
    def of(cls, comm: Any) -> MpiRanks:
        """The one instance for a communicator, freed with it: MPI has few duplicates to give."""
        if not isinstance(comm, MPI.Intracomm) or comm == MPI.COMM_NULL:
            raise InputError(f"comm must be an mpi4py intracommunicator, not {comm!r}")
        if comm.Get_attr(_KEY) is None:
            comm.Set_attr(_KEY, cls(comm))
        return cast(MpiRanks, comm.Get_attr(_KEY))

    def free(self) -> None:
        self._comm.Free()

    def _post(self, failed: bool, flag: bool) -> Any:
        self._flags[:] = failed, flag
        return self._comm.Iallreduce(MPI.IN_PLACE, self._flags, MPI.MAX)

    def any(self, flag: bool) -> bool:
        self._post(False, flag).Wait()
        if self._flags[0]:
            error = next(error for error in self._comm.allgather(None) if error is not None)
            setattr(error, self._mark, True)
            raise error
        return bool(self._flags[1])

    def check_in(self) -> None:
        self.any(False)

    def share_failure(self, error: BaseException) -> None:
        if hasattr(error, self._mark) or hasattr(error.__cause__, self._mark):
            setattr(error, self._mark, True)
            return
        request = self._post(True, False)
        deadline = time.monotonic() + self._patience
        while not request.Test():
            if time.monotonic() > deadline:
                # The others are in a collective of the oracle's own, which this rank has left.
                print(f"gpuqp: rank {self.rank} failed alone: {error}", file=sys.stderr, flush=True)
                self._comm.Abort(1)
            time.sleep(0.001)
        self._comm.allgather(_portable(error))
        setattr(error, self._mark, True)

    def expect_delay(self, seconds: float) -> None:
        self._patience = max(self._patience, 10 * seconds)

    def sum(self, values: Floats) -> Floats:
        # MPI does not promise that Allreduce rounds alike on every rank.
        self.check_in()
        total = np.empty(values.shape)
        self._comm.Reduce(np.ascontiguousarray(values), total, MPI.SUM)
        self._comm.Bcast(total)
        return total

    def sharing(self, device: str) -> int:
        return self.all_gather((self._node, device)).count((self._node, device))

    def all_gather(self, value: T) -> list[T]:
        self.check_in()
        return self._comm.allgather(value)

    def gather(self, value: T) -> list[T]:
        self.check_in()
        return self._comm.gather(value) or []

    def scatter(self, values: Sequence[T]) -> T:
        self.check_in()
        return self._comm.scatter(values)

    def exchange(self, values: Sequence[T]) -> list[T]:
        self.check_in()
        return self._comm.alltoall(values)

    def broadcast(self, value: T) -> T:
        self.check_in()
        return self._comm.bcast(value)

    def on_root(self, function: Callable[[], T]) -> T:
        result: Any = function() if self.rank == 0 else None
        return self.broadcast(result)
