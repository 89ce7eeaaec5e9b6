// cases.py, the two knapsack pricers and compiled/knapsack.py say what this computes. A team
// solves a continuous case, and one thread a 0-1 case.

#define CASES                                                                               \
  const i64 *owners, const i64 *starts, const double *least, const double *most,            \
      const i64 *columns, const double *bases, const double *directions, const double *weights, \
      const double *widths

struct Case {
  i64 first, last;
  const i64* columns;
  const double *bases, *directions, *costs;

  __device__ double unit_cost(i64 entry) const { return directions[entry] * costs[columns[entry]]; }

  __device__ double value(const Team& team, const double* amounts) const {
    double sum = 0;
    for (i64 entry = first + team.lane; entry < last; entry += team.size)
      sum += costs[columns[entry]] * (bases[entry] + directions[entry] * amounts[entry]);
    sum = team.sum(sum);
    return isfinite(sum) ? sum : nan("");
  }
};

template <class T> __device__ void exchange(T& a, T& b) {
  const T kept = a;
  a = b;
  b = kept;
}

struct Sack {
  i64* items;
  double *prices, *weights;
  i64 count;

  __device__ void offer(i64 item, double price, double weight) {
    items[count] = item;
    prices[count] = price;
    weights[count++] = weight;
  }

  __device__ void swap(i64 i, i64 j) {
    exchange(items[i], items[j]);
    exchange(prices[i], prices[j]);
    exchange(weights[i], weights[j]);
  }

  // Returns how many fit whole, and lowers the room by their weight.
  __device__ i64 split(double& room) {
    i64 low = 0, high = count;
    while (low < high) {
      const double price = prices[(low + high) / 2];
      i64 middle = low;
      double weight = 0;
      for (i64 i = low; i < high; i++) {
        if (prices[i] >= price) continue;
        weight += weights[i];
        swap(i, middle++);
      }
      if (weight > room) {
        high = middle;
        continue;
      }
      if (isfinite(room)) room -= weight;
      low = middle;
      for (i64 i = middle; i < high; i++) {
        if (prices[i] != price) continue;
        swap(i, low);
        if (weights[low] > room) return low;
        if (isfinite(room)) room -= weights[low];
        low++;
      }
    }
    return low;
  }
};

// A continuous case. Nothing is sorted or moved, so its entries are read side by side.
struct Filling {
  const Team& team;
  const Case& own;
  const double *weights, *widths;

  // Entries without a weight have none, and so fail every comparison.
  __device__ double price(i64 entry) const {
    return weights[entry] > 0 ? own.unit_cost(entry) / weights[entry] : nan("");
  }

  __device__ double load(i64 entry) const { return weights[entry] * widths[entry]; }

  struct Loads { double below, equal; };

  __device__ Loads loads_around(double level) const {
    Loads sums = {0, 0};
    for (i64 entry = own.first + team.lane; entry < own.last; entry += team.size) {
      if (price(entry) < level) sums.below += load(entry);
      if (price(entry) == level) sums.equal += load(entry);
    }
    return {team.sum(sums.below), team.sum(sums.equal)};
  }

  // The price of a pseudo-random entry between two levels, or NaN if there is none.
  __device__ double pivot(double low, double high) const {
    double least = infinity(), chosen = infinity();
    for (i64 entry = own.first + team.lane; entry < own.last; entry += team.size) {
      const double rank = (unsigned)(entry * 2654435761u);
      if (low < price(entry) && price(entry) < high && rank < least) {
        least = rank;
        chosen = price(entry);
      }
    }
    const double first = team.least(least);
    return first < infinity() ? team.least(least == first ? chosen : infinity()) : nan("");
  }

  // Quickselect for the price at which the cheapest entries reach a load.
  __device__ double marginal_price(double target) const {
    double low = -infinity(), high = infinity();
    for (double level = pivot(low, high); !isnan(level); level = pivot(low, high)) {
      const Loads loads = loads_around(level);
      if (loads.below > target) high = level;
      else if (loads.below + loads.equal < target) low = level;
      else return level;
    }
    return low;
  }

  // Take what is cheaper than the level, and then so much load of what costs just that.
  __device__ void take(double level, double left, double* amounts) const {
    for (i64 start = own.first; start < own.last; start += team.size) {
      const i64 entry = start + team.lane;
      const bool is_marginal = entry < own.last && price(entry) == level;
      const double offered = is_marginal ? load(entry) : 0;
      const double room = fmax(0.0, left - team.sum_before(offered));
      left = fmax(0.0, left - team.sum(offered));
      if (entry >= own.last) continue;
      const bool pays = weights[entry] > 0 ? price(entry) < level : own.unit_cost(entry) < 0;
      amounts[entry] = pays ? widths[entry] : 0;
      if (is_marginal) amounts[entry] = room >= offered ? widths[entry] : room / weights[entry];
    }
  }
};

extern "C" __global__ void fill_knapsacks(CASES, i64 count, i64 lanes, const double* costs,
                                          double* amounts, double* values) {
  const Team team(lanes);
  const i64 k = team.number;
  if (k >= count) return;
  const Case own = {starts[k], starts[k + 1], columns, bases, directions, costs};
  const Filling filling = {team, own, weights, widths};
  const double paying = filling.loads_around(0).below;
  const double target = fmin(fmax(paying, least[k]), most[k]);
  if (target == paying) {
    filling.take(0, 0, amounts);
  } else {
    const double level = filling.marginal_price(target);
    filling.take(level, target - filling.loads_around(level).below, amounts);
  }
  const double value = own.value(team, amounts);
  if (team.lane == 0) values[k] = value;
}

struct State { double left, loss, node; };
struct Node { int parent, flip; };

struct Packing {
  State *old_states, *new_states;
  Node* trail;
  i64 most_states, most_nodes;
  double overfill, same_room;  // absolute
  double worth, deficit;
  i64 size, nodes, best;

  __device__ i64 bring_next_flip(Sack& sack, i64 place, i64 end) const {
    for (i64 i = place; i < end;) {
      if (sack.prices[i] >= deficit) {
        sack.swap(i, --end);
      } else {
        if (sack.prices[i] < sack.prices[place]) sack.swap(i, place);
        i++;
      }
    }
    return end;
  }

  // False if the table is too small.
  __device__ bool merge_flipped(i64 place, double change, double loss) {
    i64 kept = 0, same = 0, flipped = 0;
    double last_deficit = 1e308;
    while (same < size || flipped < size) {
      const bool is_flip =
          same == size || (flipped < size && old_states[flipped].left + change > old_states[same].left);
      State state = old_states[is_flip ? flipped++ : same++];
      if (is_flip) state = {state.left + change, state.loss + loss, state.node};
      const double own_deficit = state.loss + worth * state.left;
      const bool is_best = state.left >= -overfill && own_deficit < deficit;
      if (own_deficit >= last_deficit || !(is_best || state.loss + loss < deficit)) continue;
      if (kept == most_states || nodes == most_nodes) return false;
      if (is_flip) {
        trail[nodes] = {(int)state.node, (int)place};
        state.node = nodes++;
      }
      if (is_best) {
        deficit = own_deficit;
        best = state.node;
      }
      if (kept && state.left >= new_states[kept - 1].left - same_room) kept--;
      new_states[kept++] = state;
      last_deficit = own_deficit;
    }
    size = kept;
    exchange(old_states, new_states);
    return true;
  }

  // The items that are packed keep a positive weight.
  __device__ bool pack(Sack& sack, double room) {
    const i64 whole = sack.split(room);
    if (whole == sack.count) return true;
    worth = -sack.prices[whole];
    for (i64 i = 0; i < sack.count; i++) {
      sack.prices[i] = fabs(sack.prices[i] + worth) * sack.weights[i];
      if (i >= whole) sack.weights[i] = -sack.weights[i];
    }
    old_states[0] = {room, 0, -1};
    size = 1;
    nodes = 0;
    best = -1;
    deficit = worth * room;
    i64 end = bring_next_flip(sack, 0, sack.count);
    for (i64 place = 0; place < end && size && deficit > worth * same_room; place++) {
      if (!merge_flipped(place, sack.weights[place], sack.prices[place])) return false;
      end = bring_next_flip(sack, place + 1, end);
    }
    for (i64 node = best; node >= 0; node = trail[node].parent) sack.weights[trail[node].flip] *= -1;
    return true;
  }
};

extern "C" __global__ void pack_knapsacks(CASES, i64 count, i64 threads, i64 most_states,
                                          i64 most_nodes, double overfill, double same_room,
                                          const double* costs, i64* items, double* prices,
                                          double* loads, State* states, Node* trails,
                                          double* amounts, double* values) {
  const i64 thread = thread_in_grid();
  if (thread >= threads) return;
  for (i64 k = thread; k < count; k += threads) {
    const Case own = {starts[k], starts[k + 1], columns, bases, directions, costs};
    Sack sack = {items + own.first, prices + own.first, loads + own.first, 0};
    for (i64 entry = own.first; entry < own.last; entry++) {
      const double cost = own.unit_cost(entry);
      amounts[entry] = cost < 0 && weights[entry] == 0 ? widths[entry] : 0;
      if (cost < 0 && weights[entry] > 0 && weights[entry] <= (1 + overfill) * most[k])
        sack.offer(entry, cost / weights[entry], weights[entry]);
    }
    State* lists = states + 2 * most_states * thread;
    Packing packing = {lists,      lists + most_states, trails + most_nodes * thread, most_states,
                       most_nodes, overfill * most[k],  same_room * most[k]};
    const bool is_solved = packing.pack(sack, most[k]);
    for (i64 place = 0; place < sack.count; place++) amounts[sack.items[place]] = sack.weights[place] > 0;
    values[k] = is_solved ? own.value(Team(1), amounts) : nan("");
  }
}

extern "C" __global__ void take_cheapest(CASES, const i64* firsts, i64 count, i64 lanes,
                                         const double* amounts, const double* values, double* x,
                                         bool* is_declined) {
  const Team team(lanes);
  const i64 block = team.number;
  if (block >= count) return;
  i64 best = firsts[block];
  for (i64 k = firsts[block]; k < firsts[block + 1]; k++) {
    if (isnan(values[k])) is_declined[owners[k]] = true;
    if (values[k] < values[best]) best = k;
  }
  for (i64 entry = starts[best] + team.lane; entry < starts[best + 1]; entry += team.size)
    x[columns[entry]] = bases[entry] + directions[entry] * amounts[entry];
}
