// The passes of device.py. Sums have a fixed order, so a call repeats bit for bit.

// One thread for each column.
extern "C" __global__ void reduce_costs(const i64* starts, const int* rows, const double* entries,
                                        const double* costs, i64 count, const double* y,
                                        double* reduced, double* terms) {
  const i64 column = thread_in_grid();
  if (column >= count) return;
  double value = costs[column], size = fabs(value);
  for (i64 e = starts[column]; e < starts[column + 1]; e++) {
    const double price = entries[e] * y[rows[e]];
    value -= price;
    size += fabs(price);
  }
  reduced[column] = value;
  terms[column] = size;
}

// A team for each chunk of the entries of one component in one relaxed row.
extern "C" __global__ void sum_activities(const i64* starts, i64 count, i64 lanes,
                                          const int* columns, const double* entries,
                                          const double* x, double* out) {
  const Team team(lanes);
  if (team.number >= count) return;
  double sum = 0;
  for (i64 e = starts[team.number] + team.lane; e < starts[team.number + 1]; e += team.size)
    sum += entries[e] * x[columns[e]];
  sum = team.sum(sum);
  if (team.lane == 0) out[team.number] = sum;
}

// A team for each chunk of the columns of one component. It writes the value and its terms' size.
extern "C" __global__ void sum_costs(const i64* starts, i64 count, i64 lanes, const double* costs,
                                     const double* terms, const double* x, double* out) {
  const Team team(lanes);
  if (team.number >= count) return;
  double value = 0, size = 0;
  for (i64 j = starts[team.number] + team.lane; j < starts[team.number + 1]; j += team.size) {
    value += costs[j] * x[j];
    size += terms[j] * fabs(x[j]);
  }
  value = team.sum(value);
  size = team.sum(size);
  if (team.lane > 0) return;
  out[2 * team.number] = value;
  out[2 * team.number + 1] = size;
}

// A team for each segment. Each of its chunks has `width` sums.
extern "C" __global__ void sum_chunks(const i64* starts, i64 count, i64 lanes, i64 width,
                                      const double* chunks, double* out) {
  const Team team(lanes);
  if (team.number >= count) return;
  for (i64 k = 0; k < width; k++) {
    double sum = 0;
    for (i64 chunk = starts[team.number] + team.lane; chunk < starts[team.number + 1]; chunk += team.size)
      sum += chunks[width * chunk + k];
    sum = team.sum(sum);
    if (team.lane == 0) out[width * team.number + k] = sum;
  }
}
