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

# The block master
NO_CUT = -1
MANY_CUTS = 6  # of one block
CUT_TOP, SLOPE_TOP, POINT_TOP = range(3)  # in `CutTable.tops`
CUT_ROUNDING = 4.5e-16  # of a cut's terms, by which each update lowers its value
NEW_CUT = 1e-13  # of its terms, by which a reply must lie above the model
# The state of its ascent
CURVATURE, PACE, MOMENTUM, DUAL_VALUE, IS_ACCEPTED, IS_SOLVED, IS_FULL, STEPS = range(8)
NUM_ASCENT_STATES = 8
LONGEST_DESCENT = 4.0  # of a weight; after any longer one, the projection gives zero too
ASCENT_PASSES, MOST_ASCENT_THREADS = 6, 512  # on a GPU: of a step, and if one launch takes all
ROUGH = 0.3  # the duality gap at which the ascent ends, over the predicted decrease
CURVATURE_DECAY = 0.9
LEAST_CURVATURE = 1e-3
MOVE_MEMORY = 0.5
STEADY = 0.9  # a variable drifts if its entry of z changes by less than the rest of 1
BOOST = 4.0  # the factor for its step
LEAST_DRIFT = 1e-11  # of its peak

WARP = 32


def lanes_for(entries: int, rows: int) -> int:
    """Choose the CUDA threads for each row: a warp if the rows fill one on average, or one."""
    return WARP if entries >= WARP * rows else 1
