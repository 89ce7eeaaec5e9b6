// CUDA kernels over stored rows and over the variables; base.py states what each computes.
// Neighbouring threads read neighbouring addresses. Sums go thread, warp, block, grid in a fixed
// order and never through atomics, so a run repeats bit for bit. All arithmetic is float64.
// cuda.py defines BLOCK and the constants of base.py ahead of this file.

typedef long long i64;

template <class T> struct alignas(4 * sizeof(T)) Four { T at[4]; };

template <class T> __device__ T* row_of(i64 handle) { return (T*)(handle & ~(i64)TYPE_BITS); }

// Entries j to j + 3 in one load. Stored rows are aligned, and padded to a multiple of four.
template <class T> __device__ void load_four_as(i64 handle, i64 j, double* out) {
  const Four<T> four = *(const Four<T>*)(row_of<T>(handle) + j);
  for (int i = 0; i < 4; i++) out[i] = four.at[i];
}

__device__ void load_four(i64 handle, i64 j, double* out) {
  switch (handle & TYPE_BITS) {
    case INT8: return load_four_as<signed char>(handle, j, out);
    case INT16: return load_four_as<short>(handle, j, out);
    case FLOAT32: return load_four_as<float>(handle, j, out);
    default: return load_four_as<double>(handle, j, out);
  }
}

__device__ double load(i64 handle, i64 j) {
  switch (handle & TYPE_BITS) {
    case INT8: return row_of<signed char>(handle)[j];
    case INT16: return row_of<short>(handle)[j];
    case FLOAT32: return row_of<float>(handle)[j];
    default: return row_of<double>(handle)[j];
  }
}

__device__ double warp_sum(double value) {
  for (int gap = 16; gap > 0; gap /= 2) value += __shfl_down_sync(0xffffffff, value, gap);
  return value;
}

// out[i * stride] = the block's sum of values[i]. Every thread of the block must call it.
template <int COUNT> __device__ void block_sums(const double* values, double* out, i64 stride) {
  __shared__ double of_warp[COUNT][BLOCK / 32];
  for (int i = 0; i < COUNT; i++) {
    const double sum = warp_sum(values[i]);
    if (threadIdx.x % 32 == 0) of_warp[i][threadIdx.x / 32] = sum;
  }
  __syncthreads();
  if (threadIdx.x < COUNT) {
    double sum = 0;
    for (int warp = 0; warp < blockDim.x / 32; warp++) sum += of_warp[threadIdx.x][warp];
    out[threadIdx.x * stride] = sum;
  }
}

__device__ i64 thread_in_grid() { return blockIdx.x * (i64)blockDim.x + threadIdx.x; }
__device__ i64 threads_in_grid() { return gridDim.x * (i64)blockDim.x; }

// out[i] = the sum over p of partial[p][i]: the last stage of every reduction.
extern "C" __global__ void sum_partials(const double* partial, i64 parts, i64 size, double* out) {
  const i64 i = thread_in_grid();
  if (i >= size) return;
  double sum = 0;
  for (i64 p = 0; p < parts; p++) sum += partial[p * size + i];
  out[i] = sum;
}

// Block (row, part, group) multiplies one part of a row with WIDTH of the vectors.
// Rows from `stored` on are the caller's float64 items, which are neither aligned nor padded.
template <int WIDTH>
__device__ void multiply(const i64* handles, i64 stored, const double* vectors, i64 count, i64 n,
                         double* partial) {
  const i64 row = blockIdx.x, rows = gridDim.x, handle = handles[row];
  const i64 first = blockIdx.z * (i64)WIDTH, padded_count = gridDim.z * (i64)WIDTH;
  double sums[WIDTH] = {};
  const i64 start = 4 * (blockIdx.y * (i64)blockDim.x + threadIdx.x);
  for (i64 j = start; handle && j < n; j += 4 * gridDim.y * (i64)blockDim.x) {
    double four[4];
    if (row < stored) load_four(handle, j, four);
    else for (int i = 0; i < 4; i++) four[i] = j + i < n ? load(handle, j + i) : 0;
    for (int k = 0; k < WIDTH; k++)
      for (int i = 0; i < 4; i++)
        if (first + k < count && j + i < n) sums[k] += four[i] * vectors[(first + k) * n + j + i];
  }
  block_sums<WIDTH>(sums, partial + (blockIdx.y * padded_count + first) * rows + row, rows);
}

extern "C" __global__ void multiply_one(const i64* handles, i64 stored, const double* vectors,
                                        i64 count, i64 n, double* partial) {
  multiply<1>(handles, stored, vectors, count, n, partial);
}

extern "C" __global__ void multiply_many(const i64* handles, i64 stored, const double* vectors,
                                         i64 count, i64 n, double* partial) {
  multiply<VECTORS_PER_BLOCK>(handles, stored, vectors, count, n, partial);
}

// Each thread owns four columns and walks down the rows.
extern "C" __global__ void combine(const i64* handles, const double* weights, i64 rows, i64 n,
                                   double* out) {
  const i64 j = 4 * thread_in_grid();
  if (j >= n) return;
  double sums[4] = {}, four[4];
  for (i64 row = 0; row < rows; row++) {
    load_four(handles[row], j, four);
    for (int i = 0; i < 4; i++) sums[i] += weights[row] * four[i];
  }
  for (int i = 0; i < 4; i++)
    if (j + i < n) out[j + i] = sums[i];
}

// Block (item, part). Three counts of entries that don't fit a type stand where ROW_TYPE will.
extern "C" __global__ void describe(const double* items, i64 n, const bool* free,
                                    const double* held, const double* probe, const double* step,
                                    double* masked, double* partial) {
  const int SUMS = GRAM + 2;
  double sums[SUMS] = {};
  for (i64 j = blockIdx.y * (i64)blockDim.x + threadIdx.x; j < n; j += gridDim.y * blockDim.x) {
    const double g = items[blockIdx.x * n + j];
    sums[INT8] += floor(g) != g || g < -128 || g > 127;
    sums[INT16] += floor(g) != g || g < -32768 || g > 32767;
    sums[FLOAT32] += (float)g != g;
    sums[2 + SQUARED_NORM] += g * g;
    sums[2 + DOT_STEP] += g * step[j];
    sums[2 + DOT_HELD] += g * held[j];
    sums[2 + DOT_PROBE] += g * probe[j];
    masked[blockIdx.x * n + j] = free[j] ? g : 0;
  }
  block_sums<SUMS>(sums, partial + (blockIdx.y * (i64)gridDim.x + blockIdx.x) * SUMS, 1);
}

extern "C" __global__ void clip(const double* z, double t, i64 n, const double* lower,
                                const double* upper, const bool* active, const bool* free,
                                const double* held, double* step, signed char* verdicts,
                                double* partial) {
  double sums[NUM_CLIP_SUMS] = {};
  for (i64 j = thread_in_grid(); j < n; j += threads_in_grid()) {
    const double wanted = __dmul_rn(-t, z[j]);  // never fused: d - wanted must be able to be 0
    const double d = active[j] ? fmin(fmax(wanted, lower[j]), upper[j]) : 0;
    const double mismatch = d - (free[j] ? wanted : held[j]);
    const bool inside = active[j] && lower[j] < wanted && wanted < upper[j];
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
  block_sums<NUM_CLIP_SUMS>(sums, partial + blockIdx.x * NUM_CLIP_SUMS, 1);
}

extern "C" __global__ void gather(const i64* handles, i64 rows, const i64* columns, i64 count,
                                  double* out) {
  const i64 place = thread_in_grid();
  if (place >= rows * count) return;
  const i64 row = place / count, c = place % count;
  out[c * rows + row] = handles[row] ? load(handles[row], columns[c]) : 0;
}

// Without `indexed`, the values go to the leading columns.
extern "C" __global__ void scatter(const i64* handles, i64 rows, const i64* columns, i64 indexed,
                                   i64 count, const double* values) {
  const i64 place = thread_in_grid();
  if (place >= rows * count) return;
  const i64 handle = handles[place / count], j = indexed ? columns[place % count] : place % count;
  switch (handle & TYPE_BITS) {
    case INT8: row_of<signed char>(handle)[j] = values[place]; break;
    case INT16: row_of<short>(handle)[j] = values[place]; break;
    case FLOAT32: row_of<float>(handle)[j] = values[place]; break;
    default: row_of<double>(handle)[j] = values[place];
  }
}
