// Kernels over the variables.

// The bounds may be null.
extern "C" __global__ void clip(const double* z, double* step, signed char* verdicts, double t, i64 n,
                                const double* lower, const double* upper, const bool* active,
                                const bool* free, const double* held, double* partial,
                                unsigned* ticket, double* out) {
  double sums[NUM_CLIP_SUMS] = {}, result;
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double wanted = __dmul_rn(-t, z[j]);  // never fused: d - wanted must be able to be 0
    const double clipped = lower ? fmin(fmax(wanted, lower[j]), upper[j]) : wanted;
    const double d = active[j] ? clipped : 0;
    const double mismatch = d - (free[j] ? wanted : held[j]);
    const bool inside = active[j] && (!lower || (lower[j] < wanted && wanted < upper[j]));
    const bool to_hold = !inside && (free[j] || mismatch != 0);
    const bool to_free = inside && !free[j];
    step[j] = d;
    verdicts[j] = to_hold ? HOLD : to_free ? FREE : STAYS;
    sums[STEP_SQUARED] += d * d;
    sums[FREE_SQUARED] += free[j] ? d * d : 0;
    sums[BOUND_SQUARED] += d != wanted ? d * d : 0;
    sums[BOUND_TERM] += d * (wanted - d) / t;
    sums[MISMATCH_SQUARED] += mismatch * mismatch;
    sums[TO_HOLD] += to_hold;
    sums[TO_FREE] += to_free;
  }
  if (reduce<NUM_CLIP_SUMS>(sums, blockIdx.x, gridDim.x, partial, ticket, result))
    if (threadIdx.x < NUM_CLIP_SUMS) out[threadIdx.x] = result;
}

extern "C" __global__ void mark_near_bounds(const double* z, signed char* verdicts, const double* lower,
                                            const double* upper, const bool* active, double t,
                                            double margin, i64 n, double* partial, unsigned* ticket,
                                            double* out) {
  double count[1] = {}, result;
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double wanted = __dmul_rn(-t, z[j]);
    const double distance = fmin(fabs(wanted - lower[j]), fabs(wanted - upper[j]));
    const bool is_near = active[j] && distance <= margin && wanted != 0;
    verdicts[j] = is_near ? HOLD : STAYS;
    count[0] += is_near;
  }
  if (reduce<1>(count, blockIdx.x, gridDim.x, partial, ticket, result) && threadIdx.x == 0) *out = result;
}

// Never fused: a held value must stay equal to its bound.
extern "C" __global__ void shift_box(double* lower, double* upper, double* held, const double* step,
                                     double fraction, i64 n) {
  const i64 j = thread_in_grid();
  if (j >= n) return;
  const double moved = __dmul_rn(fraction, step[j]);
  lower[j] -= moved, upper[j] -= moved, held[j] -= __dmul_rn(fraction, held[j]);
}

extern "C" __global__ void raise_peaks(double* largest, double* latest, const double* scale, i64 n,
                                       double memory, double growth, double noise, double low, double high,
                                       double* partial, unsigned* ticket, double* out) {
  double misfits[1] = {}, result;
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double entry = latest[j];
    latest[j] = 0;
    if (entry <= LEAST_SIGHTING * memory * largest[j]) continue;
    const double seen = largest[j] > noise ? fmin(entry, growth * largest[j]) : entry;
    const double peak = largest[j] = fmax(memory * largest[j], seen);
    misfits[0] += peak > noise && (peak * scale[j] < low || peak * scale[j] > high);
  }
  if (reduce<1>(misfits, blockIdx.x, gridDim.x, partial, ticket, result) && threadIdx.x == 0) *out = result;
}

// The bounds and the linear part may be null.
extern "C" __global__ void survey(const double* centre, double* average, const double* lower,
                                  const double* upper, const double* linear, const double* step,
                                  const double* scale, const double* peaks, double rate,
                                  double fraction, double noise, i64 n, double* trial,
                                  double* partial, unsigned* ticket, double* out) {
  double sums[NUM_SURVEY_RESULTS] = {}, result;
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double size = scale ? scale[j] : 1;
    double x = centre[j] + __dmul_rn(fraction, size * step[j]);
    if (lower) x = fmax(x, lower[j]);
    if (upper) x = fmin(x, upper[j]);
    trial[j] = x;
    if (linear) sums[LINEAR_VALUE] += linear[j] * trial[j];
    const double travel = (1 - rate) * (centre[j] - average[j]);
    average[j] = centre[j] - travel;
    if (peaks[j] <= noise) continue;
    const double scaled = centre[j] / size, scaled_travel = travel / size;
    sums[CENTRE_SQUARED] += scaled * scaled;
    sums[TRAVEL_SQUARED] += scaled_travel * scaled_travel;
    sums[VIOLATION] = fmax(sums[VIOLATION], fabs(step[j]) / (size * peaks[j]));
  }
  if (reduce<NUM_SURVEY_RESULTS, VIOLATION>(sums, blockIdx.x, gridDim.x, partial, ticket, result))
    if (threadIdx.x < NUM_SURVEY_RESULTS) out[threadIdx.x] = result;
}
