// Set up a master problem. A team has a block, and each of its lanes a part of the block's cuts.

struct Selection { i64 blocks, members, entries; double key_error, excess; };

struct Review {
  double error, along_z, proximal, slope_squared, mass_squared, centre_squared, travel_squared,
      linear_value, violation, boost, steps, is_solved;
};

extern "C" __global__ void prepare(Axes axes, double t, i64 n, Aggregates on, double* state,
                                   Selection* selection, Review* review) {
  const i64 j = thread_in_grid();
  if (j == 0) {
    state[MOMENTUM] = state[IS_SOLVED] = state[STEPS] = 0;
    state[PACE] = state[IS_ACCEPTED] = 1;
    state[DUAL_VALUE] = -infinity();
    *selection = {};
    *review = {};
  }
  if (j >= n) return;
  on.least[j] = axes.lower[j] - axes.centre[j];
  on.most[j] = axes.upper[j] - axes.centre[j];
  on.reach[j] = t * axes.units[j] * axes.boosts[j];
  on.loads[j] = on.z[j] = 0;
  on.proposed[j] = axes.linear[j];
}

// Returns the block's key, and sets its model's value at the centre.
__device__ i64 add_to_aggregate(const Team& team, const CutTable& table, i64 block, double* z,
                                double& highest) {
  i64 key = table.heads[block];
  for (i64 cut = key; cut != NO_CUT; cut = table.nexts[cut]) {
    const double weight = table.weights[cut];
    if (weight > 0)
      for (i64 e = table.slopes.firsts[cut] + team.lane; e < table.slopes.ends[cut]; e += team.size)
        atomicAdd(z + table.slopes.places[e], weight * table.slopes.values[e]);
    if (weight > table.weights[key]) key = cut;
    highest = fmax(highest, table.at_centre[cut]);
  }
  return key;
}

// Call visit(place, value) for each entry of a cut's slope less the key's.
template <class Visit> __device__ void subtract_key(const Pool& slopes, i64 cut, i64 key, Visit visit) {
  const i64 beyond = 1LL << 32;
  i64 own = slopes.firsts[cut], other = slopes.firsts[key];
  while (own < slopes.ends[cut] || other < slopes.ends[key]) {
    const i64 own_place = own < slopes.ends[cut] ? slopes.places[own] : beyond;
    const i64 other_place = other < slopes.ends[key] ? slopes.places[other] : beyond;
    double value = 0;
    if (own_place <= other_place) value += slopes.values[own++];
    if (other_place <= own_place) value -= slopes.values[other++];
    if (value != 0) visit(min(own_place, other_place), value);
  }
}

// The entries of a cut's difference, or -1 if it is no rival of the key.
__device__ i64 entries_if_rival(const CutTable& table, i64 cut, i64 key, const double* moves) {
  if (cut == key) return -1;
  i64 entries = 0;
  double change = 0;
  subtract_key(table.slopes, cut, key, [&](i64 j, double value) {
    entries++;
    change += fabs(value) * moves[j];
  });
  const bool may_pass = table.at_trial[key] - table.at_trial[cut] <= change;
  return table.weights[cut] > 0 || may_pass ? entries : -1;
}

// Call visit(cut, entries) for this lane's share of the rivals.
template <class Visit>
__device__ void for_rivals(const Team& team, const CutTable& table, i64 block, i64 key,
                           const double* moves, Visit visit) {
  i64 cut = table.heads[block];
  for (i64 skipped = team.lane; cut != NO_CUT; skipped = team.size) {
    for (; skipped > 0 && cut != NO_CUT; skipped--) cut = table.nexts[cut];
    const i64 entries = cut == NO_CUT ? -1 : entries_if_rival(table, cut, key, moves);
    if (entries >= 0) visit(cut, entries);
  }
}

__device__ void enrol(const CutTable& table, i64 cut, i64 key, const Undecided& undecided,
                      const Aggregates& on, i64 member, i64& top) {
  const Pool& rows = undecided.differences;
  undecided.cuts[member] = cut;
  undecided.gains[member] = table.at_centre[cut] - table.at_centre[key];
  undecided.weights[member] = undecided.proposed[member] = table.weights[cut];
  rows.firsts[member] = top;
  if (cut != key)
    subtract_key(table.slopes, cut, key, [&](i64 j, double value) {
      rows.places[top] = j;
      rows.values[top++] = value;
      atomicAdd(on.loads + j, fabs(value) * on.reach[j]);
    });
  rows.ends[member] = top;
}

__device__ void enrol_rivals(const Team& team, const CutTable& table, i64 block, i64 key,
                             const double* moves, const Undecided& undecided, const Aggregates& on,
                             Selection* selection) {
  i64 own_rivals = 0, own_entries = 0;
  for_rivals(team, table, block, key, moves, [&](i64, i64 entries) {
    own_rivals++;
    own_entries += entries;
  });
  const i64 rivals = team.sum(own_rivals);
  if (rivals == 0) return;
  i64 top = reserve(&selection->entries, own_entries), first = 0;
  if (team.lane == 0) {
    const i64 place = reserve(&selection->blocks, 1);
    first = undecided.firsts[place] = reserve(&selection->members, 1 + rivals);
    undecided.ends[place] = first + 1 + rivals;
    enrol(table, key, key, undecided, on, first, top);
  }
  i64 member = of_first_lane(team, first) + 1 + (i64)team.sum_before(own_rivals);
  for_rivals(team, table, block, key, moves,
             [&](i64 cut, i64) { enrol(table, cut, key, undecided, on, member++, top); });
}

extern "C" __global__ void select_undecided(CutTable table, const double* values, Axes axes,
                                            Undecided undecided, Aggregates on, i64 blocks,
                                            i64 lanes, Selection* selection) {
  const Team team(lanes);
  const i64 block = team.number;
  double key_error = 0, excess = 0;
  if (block < blocks) {
    double highest = -infinity();
    const i64 key = add_to_aggregate(team, table, block, on.proposed, highest);
    enrol_rivals(team, table, block, key, axes.moves, undecided, on, selection);
    if (team.lane == 0) {
      key_error = values[block] - table.at_centre[key];
      excess = fmax(0.0, highest - values[block]);
    }
  }
  add_to_total(&selection->key_error, key_error);
  add_to_total(&selection->excess, excess);
}

extern "C" __global__ void bound_curvatures(Undecided undecided, Aggregates on, i64 blocks, i64 lanes) {
  const Team team(lanes);
  const Pool& rows = undecided.differences;
  if (team.number >= blocks) return;
  double largest = 0;
  for (i64 member = undecided.firsts[team.number] + team.lane; member < undecided.ends[team.number];
       member += team.size) {
    double own = 0;
    for (i64 e = rows.firsts[member]; e < rows.ends[member]; e++)
      own += fabs(rows.values[e]) * on.loads[rows.places[e]];
    largest = fmax(largest, own);
  }
  largest = -team.least(-largest);
  if (team.lane == 0) undecided.curvatures[team.number] = largest;
}
