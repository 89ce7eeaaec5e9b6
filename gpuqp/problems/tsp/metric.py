"""TSPLIB's distance functions."""

from enum import IntEnum


class Metric(IntEnum):
    """A TSPLIB distance; those of the plane have a third coordinate of zero."""

    EXPLICIT = 0
    EUC = 1
    CEIL = 2
    MAN = 3
    MAX = 4
    ATT = 5
    GEO = 6
    XRAY1 = 7
    XRAY2 = 8
