// What the kernels of all folders share.

typedef long long i64;

__device__ i64 thread_in_grid() { return blockIdx.x * (i64)blockDim.x + threadIdx.x; }
__device__ i64 threads_in_grid() { return gridDim.x * (i64)blockDim.x; }
__device__ double infinity() { return __longlong_as_double(0x7ff0000000000000LL); }

// One thread or one warp, that works on one row or block. All its lanes must make each call, and
// all get the same result. Sums have a fixed order.
struct Team {
  int size, lane;
  i64 number;

  __device__ Team(i64 size) : size(size), lane(threadIdx.x % size), number(thread_in_grid() / size) {}

  __device__ double sum(double value) const {
    for (int gap = size / 2; gap > 0; gap /= 2) value += __shfl_xor_sync(0xffffffff, value, gap);
    return value;
  }

  __device__ double least(double value) const {
    for (int gap = size / 2; gap > 0; gap /= 2)
      value = fmin(value, __shfl_xor_sync(0xffffffff, value, gap));
    return value;
  }

  // Each lane gets the sum of the lanes before it.
  __device__ double sum_before(double value) const {
    if (size == 1) return 0;
    for (int gap = 1; gap < size; gap *= 2) {
      const double earlier = __shfl_up_sync(0xffffffff, value, gap);
      if (lane >= gap) value += earlier;
    }
    const double before = __shfl_up_sync(0xffffffff, value, 1);
    return lane > 0 ? before : 0;
  }
};
