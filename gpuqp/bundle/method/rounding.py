"""What float64 cannot resolve, as a share of the terms that make a number."""

import sys

EPSILON = sys.float_info.epsilon
LONG_SUM = 1e3  # its rounding may be this many times that of one term
ROUNDING = LONG_SUM * EPSILON
LEAST_NORM = sys.float_info.min**0.5  # the square of a smaller one underflows
