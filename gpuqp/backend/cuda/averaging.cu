// The averaged subgradient method; backend/averaging.py says what each kernel computes. The bounds,
// the linear part and the scale may be null.

__device__ double entry_or(const double* vector, i64 j, double absent) {
  return vector ? vector[j] : absent;
}

template <int COUNT, int SUMS = COUNT>
__device__ void write_totals(double* sums, double* partial, unsigned* ticket, double* out) {
  double result;
  const bool is_last = reduce<COUNT, SUMS>(sums, blockIdx.x, gridDim.x, partial, ticket, result);
  if (is_last && threadIdx.x < COUNT) out[threadIdx.x] = result;
}

extern "C" __global__ void measure_slope(const double* linear, const double* scale,
                                         const double* slope, const double* point, i64 n,
                                         double* partial, unsigned* ticket, double* out) {
  enum { SQUARED, AT_POINT, OF_LINEAR, COUNT };
  double sums[COUNT] = {};
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double entry = slope[j] + entry_or(linear, j, 0);
    const double scaled = entry * entry_or(scale, j, 1);
    sums[SQUARED] += scaled * scaled;
    sums[AT_POINT] += entry * point[j];
    sums[OF_LINEAR] += entry_or(linear, j, 0) * point[j];
  }
  write_totals<COUNT>(sums, partial, ticket, out);
}

extern "C" __global__ void compare_slopes(const double* linear, const double* scale,
                                          const double* first, const double* second, i64 n,
                                          double* partial, unsigned* ticket, double* out) {
  enum { CHANGED, PRODUCT, FIRST_SQUARED, SECOND_SQUARED, COUNT };
  double sums[COUNT] = {};
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double a = (first[j] + entry_or(linear, j, 0)) * entry_or(scale, j, 1);
    const double b = (second[j] + entry_or(linear, j, 0)) * entry_or(scale, j, 1);
    sums[CHANGED] += first[j] != second[j];
    sums[PRODUCT] += a * b;
    sums[FIRST_SQUARED] += a * a;
    sums[SECOND_SQUARED] += b * b;
  }
  write_totals<COUNT>(sums, partial, ticket, out);
}

extern "C" __global__ void average(const double* lower, const double* upper, const double* linear,
                                   const double* scale, double* lead, double* mean, double* recent,
                                   double* aggregate, double* squares, const float* gains,
                                   double* peaks, const double* slope, double step,
                                   double averaging, double look, double of_squares, double recency,
                                   i64 n, double* trial) {
  const i64 j = thread_in_grid();
  if (j >= n) return;
  const double entry = slope[j] + entry_or(linear, j, 0);
  const double size = entry_or(scale, j, 1);
  double ahead = lead[j] - step * (gains[j] * size * size) * entry;
  if (lower) ahead = fmax(ahead, lower[j]);
  if (upper) ahead = fmin(ahead, upper[j]);
  lead[j] = ahead;
  aggregate[j] += averaging * (entry - aggregate[j]);
  mean[j] += averaging * (ahead - mean[j]);
  trial[j] = mean[j] + look * (ahead - mean[j]);
  if (recency == 0) return;
  squares[j] += of_squares * (entry * entry - squares[j]);
  peaks[j] = fmax(peaks[j], fabs(slope[j]));
  recent[j] += recency * (trial[j] - recent[j]);
}

extern "C" __global__ void review(const double* lower, const double* upper, const double* scale,
                                  const double* lead, const double* aggregate,
                                  const double* squares, float* gains, const double* peaks,
                                  const double* centre, double t, double usual_square, i64 n,
                                  double* partial, unsigned* ticket, double* out) {
  enum { STEP, BOUNDS, AT_CENTRE, CENTRE, TRAVEL, SQUARES, GAINED, WORST, COUNT };
  double sums[COUNT] = {};
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double size = entry_or(scale, j, 1);
    const double wanted = __dmul_rn(-t * size, aggregate[j]);  // never fused: d may equal it
    double d = wanted;
    if (lower) d = fmax(d, (lower[j] - centre[j]) / size);
    if (upper) d = fmin(d, (upper[j] - centre[j]) / size);
    sums[STEP] += d * d;
    sums[BOUNDS] += d * (wanted - d) / t;
    sums[AT_CENTRE] += aggregate[j] * centre[j];
    const double square = size * size * squares[j];
    gains[j] = 1 / sqrt(sqrt(square / usual_square + GAIN_FLOOR));
    sums[SQUARES] += square;
    sums[GAINED] += gains[j] * square;
    if (peaks[j] == 0) continue;
    const double scaled = centre[j] / size;
    const double travel = (centre[j] - lead[j]) / size;
    sums[CENTRE] += scaled * scaled;
    sums[TRAVEL] += travel * travel;
    sums[WORST] = fmax(sums[WORST], fabs(d) / (size * peaks[j]));
  }
  write_totals<COUNT, WORST>(sums, partial, ticket, out);
}
