"""The frame around each of MasterProblem's operations."""

import functools
from collections.abc import Callable
from typing import Any, TypeVar, cast

from gpuqp.errors import GpuqpError, OutOfMemoryError

Method = TypeVar("Method", bound=Callable[..., Any])


def collective(method: Method) -> Method:
    """Run a method on the solver's device, and let all ranks succeed or fail together."""

    @functools.wraps(method)
    def run(self: Any, *args: Any, **kwargs: Any) -> Any:
        split = self._split
        try:
            with split.backend.scope():
                result = method(self, *args, **kwargs)
            split.ranks.check_in()
        except BaseException as error:
            split.ranks.share_failure(error)
            if isinstance(error, MemoryError) and not isinstance(error, GpuqpError):
                message = f"{split.backend.name} is out of memory ({error}); remove some items"
                raise OutOfMemoryError(message) from error
            raise
        return result

    return cast(Method, run)
