// The covering oracle; oracle.py states the function.

// One thread for each column. The atomic sums are of small integers, so their order is immaterial.
extern "C" __global__ void choose_columns(const double* costs, const i64* starts,
                                          const unsigned* rows, i64 columns, const double* u,
                                          double* gains, double* excess) {
  const i64 j = thread_in_grid();
  if (j >= columns) return;
  double gain = -costs[j];
  for (i64 e = starts[j]; e < starts[j + 1]; e++) gain += u[rows[e]];
  gains[j] = fmax(gain, 0.0);
  if (gain > 0)
    for (i64 e = starts[j]; e < starts[j + 1]; e++) atomicAdd(excess + rows[e], 1.0);
}
