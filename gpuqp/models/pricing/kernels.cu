// The passes of device.py. Sums have a fixed order, so a call repeats bit for bit.

// It leaves the result in every lane.
__device__ double warp_sum(double value) {
  for (int gap = 16; gap > 0; gap /= 2) value += __shfl_xor_sync(0xffffffff, value, gap);
  return value;
}

__device__ int lane() { return threadIdx.x % 32; }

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

// One warp for each component and relaxed row.
extern "C" __global__ void sum_activities(const i64* starts, const int* columns,
                                          const double* entries, const double* x,
                                          const i64* column_starts, i64 components, i64 rows,
                                          double* out) {
  const i64 place = thread_in_grid() / 32, component = place / rows, row = place % rows;
  if (component >= components) return;
  i64 first = starts[row];
  for (i64 beyond = starts[row + 1]; first < beyond;) {
    const i64 middle = (first + beyond) / 2;
    if (columns[middle] < column_starts[component]) first = middle + 1;
    else beyond = middle;
  }
  double sum = 0;
  const i64 end = column_starts[component + 1];
  for (i64 e = first + lane(); e < starts[row + 1] && columns[e] < end; e += 32)
    sum += entries[e] * x[columns[e]];
  sum = warp_sum(sum);
  if (lane() == 0) out[place] = sum;
}

struct Sum { double value, size; };

// One warp for each chunk.
extern "C" __global__ void sum_chunks(const i64* starts, i64 count, const double* costs,
                                      const double* terms, const double* x, Sum* out) {
  const i64 chunk = thread_in_grid() / 32;
  if (chunk >= count) return;
  Sum sum = {0, 0};
  for (i64 j = starts[chunk] + lane(); j < starts[chunk + 1]; j += 32) {
    sum.value += costs[j] * x[j];
    sum.size += terms[j] * fabs(x[j]);
  }
  sum = {warp_sum(sum.value), warp_sum(sum.size)};
  if (lane() == 0) out[chunk] = sum;
}

// One warp for each component.
extern "C" __global__ void sum_components(const i64* starts, i64 count, const Sum* chunks, Sum* out) {
  const i64 component = thread_in_grid() / 32;
  if (component >= count) return;
  Sum sum = {0, 0};
  for (i64 chunk = starts[component] + lane(); chunk < starts[component + 1]; chunk += 32) {
    sum.value += chunks[chunk].value;
    sum.size += chunks[chunk].size;
  }
  sum = {warp_sum(sum.value), warp_sum(sum.size)};
  if (lane() == 0) out[component] = sum;
}
