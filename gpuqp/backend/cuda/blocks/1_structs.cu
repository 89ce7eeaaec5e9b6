// The named tuples of backend/blocks.py, and sums over the grid. The passes are those of
// backend/cpu/blocks, which says what they compute. Sums are atomic, so their rounding varies.

struct SparseRows { const i64* starts; const unsigned* places; const double* values; };
struct Pool { i64 *firsts, *ends; unsigned* places; double* values; };

struct CutTable {
  i64 *heads, *nexts, *idle;
  double *weights, *at_centre, *at_trial;
  Pool slopes, points;
  i64* tops;
};

struct Replies { const double* values; SparseRows slopes; const i64* point_starts; const double* points; };

struct Axes {
  const double *lower, *upper, *linear, *centre;
  double *average, *units, *boosts, *peaks, *step, *moves, *last_z;
};

struct Undecided {
  i64 *firsts, *ends;
  double* curvatures;
  i64* cuts;
  double* gains;
  Pool differences;
  double *slopes, *earlier, *weights, *proposed;
};

struct Aggregates {
  double *least, *most, *reach, *loads, *d, *earlier, *z, *proposed;

  __device__ double clipped_step(i64 j, double slope) const {
    return fmin(fmax(-reach[j] * slope, least[j]), most[j]);
  }
};

// Take so many places from a counter, and return the first.
__device__ i64 reserve(i64* top, i64 count) {
  return atomicAdd((unsigned long long*)top, (unsigned long long)count);
}

// For values that are not negative, whose bits are ordered as they are.
__device__ void raise_to(double* largest, double value) {
  atomicMax((unsigned long long*)largest, (unsigned long long)__double_as_longlong(value));
}

// Every thread of a warp must call these.
__device__ void add_to_total(double* total, double value) {
  const Team warp(WARP);
  value = warp.sum(value);
  if (warp.lane == 0 && value != 0) atomicAdd(total, value);
}

__device__ void raise_maximum(double* largest, double value) {
  const Team warp(WARP);
  value = -warp.least(-value);
  if (warp.lane == 0 && value > 0) raise_to(largest, value);
}

// Lane 0's value, in all lanes.
__device__ i64 of_first_lane(const Team& team, i64 value) {
  return team.size == 1 ? value : __shfl_sync(0xffffffff, value, 0);
}
