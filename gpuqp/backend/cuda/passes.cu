// New items, and passes over all stored rows.

// Block (item, part). `latest`, `weights` and `weighted` may be null.
extern "C" __global__ void describe(const i64* items, i64 n, const bool* free, const double* held,
                                    const double* probe, const double* scale, const double* step,
                                    double* latest, const double* weights, double* weighted,
                                    double* partial, unsigned* tickets, double* table, i64 pitch) {
  const Row row(items[blockIdx.x], n);
  const double weight = weights ? weights[blockIdx.x] : 1;
  double sums[GRAM] = {};  // ROW_TYPE is a maximum, so it stands last, in the place of MISFITS
  for (i64 e = blockIdx.y * (i64)blockDim.x + threadIdx.x; e < row.count; e += gridDim.y * blockDim.x) {
    const i64 j = row.column(e);
    const double g = row.value(e), scaled = g * scale[j];
    if (weighted) weighted[j] = free[j] ? scaled * scale[j] : 0;
    if (g == 0) continue;
    const bool whole = floor(g) == g;
    const int misses = !(whole && g >= -128 && g <= 127) + !(whole && g >= -32768 && g <= 32767);
    sums[MISFITS] = fmax(sums[MISFITS], (double)(misses + ((float)g != g)));
    sums[NONZEROS] += 1;
    sums[SQUARED_NORM] += scaled * scaled;
    sums[DOT_STEP] += scaled * step[j];
    sums[DOT_HELD] += scaled * held[j];
    sums[DOT_PROBE] += scaled * probe[j];
    // Positive numbers are ordered like their bits, and a maximum has no order of its own.
    if (latest) atomicMax((i64*)latest + j, __double_as_longlong(fabs(weight * g)));
  }
  double result;
  partial += blockIdx.x * (i64)gridDim.y * GRAM;
  if (!reduce<GRAM, MISFITS>(sums, blockIdx.y, gridDim.y, partial, tickets + blockIdx.x, result)) return;
  const int column = threadIdx.x == MISFITS ? ROW_TYPE : threadIdx.x == ROW_TYPE ? MISFITS : threadIdx.x;
  if (threadIdx.x < GRAM) table[blockIdx.x * pitch + column] = result;
}

// Block (rows, part): one load of the vector serves ROWS_PER_BLOCK rows. Those from `aligned` on are
// the caller's, which are neither aligned nor padded. `scale` may be null.
extern "C" __global__ void multiply_one(const i64* handles, i64 rows, i64 aligned,
                                        const double* vector, const double* scale, i64 n,
                                        double* partial, unsigned* tickets, double* out) {
  const i64 first = blockIdx.x * (i64)ROWS_PER_BLOCK;
  const i64 thread = blockIdx.y * (i64)blockDim.x + threadIdx.x, threads = gridDim.y * (i64)blockDim.x;
  const auto x_at = [&](i64 j) { return scale ? vector[j] * scale[j] : vector[j]; };
  double sums[ROWS_PER_BLOCK] = {};
  i64 wide[ROWS_PER_BLOCK], any_wide = 0;
#pragma unroll
  for (int r = 0; r < ROWS_PER_BLOCK; r++) {
    const i64 handle = first + r < rows ? handles[first + r] : 0;
    any_wide |= wide[r] = is_dense(handle) && first + r < aligned ? handle : 0;
    const Row row(wide[r] ? 0 : handle, n);
    for (i64 e = thread; e < row.count; e += threads) sums[r] += row.value(e) * x_at(row.column(e));
  }
  for (i64 j = 4 * thread; any_wide && j < n; j += 4 * threads) {
    double x[4], four[4];
    for (int i = 0; i < 4; i++) x[i] = j + i < n ? x_at(j + i) : 0;
#pragma unroll
    for (int r = 0; r < ROWS_PER_BLOCK; r++) {
      if (!wide[r]) continue;
      load_four(wide[r], j, four);
      for (int i = 0; i < 4; i++) sums[r] += j + i < n ? four[i] * x[i] : 0;
    }
  }
  double result;
  partial += blockIdx.x * (i64)gridDim.y * ROWS_PER_BLOCK;
  if (reduce<ROWS_PER_BLOCK>(sums, blockIdx.y, gridDim.y, partial, tickets + blockIdx.x, result))
    if (threadIdx.x < ROWS_PER_BLOCK && first + threadIdx.x < rows) out[first + threadIdx.x] = result;
}

// A block's TILE x TILE entries of a product A B^T, with the inner dimension cut over blockIdx.z.
// A thread has one row of A and PAIRS rows of B. The block must have BLOCK threads.
constexpr int PAIRS = TILE * TILE / BLOCK;

struct Tile {
  double sums[PAIRS] = {};

  __device__ static int row() { return threadIdx.x % TILE; }
  __device__ static int other(int pair) { return threadIdx.x / TILE * PAIRS + pair; }

  // a(row, c) and b(other, c) are asked for once, by neighbouring threads for neighbouring c.
  template <class A, class B> __device__ void multiply(i64 depth, A a, B b) {
    __shared__ double left[TILE][TILE + 1], right[TILE][TILE + 1];
    for (i64 first = blockIdx.z * (i64)TILE; first < depth; first += gridDim.z * (i64)TILE) {
      const i64 c = first + row();
      __syncthreads();
      for (int pair = 0; pair < PAIRS; pair++) {
        left[other(pair)][row()] = c < depth ? a(other(pair), c) : 0;
        right[other(pair)][row()] = c < depth ? b(other(pair), c) : 0;
      }
      __syncthreads();
      for (int i = 0; i < TILE; i++)
#pragma unroll
        for (int pair = 0; pair < PAIRS; pair++) sums[pair] += left[row()][i] * right[other(pair)][i];
    }
  }

  // Add up the parts. The last block returns true.
  __device__ bool finish(volatile double* partial, unsigned* tickets) {
    if (gridDim.z == 1) return true;
    const i64 tile = blockIdx.y * (i64)gridDim.x + blockIdx.x;
    partial += tile * gridDim.z * TILE * TILE + threadIdx.x;
#pragma unroll
    for (int pair = 0; pair < PAIRS; pair++) partial[(blockIdx.z * PAIRS + pair) * BLOCK] = sums[pair];
    if (!is_last_part(tickets + tile, gridDim.z)) return false;
#pragma unroll
    for (int pair = 0; pair < PAIRS; pair++) {
      sums[pair] = 0;
      for (int part = 0; part < gridDim.z; part++) sums[pair] += partial[(part * PAIRS + pair) * BLOCK];
    }
    return true;
  }
};

// This block's part of the product of two rows, one of them sparse, from the shorter one's entries.
__device__ double sparse_product(i64 first, i64 second, const bool* free, const double* scale, i64 n) {
  const Row one(first, n), two(second, n);
  const bool by_first = one.columns && (!two.columns || one.count < two.count);
  const Row listed = by_first ? one : two, other = by_first ? two : one;
  double sum = 0;
  for (i64 e = blockIdx.z; e < listed.count; e += gridDim.z) {
    const i64 j = listed.column(e);
    if (free[j]) sum += listed.value(e) * scale[j] * scale[j] * other.in_column(j);
  }
  return sum;
}

// Block (rows, items, part), so the bundle is read once for each TILE items. Those are the last
// `count` of the handles.
extern "C" __global__ void multiply_many(const i64* handles, i64 rows, i64 count, const bool* free,
                                         const double* scale, i64 n, double* partial,
                                         unsigned* tickets, double* out, i64 pitch) {
  const i64 first_row = blockIdx.x * (i64)TILE, first_item = blockIdx.y * (i64)TILE;
  const auto stored = [&](int i) { return first_row + i < rows ? handles[first_row + i] : 0; };
  const auto item = [&](int k) { return first_item + k < count ? handles[rows - count + first_item + k] : 0; };
  Tile tile;
  if (__syncthreads_or(is_dense(stored(tile.row()))) && __syncthreads_or(is_dense(item(tile.row()))))
    tile.multiply(n, [&](int i, i64 j) { return is_dense(stored(i)) ? load(stored(i), j) : 0; },
                  [&](int k, i64 j) {
                    return is_dense(item(k)) && free[j] ? load(item(k), j) * scale[j] * scale[j] : 0;
                  });
  const i64 mine = stored(tile.row());
#pragma unroll
  for (int pair = 0; pair < PAIRS; pair++) {
    const i64 theirs = item(tile.other(pair));
    if (mine && theirs && (mine | theirs) & SPARSE) tile.sums[pair] = sparse_product(mine, theirs, free, scale, n);
  }
  if (!tile.finish(partial, tickets) || first_row + tile.row() >= rows) return;
#pragma unroll
  for (int pair = 0; pair < PAIRS; pair++)
    if (first_item + tile.other(pair) < count)
      out[(first_item + tile.other(pair)) * pitch + first_row + tile.row()] = tile.sums[pair];
}

// Block (columns, part). Each thread owns four columns, and walks down its part of the rows. The
// threads first share the search for the block's stretch of each sparse row. `scale` may be null.
extern "C" __global__ void combine(const i64* handles, const double* weights, i64 rows,
                                   const double* scale, i64 n, double* partial, unsigned* tickets,
                                   double* out) {
  __shared__ unsigned starts[BLOCK], stops[BLOCK];
  const i64 width = 4 * BLOCK, left = blockIdx.x * width, j = left + 4 * threadIdx.x;
  const i64 end = rows * (blockIdx.y + 1) / gridDim.y;
  double sums[4] = {}, four[4];
  for (i64 first = rows * blockIdx.y / gridDim.y; first < end; first += blockDim.x) {
    const i64 count = min((i64)blockDim.x, end - first);
    __syncthreads();
    if (threadIdx.x < count && handles[first + threadIdx.x] & SPARSE) {
      const Row row(handles[first + threadIdx.x], n);
      starts[threadIdx.x] = row.first_from(left, 0, row.count);
      stops[threadIdx.x] = row.first_from(left + width, starts[threadIdx.x], row.count);
    }
    __syncthreads();
    for (int r = 0; j < n && r < count; r++) {
      const i64 handle = handles[first + r];
      if (!(handle & SPARSE)) {
        load_four(handle, j, four);
        for (int i = 0; i < 4; i++) sums[i] += weights[first + r] * four[i];
      } else if (starts[r] < stops[r]) {
        const Row row(handle, n);
        i64 e = row.first_from(j, starts[r], stops[r]);
        for (int i = 0; i < 4; i++)
          if (e < stops[r] && row.columns[e] == j + i) sums[i] += weights[first + r] * row.value(e++);
      }
    }
  }
  if (gridDim.y > 1) {
    volatile double* mine = partial + blockIdx.x * gridDim.y * width + threadIdx.x;
    for (int i = 0; i < 4; i++) mine[blockIdx.y * width + i * BLOCK] = sums[i], sums[i] = 0;
    if (!is_last_part(tickets + blockIdx.x, gridDim.y)) return;
    for (int part = 0; part < gridDim.y; part++)
      for (int i = 0; i < 4; i++) sums[i] += mine[part * width + i * BLOCK];
  }
  for (int i = 0; i < 4; i++)
    if (j + i < n) out[j + i] = scale ? sums[i] * scale[j + i] : sums[i];
}
