"""MPSolver's enumerations, with the C++ names and values."""

from enum import IntEnum


class MPStatus(IntEnum):
    kOK = 0
    kUnbndd = 1  # never returned: the quadratic term always bounds the problem
    kUnfsbl = 2
    kStppd = 3
    kError = 4


class MPParam(IntEnum):
    kMaxTme = 0
    kOptEps = 1
    kFsbEps = 2
    kLastMPParam = 3
