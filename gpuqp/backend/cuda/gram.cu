// Q, and the lower triangular factor L of a reduced Hessian. Both have rows of length `order`.

__device__ double over_warp(double value) {
  for (int gap = 16; gap > 0; gap /= 2) value += __shfl_xor_sync(0xffffffff, value, gap);
  return value;
}

// By one warp, for each of its lanes.
__device__ double warp_dot(const double* first, const double* second, i64 n) {
  double sum = 0;
  for (i64 j = threadIdx.x % 32; j < n; j += 32) sum += first[j] * second[j];
  return over_warp(sum);
}

extern "C" __global__ void read_gram_rows(const double* gram, i64 order, const i64* slots, i64 count,
                                          i64 top, double* rows) {
  const i64 place = thread_in_grid();
  if (place < count * top) rows[place] = gram[slots[place / top] * order + place % top];
}

// The rows must agree where they cross.
extern "C" __global__ void write_gram_rows(double* gram, i64 order, const i64* slots, i64 count,
                                           i64 top, const double* rows) {
  const i64 place = thread_in_grid();
  if (place >= count * top) return;
  const i64 slot = slots[place / top], other = place % top;
  gram[slot * order + other] = rows[place];
  gram[other * order + slot] = rows[place];
}

// `change` is the result of gram_change. `out` gets its held products, and then the diagonal.
extern "C" __global__ void add_triangle(double* gram, i64 order, const double* change, i64 top,
                                        double* out) {
  const i64 row = thread_in_grid() / top, column = thread_in_grid() % top;
  if (row >= top) return;
  gram[row * order + column] += change[in_triangle(min(row, column), max(row, column), top)];
  if (row != column) return;
  out[row] = change[row];
  out[top + row] = gram[row * order + row];
}

// One warp for each row.
extern "C" __global__ void multiply_gram(const double* gram, i64 order, const double* weights,
                                         i64 top, double* out) {
  const i64 row = thread_in_grid() / 32;
  if (row >= top) return;
  const double sum = warp_dot(gram + row * order, weights, top);
  if (threadIdx.x % 32 == 0) out[row] = sum;
}

struct Member {
  i64 slot, key;
  double ridge;
};

// Beyond its `size` members it is the identity.
struct Hessian {
  const double* gram;
  i64 order;
  const Member* members;
  i64 size;

  __device__ double entry(i64 p, i64 q) const {
    if (p >= size || q >= size) return p == q;
    const Member one = members[p], other = members[q];
    const double *row = gram + one.slot * order, *key_row = gram + one.key * order;
    const double reduced = (row[other.slot] - key_row[other.slot]) - (row[other.key] - key_row[other.key]);
    return p == q ? reduced + one.ridge : reduced;
  }
};

// Turn what is left of a tile into its part of L. `corner` is the tile of L on the diagonal above
// it, or the tile itself if that is on the diagonal.
__device__ void eliminate(double (*tile)[TILE + 1], double (*corner)[TILE + 1]) {
  const int row = Tile::row();
  for (int c = 0; c < TILE; c++) {
    __syncthreads();
    const double pivot = tile == corner ? sqrt(corner[c][c]) : corner[c][c];
    __syncthreads();
    if (threadIdx.x < TILE) tile[row][c] /= pivot;
    __syncthreads();
    for (int pair = 0; pair < PAIRS; pair++) {
      const int other = Tile::other(pair);
      if (other > c) tile[row][other] -= tile[row][c] * corner[other][c];
    }
  }
  __syncthreads();
}

// Counts of bands of TILE rows of L. A block takes the next band when it starts, so it only waits
// for blocks that are running already. The last one leaves both counts at zero.
struct Bands {
  unsigned taken, finished;

  __device__ i64 take() {
    __shared__ unsigned band;
    if (threadIdx.x == 0) band = atomicAdd(&taken, 1u);
    __syncthreads();
    return band;
  }

  __device__ void wait_for(i64 band) {
    if (threadIdx.x == 0)
      while (*(volatile unsigned*)&finished <= band) continue;
    __threadfence();
    __syncthreads();
  }

  __device__ void finish(i64 band) {
    __threadfence();
    __syncthreads();
    if (threadIdx.x != 0) return;
    const bool is_last = band + 1 == gridDim.x;
    if (is_last) taken = 0;
    atomicExch(&finished, is_last ? 0u : (unsigned)band + 1);
  }
};

// Cholesky's method in one launch. A block makes its band of L tile by tile, from the left.
extern "C" __global__ void factor_hessian(const double* gram, i64 order, const Member* members,
                                          i64 size, volatile double* factor, Bands* bands) {
  __shared__ double tile[TILE][TILE + 1], corner[TILE][TILE + 1];
  const Hessian hessian = {gram, order, members, size};
  const auto rows_from = [=](i64 top) {
    return [=](int i, i64 c) -> double { return top + i < size ? factor[(top + i) * order + c] : 0; };
  };
  const i64 band = bands->take(), top = band * TILE;
  const int row = Tile::row();
  for (i64 left = 0; left <= top; left += TILE) {
    if (left < top) bands->wait_for(left / TILE);
    Tile known;
    known.multiply(left, rows_from(top), rows_from(left));
#pragma unroll
    for (int pair = 0; pair < PAIRS; pair++) {
      const int other = Tile::other(pair);
      tile[row][other] = hessian.entry(top + row, left + other) - known.sums[pair];
      if (left < top && row <= other) corner[other][row] = factor[(left + other) * order + left + row];
    }
    eliminate(tile, left < top ? corner : tile);
    for (int pair = 0; pair < PAIRS; pair++) {
      const i64 p = top + Tile::other(pair), q = left + row;
      if (p < size && q <= p) factor[p * order + q] = tile[Tile::other(pair)][row];
    }
  }
  bands->finish(band);
}

// The first warp has one lane for each row of a diagonal tile.
__device__ void solve_tile(const double* factor, i64 order, i64 first, int count, bool is_transposed,
                           double* x) {
  if (threadIdx.x >= 32) return;
  const int lane = threadIdx.x;
  const double* tile = factor + first * order + first;
  double value = lane < count ? x[first + lane] : 0;
  for (int step = 0; step < count; step++) {
    const int c = is_transposed ? count - 1 - step : step;
    const double solved = __shfl_sync(0xffffffff, value, c) / tile[c * order + c];
    if (lane == c) value = solved;
    if (is_transposed && lane < c) value -= tile[c * order + lane] * solved;
    if (!is_transposed && lane > c && lane < count) value -= tile[lane * order + c] * solved;
  }
  if (lane < count) x[first + lane] = value;
}

// x becomes the solution of L L^T y = x. One block, with a warp for each row of a tile.
extern "C" __global__ void __launch_bounds__(32 * TILE)
    solve_factored(const double* factor, i64 order, i64 size, double* x) {
  for (i64 first = 0; first < size; first += TILE) {
    const i64 row = first + threadIdx.x / 32;
    if (row < size) {
      const double known = warp_dot(factor + row * order, x, first);
      if (threadIdx.x % 32 == 0) x[row] -= known;
    }
    __syncthreads();
    solve_tile(factor, order, first, min((i64)TILE, size - first), false, x);
    __syncthreads();
  }
  for (i64 first = (size - 1) / TILE * TILE; first >= 0 && size > 0; first -= TILE) {
    const int count = min((i64)TILE, size - first);
    solve_tile(factor, order, first, count, true, x);
    __syncthreads();
    for (i64 c = threadIdx.x; c < first; c += blockDim.x)
      for (int r = 0; r < count; r++) x[c] -= factor[(first + r) * order + c] * x[first + r];
    __syncthreads();
  }
}
