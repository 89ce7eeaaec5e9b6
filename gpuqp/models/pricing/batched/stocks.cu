// storage.py and lot_sizing.py say what this computes. One thread solves a chain.

constexpr i64 ABSENT = -1;

struct Stores {
  const i64 *starts, *levels;
  const double *level_units, *least, *most, *supplies;
  const i64 *flow_starts, *columns;
  const double *bases, *tops, *units, *widths;

  __device__ double column_value(i64 flow, double amount, double same) const {
    if (amount <= same * widths[flow]) return bases[flow];
    if (amount >= (1 - same) * widths[flow]) return tops[flow];
    return bases[flow] + units[flow] * amount;
  }
};

struct Pieces {
  double* slopes;
  i64* flows;
  double *left, *amounts;

  __device__ void insert(i64 head, i64 tail, i64 flow) const {
    i64 place = tail;
    for (; place > head && slopes[flows[place - 1]] > slopes[flow]; place--)
      flows[place] = flows[place - 1];
    flows[place] = flow;
  }

  __device__ void take_cheapest(i64& head, i64 tail, double lack) const {
    while (lack > 0 && head < tail) {
      const i64 flow = flows[head];
      const double amount = fmin(lack, left[flow]);
      amounts[flow] += amount;
      left[flow] -= amount;
      lack -= amount;
      if (left[flow] == 0) head++;
    }
  }

  __device__ void drop_dearest(i64 head, i64& tail, double excess) const {
    while (excess > 0 && head < tail) {
      const i64 flow = flows[tail - 1];
      const double amount = fmin(excess, left[flow]);
      left[flow] -= amount;
      excess -= amount;
      if (left[flow] == 0) tail--;
    }
  }
};

__device__ void write_slopes(const Stores& stores, i64 chain, const double* costs, const Pieces& pieces) {
  double holding = 0;
  for (i64 stage = stores.starts[chain + 1] - 1; stage >= stores.starts[chain]; stage--) {
    if (stores.levels[stage] != ABSENT) holding += costs[stores.levels[stage]] * stores.level_units[stage];
    for (i64 flow = stores.flow_starts[stage]; flow < stores.flow_starts[stage + 1]; flow++) {
      const double own = stores.columns[flow] == ABSENT ? 0 : costs[stores.columns[flow]];
      pieces.slopes[flow] = holding + own * stores.units[flow];
      pieces.left[flow] = stores.widths[flow];
      pieces.amounts[flow] = 0;
    }
  }
}

__device__ void choose_amounts(const Stores& stores, i64 chain, const Pieces& pieces) {
  i64 head = stores.flow_starts[stores.starts[chain]], tail = head;
  double lowest = 0, highest = 0;
  for (i64 stage = stores.starts[chain]; stage < stores.starts[chain + 1]; stage++) {
    lowest += stores.supplies[stage];
    highest += stores.supplies[stage];
    for (i64 flow = stores.flow_starts[stage]; flow < stores.flow_starts[stage + 1]; flow++) {
      pieces.insert(head, tail++, flow);
      highest += stores.widths[flow];
    }
    pieces.take_cheapest(head, tail, stores.least[stage] - lowest);
    pieces.drop_dearest(head, tail, highest - stores.most[stage]);
    lowest = fmax(lowest, stores.least[stage]);
    highest = fmin(highest, stores.most[stage]);
  }
}

__device__ void write_point(const Stores& stores, i64 chain, const double* amounts, double same,
                            double* x) {
  double stock = 0;
  for (i64 stage = stores.starts[chain]; stage < stores.starts[chain + 1]; stage++) {
    stock += stores.supplies[stage];
    for (i64 flow = stores.flow_starts[stage]; flow < stores.flow_starts[stage + 1]; flow++) {
      stock += amounts[flow];
      if (stores.columns[flow] != ABSENT)
        x[stores.columns[flow]] = stores.column_value(flow, amounts[flow], same);
    }
    stock = fmin(fmax(stock, stores.least[stage]), stores.most[stage]);
    if (stores.levels[stage] != ABSENT) x[stores.levels[stage]] = stock * stores.level_units[stage];
  }
}

extern "C" __global__ void price_storage(Stores stores, Pieces pieces, i64 count, double same,
                                         const double* costs, double* x) {
  const i64 chain = thread_in_grid();
  if (chain >= count) return;
  write_slopes(stores, chain, costs, pieces);
  choose_amounts(stores, chain, pieces);
  write_point(stores, chain, pieces.amounts, same, x);
}

struct Items {
  const i64 *starts, *levels;
  const double *level_units, *floors, *demands;
  const i64 *source_starts, *columns;
  const double *bases, *units;
  const i64* setups;
  const double *off, *on;

  __device__ double setup_cost(i64 source, const double* costs) const {
    return setups[source] == ABSENT ? 0 : costs[setups[source]] * (on[source] - off[source]);
  }
};

struct Plans {
  double* costs;
  i64 *sources, *firsts;
  double* holding;
};

// Returns whether it pays to make more than is needed.
__device__ bool plan(const Items& items, i64 chain, const double* costs, const double* terms,
                     double vanishing, const Plans& plans) {
  const i64 begin = items.starts[chain], end = items.starts[chain + 1];
  double holding = 0;
  for (i64 stage = end - 1; stage >= begin; stage--) {
    if (items.levels[stage] != ABSENT) holding += costs[items.levels[stage]] * items.level_units[stage];
    plans.holding[stage] = holding;
    plans.costs[stage] = infinity();
  }
  double before = 0;
  for (i64 first = begin; first < end; first++) {
    if (items.demands[first] == 0) {
      plans.costs[first] = before;
      plans.sources[first] = ABSENT;
    }
    for (i64 source = items.source_starts[first]; source < items.source_starts[first + 1]; source++) {
      const i64 column = items.columns[source];
      const double price = costs[column] * items.units[source] + plans.holding[first];
      const double rounding = vanishing * terms[column] * fabs(items.units[source]);
      if (items.levels[end - 1] != ABSENT && price < -rounding) return true;
      double total = before + fmax(0.0, items.setup_cost(source, costs));
      for (i64 stage = first; stage < end; stage++) {
        total += price * items.demands[stage];
        if (!(total < plans.costs[stage])) continue;
        plans.costs[stage] = total;
        plans.sources[stage] = source;
        plans.firsts[stage] = first;
      }
    }
    before = plans.costs[first];
  }
  return false;
}

__device__ void write_lots(const Items& items, i64 chain, const double* costs, const Plans& plans,
                           double* x) {
  const i64 begin = items.starts[chain], end = items.starts[chain + 1];
  for (i64 source = items.source_starts[begin]; source < items.source_starts[end]; source++) {
    x[items.columns[source]] = items.bases[source];
    if (items.setups[source] != ABSENT)
      x[items.setups[source]] = items.setup_cost(source, costs) < 0 ? items.on[source] : items.off[source];
  }
  for (i64 last = end - 1; last >= begin;) {
    const i64 source = plans.sources[last], first = source == ABSENT ? last : plans.firsts[last];
    double lot = 0;
    for (i64 stage = last; stage >= first; stage--) {
      if (items.levels[stage] != ABSENT)
        x[items.levels[stage]] = (items.floors[stage] + lot) * items.level_units[stage];
      lot += items.demands[stage];
    }
    if (lot > 0) {
      x[items.columns[source]] += items.units[source] * lot;
      if (items.setups[source] != ABSENT) x[items.setups[source]] = items.on[source];
    }
    last = first - 1;
  }
}

extern "C" __global__ void price_lots(Items items, Plans plans, const i64* owners, i64 count,
                                      double vanishing, const double* costs, const double* terms,
                                      double* x, bool* is_declined) {
  const i64 chain = thread_in_grid();
  if (chain >= count) return;
  if (plan(items, chain, costs, terms, vanishing, plans)) is_declined[owners[chain]] = true;
  else write_lots(items, chain, costs, plans, x);
}
