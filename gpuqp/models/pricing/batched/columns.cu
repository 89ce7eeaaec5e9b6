// columns.py says what this computes.

extern "C" __global__ void price_columns(const i64* places, const i64* owners, const double* lower,
                                         const double* upper, i64 count, double vanishing,
                                         const double* costs, const double* terms, double* x,
                                         bool* is_declined) {
  const i64 k = thread_in_grid();
  if (k >= count) return;
  const i64 column = places[k];
  const double cost = costs[column];
  double value = cost > 0 ? lower[k] : upper[k];
  if (isinf(value) && fabs(cost) > vanishing * terms[column]) is_declined[owners[k]] = true;
  if (cost == 0 || isinf(value)) value = fmin(fmax(0.0, lower[k]), upper[k]);
  x[column] = value;
}
