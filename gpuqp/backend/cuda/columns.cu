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

extern "C" __global__ void list_moves(const signed char* verdicts, const double* step, i64 n,
                                      i64* columns, bool* to_free, double* to_held) {
  compact(n, [&](i64 j) { return verdicts[j] != STAYS; }, [&](i64 place, i64 j) {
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

// Block (rows, others, part), on or above the diagonal. The shifts stand as a row before the first,
// so that their products come out ahead of the triangle.
extern "C" __global__ void gram_change(const i64* handles, i64 rows, const i64* columns,
                                       const bool* to_free, const double* to_held, i64 count,
                                       const bool* free, const double* held, const double* scale,
                                       double* partial, unsigned* tickets, double* out) {
  if (blockIdx.x < blockIdx.y) return;
  const i64 first_row = blockIdx.x * (i64)TILE - 1, first_other = blockIdx.y * (i64)TILE - 1;
  const auto entry = [&](i64 row, i64 c) {
    return row < 0 || row >= rows ? 0 : Row(handles[row], 1).in_column(columns[c]) * scale[columns[c]];
  };
  Tile tile;
  tile.multiply(count, [&](int i, i64 c) { return entry(first_row + i, c); }, [&](int k, i64 c) {
    if (first_other + k < 0) return to_held[c] - held[columns[c]];
    return (to_free[c] - free[columns[c]]) * entry(first_other + k, c);
  });
  const i64 row = first_row + tile.row();
  if (!tile.finish(partial, tickets) || row < 0 || row >= rows) return;
#pragma unroll
  for (int pair = 0; pair < PAIRS; pair++) {
    const i64 other = first_other + tile.other(pair);
    if (other < 0) out[row] = tile.sums[pair];
    else if (other <= row) out[rows + other * rows - other * (other + 1) / 2 + row] = tile.sums[pair];
  }
}

extern "C" __global__ void apply_moves(const i64* columns, const bool* to_free,
                                       const double* to_held, i64 count, bool* free, double* held) {
  const i64 c = thread_in_grid();
  if (c < count) free[columns[c]] = to_free[c], held[columns[c]] = to_held[c];
}
