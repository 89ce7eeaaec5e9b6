"""Every tolerance and cap of the master solver. All are relative to the data.

*Mass* is Σ θ_i·‖g_i‖. Rounding leaves an error of about eps·mass in z, and so of
eps·t·mass·‖g‖ in a product g·d.
"""

import math

# Pivots
NOISE = 2e-15  # of a product g·d; a smaller violation does not bring an item into the basis
ACCEPTED_NOISE = 2e-11  # a violation that survives refinement and is larger needs repair
NOISE_BY_REPAIR_STAGE = (NOISE, 3e-14, 5e-13, 1e-11)
RIDGE = 4e-15  # of an item's squared norm; added to the diagonal, so dependence is not special
LEAST_PIVOT = 0.1  # of the ridge; a smaller pivot shows that rounding has outgrown it
RIDGE_GROWTH = 8.0
MAX_REFINEMENTS = 2
KEY_IMBALANCE = 100.0  # a key this much longer than a member drowns the member in rounding
PIVOTS_PER_ITEM = 20  # for each repair stage
FEASIBILITY = 1e-14  # of the largest terms that a constraint's right-hand side has had

# Rays
RAY_GROWTH = (1e2, 1e5, 1e8, math.inf)  # of the mass by a ray's step; the next after one in vain
FLAT = 0.02  # a direction is flat if this share of its curvature comes from the ridge
RAY_LEAK = 1e-6  # a ray's entries of the wrong sign or kind may be this share of its largest
RAY_DUST = 1e-12  # likewise, entries that are dropped as rounding
RAY_RESIDUAL = 1e-9  # of the ray's mass; smaller entries of Gᵀ·ray count as zero
RADIUS_AT_ONCE = 1e3  # a ray that rules out steps this many times the present one ends a solve
RADIUS_AT_THE_END = 4.0  # likewise, once the step is optimal under the ray's relaxation
POLISHED = 10.0  # a step is refined if the constraints' multipliers cancel by more than this
MAX_POLISHES = 4
INFLATED = 100.0  # constraints' multipliers that cancel this much more than needed start afresh
MAX_FRESH_LEVEL = 13  # of the continuation in t, for the first solve of that fresh start
OVERSHOOT = 2e-13  # of the terms in d; a move that violates a constraint by less was meant not to

# Bound rounds
MAX_ROUNDS = 300  # for each repair stage
LIMITED_ROUNDS_PER_VARIABLE = 4  # more, if the settings limit the moves of a round
MAX_IDLE_ROUNDS = 4  # without a decrease of the dual objective beyond rounding
ACCEPTED_GAP = 1e-11  # of t·mass·‖g‖ + |objective|
DEGRADED_MASS = 30.0  # Q is rebuilt when its rows were once this much longer than they now are
DEGRADED_HELD = 1e3  # likewise the products with the held values
SIGNIFICANT = 1e-7  # of the predicted decrease; errors in g·d below it need no attention

# Continuation in t
PATIENT_SEARCHES = 6  # line searches, after which a smaller t is tried
T_RISE = 4.0  # from one level to the next
LEVELS_DOWN = 4
MAX_LEVEL = 32

# The global lower bound
LEAST_MODEL_WEIGHT = 1e-18  # stands for a weight of zero, for which there is no proximal problem
MAX_WEIGHT_STEPS = 150
TRUSTED_WEIGHT_STEPS = 10  # after so many of Newton's, every other step is a bisection

SAME_PROBE = 1e-9  # of the norm; items whose probes agree this well are compared entry by entry
CUT_MARGIN = 10.0  # times the noise; an item violated by less does not change the solution
