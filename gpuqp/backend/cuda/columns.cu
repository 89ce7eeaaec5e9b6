// Columns of the stored rows, and variables that cross the split.

extern "C" __global__ void gather(const i64* handles, i64 rows, const i64* columns, i64 count,
                                  double* out) {
  const i64 place = thread_in_grid(), row = place / count, c = place % count;
  if (row < rows) out[c * rows + row] = Row(handles[row], 1).in_column(columns[c]);
}

extern "C" __global__ void combine_gathered(const double* entries, const i64* columns, i64 count,
                                            const double* weights, i64 rows, const double* scale,
                                            double* out) {
  const i64 c = thread_in_grid();
  if (c >= count) return;
  double sum = 0;
  for (i64 row = 0; row < rows; row++) sum += weights[row] * entries[c * rows + row];
  out[columns[c]] = scale[columns[c]] * sum;
}

extern "C" __global__ void scatter(const i64* handles, i64 rows, const i64* columns, i64 count,
                                   const double* values) {
  const i64 place = thread_in_grid();
  if (place < rows * count) store(handles[place / count], columns[place % count], values[place]);
}

extern "C" __global__ void count_moves(const signed char* verdicts, i64 n, i64* counts) {
  Stretch(n, blockIdx.x, gridDim.x).count([&](i64 j) { return verdicts[j] != STAYS; }, counts);
}

extern "C" __global__ void list_moves(const signed char* verdicts, const double* step, i64 n,
                                      const i64* counts, i64* columns, bool* to_free,
                                      double* to_held) {
  const Stretch stretch(n, blockIdx.x, gridDim.x);
  stretch.compact([&](i64 j) { return verdicts[j] != STAYS; }, counts, [&](i64 place, i64 j) {
    columns[place] = j, to_free[place] = verdicts[j] == FREE;
    to_held[place] = verdicts[j] == FREE ? 0 : step[j];
  });
}

extern "C" __global__ void read_moves(const i64* handles, i64 rows, const i64* columns,
                                      const bool* to_free, const double* to_held, i64 count,
                                      const bool* free, const double* held, const double* scale,
                                      double* out) {
  const i64 place = thread_in_grid(), c = place / (ENTRIES + rows), i = place % (ENTRIES + rows);
  if (c >= count) return;
  const i64 j = columns[c];
  if (i == SIGN) out[place] = to_free[c] - free[j];
  else if (i == SHIFT) out[place] = to_held[c] - held[j];
  else out[place] = Row(handles[i - ENTRIES], 1).in_column(j) * scale[j];
}

// `block` gets a row of the signs, one of the shifts, and then the scaled entries of each item.
extern "C" __global__ void gather_moves(const i64* handles, i64 rows, const i64* columns,
                                        const bool* to_free, const double* to_held, i64 count,
                                        const bool* free, const double* held, const double* scale,
                                        double* block) {
  const i64 place = thread_in_grid(), line = place / count, c = place % count;
  if (line >= ENTRIES + rows) return;
  const i64 j = columns[c];
  if (line == SIGN) block[place] = to_free[c] - free[j];
  else if (line == SHIFT) block[place] = to_held[c] - held[j];
  else block[place] = Row(handles[line - ENTRIES], 1).in_column(j) * scale[j];
}

// The place of an entry of Q's upper triangle, in the result of gram_change.
__device__ i64 in_triangle(i64 row, i64 column, i64 rows) {
  return rows + row * rows - row * (row + 1) / 2 + column;
}

// Block (rows, others, part), on or above the diagonal. It adds to `out`. The shifts stand as a row
// before the first, so that their products come out ahead of the triangle.
extern "C" __global__ void gram_change(const double* block, i64 rows, i64 count, double* partial,
                                       unsigned* tickets, double* out) {
  if (blockIdx.x < blockIdx.y) return;
  const i64 first_row = blockIdx.x * (i64)TILE - 1, first_other = blockIdx.y * (i64)TILE - 1;
  const auto entry = [&](i64 row, i64 c) {
    return row < 0 || row >= rows ? 0 : block[(ENTRIES + row) * count + c];
  };
  Tile tile;
  tile.multiply(count, [&](int i, i64 c) { return entry(first_row + i, c); }, [&](int k, i64 c) {
    if (first_other + k < 0) return block[SHIFT * count + c];
    return block[SIGN * count + c] * entry(first_other + k, c);
  });
  const i64 row = first_row + tile.row();
  if (!tile.finish(partial, tickets) || row < 0 || row >= rows) return;
#pragma unroll
  for (int pair = 0; pair < PAIRS; pair++) {
    const i64 other = first_other + tile.other(pair);
    if (other < 0) out[row] += tile.sums[pair];
    else if (other <= row) out[in_triangle(other, row, rows)] += tile.sums[pair];
  }
}

extern "C" __global__ void apply_moves(const i64* columns, const bool* to_free,
                                       const double* to_held, i64 count, bool* free, double* held) {
  const i64 c = thread_in_grid();
  if (c < count) free[columns[c]] = to_free[c], held[columns[c]] = to_held[c];
}
