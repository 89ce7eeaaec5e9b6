// Read a solution: the weights, the step, and what the stopping rule needs.

__device__ bool follow_drift(const Axes& axes, i64 j, double z, double peak, double boost) {
  const bool drifts = fabs(z - axes.last_z[j]) < (1 - STEADY) * fabs(z) && fabs(z) > LEAST_DRIFT * peak;
  axes.boosts[j] = fmax(1.0, axes.boosts[j] * (drifts ? boost : 1 / BOOST));
  axes.last_z[j] = z;
  return drifts;
}

__device__ void take_step(const Aggregates& on, const Axes& axes, i64 j, double averaging,
                          double boost, double* trial, Review& own) {
  const double centre = axes.centre[j], unit = axes.units[j];
  const double d = on.clipped_step(j, on.z[j]), z = -d / on.reach[j];
  own.along_z = on.z[j] * d;
  own.proximal = -z * d;
  own.slope_squared = unit * z * z;
  trial[j] = fmin(fmax(centre + d, axes.lower[j]), axes.upper[j]);
  own.linear_value = axes.linear[j] * trial[j];
  axes.moves[j] = fmax(fabs(d - axes.step[j]), MOVE_MEMORY * axes.moves[j]);
  axes.step[j] = trial[j] - centre;
  axes.average[j] += averaging * (centre - axes.average[j]);
  const double peak = fmax(axes.peaks[j], fabs(axes.linear[j]));
  if (peak > 0) {
    own.mass_squared = unit * peak * peak;
    own.centre_squared = centre * centre / unit;
    own.travel_squared = (centre - axes.average[j]) * (centre - axes.average[j]) / unit;
    own.violation = fabs(z) / peak;
  }
  if (follow_drift(axes, j, z, peak, boost)) own.boost = axes.boosts[j];
}

// A thread has one member and one variable.
extern "C" __global__ void review_step(CutTable table, Ascent ascent, Axes axes, double averaging,
                                       double boost, i64 members, i64 n, double* trial, Review* review) {
  const Undecided& undecided = ascent.undecided;
  const bool is_accepted = ascent.state[IS_ACCEPTED];
  const i64 k = thread_in_grid();
  Review own = {};
  if (k < members) {
    const double weight = is_accepted ? undecided.proposed[k] : undecided.weights[k];
    table.weights[undecided.cuts[k]] = weight;
    own.error = -weight * undecided.gains[k];
  }
  if (k < n) {
    if (is_accepted) ascent.on.z[k] = ascent.on.proposed[k];
    take_step(ascent.on, axes, k, averaging, boost, trial, own);
  }
  add_to_total(&review->error, own.error);
  add_to_total(&review->along_z, own.along_z);
  add_to_total(&review->proximal, own.proximal);
  add_to_total(&review->slope_squared, own.slope_squared);
  add_to_total(&review->mass_squared, own.mass_squared);
  add_to_total(&review->centre_squared, own.centre_squared);
  add_to_total(&review->travel_squared, own.travel_squared);
  add_to_total(&review->linear_value, own.linear_value);
  raise_maximum(&review->violation, own.violation);
  raise_maximum(&review->boost, own.boost);
  if (k > 0) return;
  review->steps = ascent.state[STEPS];
  review->is_solved = ascent.state[IS_SOLVED];
}
