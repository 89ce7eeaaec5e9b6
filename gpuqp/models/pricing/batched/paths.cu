// paths.py says what this computes. One thread solves a block.

struct Heap {
  double* keys;
  i64* nodes;
  i64 size;

  __device__ void push(double key, i64 node) {
    i64 place = size++;
    for (; place > 0 && keys[(place - 1) / 2] > key; place = (place - 1) / 2) {
      keys[place] = keys[(place - 1) / 2];
      nodes[place] = nodes[(place - 1) / 2];
    }
    keys[place] = key;
    nodes[place] = node;
  }

  __device__ void pop() {
    size--;
    i64 place = 0;
    for (i64 child = 1; child < size; child = 2 * place + 1) {
      if (child + 1 < size && keys[child + 1] < keys[child]) child++;
      if (keys[child] >= keys[size]) break;
      keys[place] = keys[child];
      nodes[place] = nodes[child];
      place = child;
    }
    keys[place] = keys[size];
    nodes[place] = nodes[size];
  }
};

extern "C" __global__ void find_paths(const i64* numbers, const i64* node_starts, const i64* sources,
                                      const i64* sinks, const bool* is_acyclic, const i64* order,
                                      const i64* arc_starts, const i64* tails, const i64* heads,
                                      const i64* columns, const double* amounts, double* distances,
                                      i64* entering, double* keys, i64* heap_nodes, i64 count,
                                      const double* costs, double* x, bool* is_declined) {
  const i64 block = thread_in_grid(), NO_ARC = -1;
  if (block >= count) return;
  const i64 first = node_starts[block], last = node_starts[block + 1];
  const auto length = [&](i64 arc) { return amounts[arc] * costs[columns[arc]]; };
  const auto shortens = [&](i64 arc) {
    const double distance = distances[tails[arc]] + length(arc);
    if (distance >= distances[heads[arc]]) return false;
    distances[heads[arc]] = distance;
    entering[heads[arc]] = arc;
    return true;
  };
  for (i64 node = first; node < last; node++) {
    distances[node] = __longlong_as_double(0x7ff0000000000000);  // infinity
    entering[node] = NO_ARC;
  }
  distances[sources[block]] = 0;
  if (is_acyclic[block]) {
    for (i64 place = first; place < last; place++)
      for (i64 arc = arc_starts[order[place]]; arc < arc_starts[order[place] + 1]; arc++) shortens(arc);
  } else {
    bool has_negative_arc = false;
    for (i64 arc = arc_starts[first]; arc < arc_starts[last]; arc++) has_negative_arc |= length(arc) < 0;
    Heap heap = {keys + arc_starts[first], heap_nodes + arc_starts[first], 0};
    if (!has_negative_arc) heap.push(0, sources[block]);
    while (heap.size && heap.nodes[0] != sinks[block]) {
      const double key = heap.keys[0];
      const i64 node = heap.nodes[0];
      heap.pop();
      if (key > distances[node]) continue;
      for (i64 arc = arc_starts[node]; arc < arc_starts[node + 1]; arc++)
        if (shortens(arc)) heap.push(distances[heads[arc]], heads[arc]);
    }
  }
  is_declined[numbers[block]] = entering[sinks[block]] == NO_ARC;
  for (i64 arc = entering[sinks[block]]; arc != NO_ARC; arc = entering[tails[arc]])
    x[columns[arc]] = amounts[arc];
}
