"""Whether a function is unbounded. No finite number of cuts can prove it."""

from gpuqp.arrays import MAX_SIZE

_ENDLESS_FALL = 1e40  # times the first scale: beyond any change of units, and far from overflow


def falls_without_limit(fall: float, first_scale: float, distance: float) -> bool:
    return fall > _ENDLESS_FALL * first_scale or distance > MAX_SIZE
