// Rows by their handles, and reductions. tables.py has the forms, and base.py says what each kernel
// computes. Sums go thread, block, grid in a fixed order and never through atomics, so a run
// repeats bit for bit. All arithmetic is float64. module.py puts the constants ahead of this file.

template <class T> __device__ T* at(i64 handle) { return (T*)(handle & ~(i64)FORM_BITS); }

// Of a dense row, or of a sparse row's values.
__device__ double load(i64 handle, i64 j) {
  switch (handle & TYPE_BITS) {
    case INT8: return at<signed char>(handle)[j];
    case INT16: return at<short>(handle)[j];
    case FLOAT32: return at<float>(handle)[j];
    default: return at<double>(handle)[j];
  }
}

__device__ void store(i64 handle, i64 j, double value) {
  switch (handle & TYPE_BITS) {
    case INT8: at<signed char>(handle)[j] = value; break;
    case INT16: at<short>(handle)[j] = value; break;
    case FLOAT32: at<float>(handle)[j] = value; break;
    default: at<double>(handle)[j] = value;
  }
}

template <class T> struct alignas(4 * sizeof(T)) Four { T entry[4]; };

template <class T> __device__ void load_four_as(i64 handle, i64 j, double* out) {
  const Four<T> four = *(const Four<T>*)(at<T>(handle) + j);
  for (int i = 0; i < 4; i++) out[i] = four.entry[i];
}

// Entries j to j + 3 in one load. Stored dense rows are aligned, and padded to a multiple of four.
__device__ void load_four(i64 handle, i64 j, double* out) {
  switch (handle & TYPE_BITS) {
    case INT8: return load_four_as<signed char>(handle, j, out);
    case INT16: return load_four_as<short>(handle, j, out);
    case FLOAT32: return load_four_as<float>(handle, j, out);
    default: return load_four_as<double>(handle, j, out);
  }
}

__device__ bool is_dense(i64 handle) { return handle && !(handle & SPARSE); }

// The stored entries of any row. For a dense one, entry e is in column e.
struct Row {
  unsigned* columns;
  i64 values, count;

  __device__ Row(i64 handle, i64 n) : columns(nullptr), values(handle), count(handle ? n : 0) {
    if (handle & SPARSE) lay_out(handle, *at<unsigned>(handle));
  }
  __device__ void lay_out(i64 handle, i64 nonzeros) {
    count = nonzeros, columns = at<unsigned>(handle) + 1, values = handle + count / 2 * 8 + 8;
  }
  __device__ i64 column(i64 e) const { return columns ? columns[e] : e; }
  __device__ double value(i64 e) const { return load(values, e); }

  // The first of the entries low:high of a sparse row whose column is at least j.
  __device__ i64 first_from(i64 j, i64 low, i64 high) const {
    while (low < high) {
      const i64 middle = (low + high) / 2;
      if (columns[middle] < j) low = middle + 1; else high = middle;
    }
    return low;
  }
  __device__ double in_column(i64 j) const {
    if (!columns) return count ? value(j) : 0;
    const i64 e = first_from(j, 0, count);
    return e < count && columns[e] == j ? value(e) : 0;
  }
};

// Whether the other `parts` - 1 blocks of a sum have written theirs. Every thread must call it.
__device__ bool is_last_part(unsigned* ticket, unsigned parts) {
  __shared__ bool last;
  __threadfence();
  __syncthreads();
  if (threadIdx.x == 0) last = atomicInc(ticket, parts - 1) == parts - 1;
  __syncthreads();
  __threadfence();
  return last;
}

constexpr int MOST_RESULTS = 8;

// Thread i < COUNT gets the block's sum of values[i], or from SUMS on the maximum.
template <int COUNT, int SUMS> __device__ double over_block(const double* values) {
  __shared__ double of_thread[MOST_RESULTS][BLOCK + 1];
  __syncthreads();
  for (int i = 0; i < COUNT; i++) of_thread[i][threadIdx.x] = values[i];
  __syncthreads();
  double result = 0;
  if (threadIdx.x < COUNT)
    for (int other = 0; other < blockDim.x; other++) {
      const double value = of_thread[threadIdx.x][other];
      result = threadIdx.x < SUMS ? result + value : fmax(result, value);
    }
  return result;
}

// Likewise over `parts` blocks, of which the last returns true. `partial` has room for all of them.
template <int COUNT, int SUMS = COUNT>
__device__ bool reduce(double* values, int part, int parts, volatile double* partial,
                       unsigned* ticket, double& result) {
  result = over_block<COUNT, SUMS>(values);
  if (parts == 1) return true;
  if (threadIdx.x < COUNT) partial[part * COUNT + threadIdx.x] = result;
  if (!is_last_part(ticket, parts)) return false;
  for (int i = 0; i < COUNT; i++) values[i] = 0;
  for (int p = threadIdx.x; p < parts; p += blockDim.x)
    for (int i = 0; i < COUNT; i++) {
      const double value = partial[p * COUNT + i];
      values[i] = i < SUMS ? values[i] + value : fmax(values[i], value);
    }
  result = over_block<COUNT, SUMS>(values);
  return true;
}

// Keeping the wanted ones of n entries in their order takes two launches. In both, each of `parts`
// blocks has one stretch of the entries, and reads it with neighbouring threads side by side.
struct Stretch {
  int part;
  i64 first, last;

  __device__ Stretch(i64 n, int part, int parts) : part(part) {
    const i64 length = (n + parts * 32 - 1) / (parts * 32) * 32;
    first = min(n, part * length);
    last = min(n, first + length);
  }

  // The first launch, which a single part does not need.
  template <class Wanted> __device__ void count(Wanted wanted, i64* counts) const {
    double found[1] = {};
    for (i64 j = first + threadIdx.x; j < last; j += blockDim.x) found[0] += wanted(j);
    const double total = over_block<1, 1>(found);
    if (threadIdx.x == 0) counts[part] = total;
  }

  // The second calls emit(place, j) for each wanted j.
  template <class Wanted, class Emit>
  __device__ void compact(Wanted wanted, const i64* counts, Emit emit) const {
    __shared__ int of_warp[BLOCK / 32];
    i64 place = wanted_before(counts);
    const int lane = threadIdx.x % 32, warp = threadIdx.x / 32;
    for (i64 start = first; start < last; start += blockDim.x) {
      const i64 j = start + threadIdx.x;
      const bool is_wanted = j < last && wanted(j);
      const unsigned votes = __ballot_sync(0xffffffff, is_wanted);
      __syncthreads();
      if (lane == 0) of_warp[warp] = __popc(votes);
      __syncthreads();
      i64 own_place = place + __popc(votes & ((1u << lane) - 1));
      for (int other = 0; other < blockDim.x / 32; other++) {
        if (other < warp) own_place += of_warp[other];
        place += of_warp[other];
      }
      if (is_wanted) emit(own_place, j);
    }
  }

  __device__ i64 wanted_before(const i64* counts) const {
    __shared__ i64 total;
    double found[1] = {};
    for (int other = threadIdx.x; other < part; other += blockDim.x) found[0] += counts[other];
    const double sum = over_block<1, 1>(found);
    if (threadIdx.x == 0) total = sum;
    __syncthreads();
    return total;
  }
};

// Block (row, part), for the rows that are to be sparse.
extern "C" __global__ void count_nonzeros(const i64* sources, const i64* targets, i64 n, i64* counts) {
  if (!(targets[blockIdx.x] & SPARSE)) return;
  const Row source(sources[blockIdx.x], n);
  const Stretch stretch(source.count, blockIdx.y, gridDim.y);
  stretch.count([&](i64 e) { return source.value(e) != 0; }, counts + blockIdx.x * gridDim.y);
}

// Block (row, part).
extern "C" __global__ void copy_rows(const i64* sources, const i64* targets, const i64* nonzeros,
                                     i64 n, const i64* counts) {
  const i64 target = targets[blockIdx.x];
  const Row source(sources[blockIdx.x], n);
  if (!(target & SPARSE)) {
    for (i64 j = blockIdx.y * (i64)blockDim.x + threadIdx.x; j < n; j += gridDim.y * blockDim.x)
      store(target, j, source.in_column(j));
    return;
  }
  Row out(0, 0);
  out.lay_out(target, nonzeros[blockIdx.x]);
  if (blockIdx.y == 0 && threadIdx.x == 0) *at<unsigned>(target) = out.count;
  const auto is_nonzero = [&](i64 e) { return source.value(e) != 0; };
  const Stretch stretch(source.count, blockIdx.y, gridDim.y);
  stretch.compact(is_nonzero, counts + blockIdx.x * gridDim.y, [&](i64 place, i64 e) {
    out.columns[place] = source.column(e);
    store(out.values, place, source.value(e));
  });
}

// Add a sparse matrix to a dense one. Either `starts` or `major` is null.
extern "C" __global__ void spread(const int* starts, const int* major, const int* minor,
                                  const double* values, i64 count, i64 rows, i64 columns,
                                  i64 is_by_column, double* dense) {
  const i64 e = thread_in_grid(), lines = is_by_column ? columns : rows;
  if (e >= count || (starts && e >= starts[lines])) return;
  i64 line = starts ? 0 : major[e];
  for (i64 beyond = starts ? lines : 0; starts && beyond - line > 1;) {
    const i64 middle = (line + beyond) / 2;
    if (starts[middle] <= e) line = middle;
    else beyond = middle;
  }
  const i64 row = is_by_column ? minor[e] : line, column = is_by_column ? line : minor[e];
  if (row < 0 || row >= rows || column < 0 || column >= columns) atomicAdd(dense, nan(""));
  else atomicAdd(dense + row * columns + column, values[e]);
}
