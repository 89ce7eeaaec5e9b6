// Accelerated projected gradients. Each pass strides over the grid, so it serves both as a kernel
// and as a stage of `ascend`, which takes all steps in one thread block. Every step is a full one.

struct StepSums { double along_z, gap, gain, proposed_gain, bend, value, shortfall; };

struct Ascent {
  Undecided undecided;
  Aggregates on;
  double* state;
  StepSums* sums;  // zeros between steps
};

__device__ void look_ahead(const Ascent& ascent, i64 n) {
  const Aggregates& on = ascent.on;
  double along_z = 0;
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    if (ascent.state[IS_ACCEPTED]) {
      on.earlier[j] = on.z[j];
      on.z[j] = on.proposed[j];
    }
    on.proposed[j] = on.z[j];
    on.d[j] = on.clipped_step(j, on.z[j] + ascent.state[MOMENTUM] * (on.z[j] - on.earlier[j]));
    along_z += on.z[j] * on.d[j];
  }
  add_to_total(&ascent.sums->along_z, along_z);
}

__device__ void write_slopes(const Ascent& ascent, i64 members) {
  const Undecided& undecided = ascent.undecided;
  const Pool& rows = undecided.differences;
  for (i64 member = thread_in_grid(); member < members; member += threads_in_grid()) {
    double slope = undecided.gains[member];
    for (i64 e = rows.firsts[member]; e < rows.ends[member]; e++)
      slope += rows.values[e] * ascent.on.d[rows.places[e]];
    undecided.slopes[member] = slope;
  }
}

__device__ void project_on_simplex(double* weights, i64 first, i64 end) {
  double level = -infinity();
  for (i64 above = end - first + 1;;) {
    double total = -1;
    i64 count = 0;
    for (i64 member = first; member < end; member++) {
      if (!(weights[member] > level)) continue;
      total += weights[member];
      count++;
    }
    if (count >= above) break;
    above = count;
    level = total / count;
  }
  for (i64 member = first; member < end; member++) weights[member] = fmax(weights[member] - level, 0.0);
}

__device__ void propose_in_block(const Undecided& undecided, const double* state, i64 block, StepSums& sums) {
  double *earlier = undecided.earlier, *weights = undecided.weights, *proposed = undecided.proposed;
  const i64 first = undecided.firsts[block], end = undecided.ends[block];
  const auto ahead = [&](i64 member) {
    return weights[member] + state[MOMENTUM] * (weights[member] - earlier[member]);
  };
  double steepest = 0;
  for (i64 member = first; member < end; member++) steepest = fmax(steepest, undecided.slopes[member]);
  const double curvature = state[CURVATURE] * undecided.curvatures[block];
  for (i64 member = first; member < end; member++) {
    if (state[IS_ACCEPTED]) {
      earlier[member] = weights[member];
      weights[member] = proposed[member];
    }
    const double lag = steepest - undecided.slopes[member];
    sums.gap += weights[member] * lag;
    sums.gain += weights[member] * undecided.gains[member];
    proposed[member] = ahead(member) - (lag > 0 ? fmin(lag / curvature, LONGEST_DESCENT) : 0);
  }
  project_on_simplex(proposed, first, end);
  for (i64 member = first; member < end; member++) {
    const double move = proposed[member] - ahead(member);
    sums.bend += curvature * move * move;
    sums.proposed_gain += proposed[member] * undecided.gains[member];
  }
}

__device__ void propose(const Ascent& ascent, i64 blocks) {
  StepSums own = {};
  for (i64 block = thread_in_grid(); block < blocks; block += threads_in_grid())
    propose_in_block(ascent.undecided, ascent.state, block, own);
  add_to_total(&ascent.sums->gap, own.gap);
  add_to_total(&ascent.sums->gain, own.gain);
  add_to_total(&ascent.sums->proposed_gain, own.proposed_gain);
  add_to_total(&ascent.sums->bend, own.bend);
}

__device__ void aggregate_proposal(const Ascent& ascent, i64 members) {
  const Undecided& undecided = ascent.undecided;
  const Pool& rows = undecided.differences;
  for (i64 member = thread_in_grid(); member < members; member += threads_in_grid()) {
    const double change = undecided.proposed[member] - undecided.weights[member];
    if (change == 0) continue;
    for (i64 e = rows.firsts[member]; e < rows.ends[member]; e++)
      atomicAdd(ascent.on.proposed + rows.places[e], change * rows.values[e]);
  }
}

__device__ void measure_proposal(const Ascent& ascent, i64 n) {
  const Aggregates& on = ascent.on;
  double value = 0, shortfall = 0;
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double z = on.proposed[j], d = on.clipped_step(j, z), half = 0.5 / on.reach[j];
    value += d * (z + half * d);
    shortfall += (on.d[j] - d) * (z + half * (on.d[j] + d));
  }
  add_to_total(&ascent.sums->value, value);
  add_to_total(&ascent.sums->shortfall, shortfall);
}

__device__ void judge(const Ascent& ascent, double key_error) {
  if (thread_in_grid() > 0) return;
  double* state = ascent.state;
  const StepSums sums = *ascent.sums;
  *ascent.sums = {};
  if (state[STEPS] > 0 && sums.gap <= ROUGH * (key_error - sums.along_z - sums.gain)) {
    state[IS_SOLVED] = 1;
    state[IS_ACCEPTED] = 0;
    return;
  }
  state[STEPS] += 1;
  state[IS_ACCEPTED] = sums.shortfall <= 0.5 * sums.bend || state[CURVATURE] >= 1;
  if (!state[IS_ACCEPTED]) {
    state[CURVATURE] *= 2;
    return;
  }
  const double value = sums.value + sums.proposed_gain;
  const double pace = value >= state[DUAL_VALUE] ? state[PACE] : 1;
  state[CURVATURE] = fmax(CURVATURE_DECAY * state[CURVATURE], LEAST_CURVATURE);
  state[PACE] = 0.5 + sqrt(0.25 + pace * pace);
  state[MOMENTUM] = (pace - 1) / state[PACE];
  state[DUAL_VALUE] = value;
}

__device__ void run_pass(const Ascent& ascent, i64 pass, i64 n, i64 blocks, i64 members, double key_error) {
  switch (pass) {
    case 0: return look_ahead(ascent, n);
    case 1: return write_slopes(ascent, members);
    case 2: return propose(ascent, blocks);
    case 3: return aggregate_proposal(ascent, members);
    case 4: return measure_proposal(ascent, n);
    case 5: return judge(ascent, key_error);
  }
}

extern "C" __global__ void ascent_pass(Ascent ascent, i64 pass, i64 n, i64 blocks, i64 members,
                                       double key_error) {
  if (!ascent.state[IS_SOLVED]) run_pass(ascent, pass, n, blocks, members, key_error);
}

extern "C" __global__ void __launch_bounds__(MOST_ASCENT_THREADS)
    ascend(Ascent ascent, i64 steps, i64 n, i64 blocks, i64 members, double key_error) {
  for (i64 step = 0; step < steps && !ascent.state[IS_SOLVED]; step++)
    for (i64 pass = 0; pass < ASCENT_PASSES; pass++) {
      run_pass(ascent, pass, n, blocks, members, key_error);
      __syncthreads();
    }
}
