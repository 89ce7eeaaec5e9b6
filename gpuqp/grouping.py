"""Which components share a cutting-plane model, where one each would cost more than it saves."""

import math

import numpy as np

from gpuqp.arrays import Ints

_SUMMED = 64  # groups; more saved few calls, and each costs pivots
_FEW_VARIABLES = 200
_MOST_KEPT, _MOST_KEPT_IF_FEW = 128, 256  # components that each keep a model


def default_count(components: int, variables: float = math.inf) -> int:
    """A base has at most one member for each variable, so with few of them it stays small."""
    most = _MOST_KEPT_IF_FEW if variables <= _FEW_VARIABLES else _MOST_KEPT
    return components if components <= most else _SUMMED


def starts(components: int, count: int) -> Ints:
    """Neighbouring components share a group, since they tend to share variables too."""
    return np.arange(count + 1) * components // max(1, count)
