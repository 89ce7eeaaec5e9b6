"""The numbers that name a row's form, and the entries of what the kernels return.

A stored row is named by a *handle*: its address, with its form in the three low bits. Handle 0 is
a row of zeros. A dense row is an array of one of `ROW_TYPES`. A sparse row is a uint32 count, that
many increasing uint32 columns, and, from the next multiple of 8 bytes, float32 or float64 values.
"""

import numpy as np

ROW_TYPES = (np.int8, np.int16, np.float32, np.float64)
INT8, INT16, FLOAT32, FLOAT64 = range(len(ROW_TYPES))
SPARSE = 4
TYPE_BITS = 3
FORM_BITS = 7

# Columns of the table of `inspect`. The Gram products follow them.
ROW_TYPE, NONZEROS, SQUARED_NORM, DOT_STEP, DOT_HELD, DOT_PROBE, MISFITS, GRAM = range(8)
# The sums of `clip`.
STEP_SQUARED, FREE_SQUARED, BOUND_SQUARED, BOUND_TERM, MISMATCH_SQUARED, TO_HOLD, TO_FREE = range(7)
NUM_CLIP_SUMS = 7
# What `clip` says of each variable.
STAYS, HOLD, FREE = range(3)
# Columns of the table of `read_moves`. The items' entries follow them.
SIGN, SHIFT, ENTRIES = range(3)
# The results of `survey`: sums, and then one maximum.
CENTRE_SQUARED, TRAVEL_SQUARED, LINEAR_VALUE, VIOLATION, NUM_SURVEY_RESULTS = range(5)

GAIN_FLOOR = 0.1  # of the usual square: a variable that has a slope more seldom gains no more
LEAST_SIGHTING = 1e-13  # of a peak; a smaller entry is a rounded zero, and does not lower it
