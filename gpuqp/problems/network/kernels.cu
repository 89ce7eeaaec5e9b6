// The network design oracle; oracle.py states the function.

struct Network {
  const i64 *tails, *heads;
  const double *unit_costs, *limits, *potentials;
  i64 commodities, own_costs, own_limits;  // whether those two are arcs x commodities

  __device__ double limit(i64 arc, i64 k) const { return limits[own_limits * arc * commodities + k]; }

  __device__ double reduced_cost(i64 arc, i64 k) const {
    return unit_costs[own_costs ? arc * commodities + k : arc] +
           potentials[tails[arc] * commodities + k] - potentials[heads[arc] * commodities + k];
  }
};

// An arc carries all of each commodity whose reduced cost is below `level`, and `share` of each
// that is exactly at it. It is open if its value is negative.
struct Choice { double level, share, value; };

struct Tally { double load_below, load_at, cost_below, least, next_below, next_above; };

__device__ Tally tally_at(const Network& network, i64 arc, double level) {
  const Team warp(WARP);
  double load_below = 0, load_at = 0, cost_below = 0, least = 1e308, minus_below = 1e308, above = 1e308;
  for (i64 k = warp.lane; k < network.commodities; k += warp.size) {
    const double reduced = network.reduced_cost(arc, k), demand = network.limit(arc, k);
    least = fmin(least, reduced);
    if (reduced == level) load_at += demand;
    if (reduced > level) above = fmin(above, reduced);
    if (reduced < level) {
      load_below += demand, cost_below += demand * reduced;
      minus_below = fmin(minus_below, -reduced);
    }
  }
  return {warp.sum(load_below), warp.sum(load_at),        warp.sum(cost_below),
          warp.least(least),    -warp.least(minus_below), warp.least(above)};
}

// Find the reduced cost at which the capacity runs out, between two that occur. Each guess
// interpolates the loads at those two. An end that stays has its weight halved (the Illinois rule).
__device__ Choice fill(const Network& network, i64 arc, double capacity, const Tally& gaining) {
  double low = gaining.least, high = gaining.next_below;
  double lack = capacity, excess = gaining.load_below - capacity;
  for (int last_moved = 0;;) {
    const double level = low < high ? fmin(high, low + (high - low) * (lack / (lack + excess))) : low;
    const Tally tally = tally_at(network, arc, level);
    if (low < high && tally.load_below > capacity) {
      high = tally.next_below;
      excess = tally.load_below - capacity;
      if (last_moved > 0) lack /= 2;
      last_moved = 1;
    } else if (low < high && tally.load_below + tally.load_at < capacity) {
      low = tally.next_above;
      lack = capacity - tally.load_below - tally.load_at;
      if (last_moved < 0) excess /= 2;
      last_moved = -1;
    } else {
      const double rest = fmax(0.0, fmin(capacity - tally.load_below, tally.load_at));
      return {level, rest > 0 ? rest / tally.load_at : 0, tally.cost_below + rest * level};
    }
  }
}

// One warp for each arc.
extern "C" __global__ void choose_arcs(const i64* tails, const i64* heads, const double* unit_costs,
                                       const double* limits, const double* potentials,
                                       i64 commodities, i64 own_costs, i64 own_limits,
                                       const double* capacities,
                                       const double* fixed_costs, i64 arcs, Choice* choices) {
  const Network network = {tails, heads, unit_costs, limits, potentials, commodities, own_costs, own_limits};
  const i64 arc = thread_in_grid() / 32;
  if (arc >= arcs) return;
  const Tally all = tally_at(network, arc, 0);
  Choice choice = {0, 0, all.cost_below};
  if (fixed_costs[arc] + choice.value < 0 && all.load_below > capacities[arc])
    choice = fill(network, arc, capacities[arc], all);
  choice.value = fmin(choice.value + fixed_costs[arc], 0.0);
  if (threadIdx.x % 32 == 0) choices[arc] = choice;
}

// One thread for each node and commodity, over the node's arcs: a to enter, and ~a to leave.
extern "C" __global__ void add_flows(const i64* tails, const i64* heads, const double* unit_costs,
                                     const double* limits, const double* potentials,
                                     i64 commodities, i64 own_costs, i64 own_limits,
                                     const i64* starts, const i64* incident,
                                     i64 nodes, const Choice* choices, double* inflow,
                                     i64 keep_plan, double* plan) {
  const Network network = {tails, heads, unit_costs, limits, potentials, commodities, own_costs, own_limits};
  const i64 place = thread_in_grid(), node = place / commodities, k = place % commodities;
  if (node >= nodes) return;
  for (i64 e = starts[node]; e < starts[node + 1]; e++) {
    const bool enters = incident[e] >= 0;
    const i64 arc = enters ? incident[e] : ~incident[e];
    const Choice choice = choices[arc];
    if (choice.value == 0) continue;
    const double reduced = network.reduced_cost(arc, k);
    const double flow =
        network.limit(arc, k) * (reduced < choice.level ? 1 : reduced == choice.level ? choice.share : 0);
    inflow[place] += enters ? flow : -flow;
    if (keep_plan && enters) plan[arc * (commodities + 1) + k] = flow;
    if (keep_plan && enters && k == 0) plan[arc * (commodities + 1) + commodities] = 1;
  }
}
