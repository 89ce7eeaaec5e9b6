// The table of cuts. A team has a block, and its first lane keeps the list.

struct Census { double cuts, slope_entries, point_entries, difference_entries, widest, faults; };

__device__ double value_at_trial(const Team& team, const CutTable& table, i64 cut, const double* d) {
  double change = 0, terms = 0;
  for (i64 e = table.slopes.firsts[cut] + team.lane; e < table.slopes.ends[cut]; e += team.size) {
    const double term = table.slopes.values[e] * d[table.slopes.places[e]];
    change += term;
    terms += fabs(term);
  }
  const double value = table.at_centre[cut];
  return value + team.sum(change) - CUT_ROUNDING * (fabs(value) + team.sum(terms));
}

// Returns the model's value at the trial point.
__device__ double age_cuts(const Team& team, const CutTable& table, i64 block, const double* d,
                           i64 patience) {
  double highest = -infinity();
  i64 previous = NO_CUT;
  for (i64 cut = table.heads[block], next; cut != NO_CUT; cut = next) {
    next = table.nexts[cut];
    const i64 idle = table.weights[cut] > 0 ? 0 : table.idle[cut] + 1;
    const double value = value_at_trial(team, table, cut, d);  // all lanes have now read the list
    if (idle <= patience) highest = fmax(highest, value);
    if (team.lane > 0) continue;
    table.idle[cut] = idle;
    table.at_trial[cut] = value;
    if (idle <= patience) previous = cut;
    else if (previous == NO_CUT) table.heads[block] = next;
    else table.nexts[previous] = next;
  }
  return highest;
}

__device__ double reply_at_centre(const Team& team, const Replies& replies, i64 block,
                                  const Axes& axes, double model) {
  const SparseRows& slopes = replies.slopes;
  double change = 0, terms = 0;
  for (i64 e = slopes.starts[block] + team.lane; e < slopes.starts[block + 1]; e += team.size) {
    const i64 j = slopes.places[e];
    change += slopes.values[e] * axes.step[j];
    terms += fabs(slopes.values[e]) * (fabs(axes.step[j]) + fabs(axes.centre[j]));
  }
  const double value = replies.values[block];
  change = team.sum(change);
  terms = fabs(value) + team.sum(terms);
  if (!(terms < infinity())) return nan("");
  return value <= model + NEW_CUT * terms ? -infinity() : value - change - CUT_ROUNDING * terms;
}

// Append the entries from `first` to `end` that are not zero. Without `places`, they stand for
// themselves.
__device__ void store_row(const Team& team, const unsigned* places, const double* values, i64 first,
                          i64 end, const Pool& pool, i64 row, i64* top) {
  double count = 0;
  for (i64 e = first + team.lane; e < end; e += team.size) count += values[e] != 0;
  count = team.sum(count);
  i64 next = of_first_lane(team, team.lane == 0 ? reserve(top, count) : 0);
  if (team.lane == 0) {
    pool.firsts[row] = next;
    pool.ends[row] = next + (i64)count;
  }
  for (i64 start = first; start < end; start += team.size) {
    const i64 e = start + team.lane;
    const bool is_kept = e < end && values[e] != 0;
    const i64 place = next + (i64)team.sum_before(is_kept);
    next += (i64)team.sum(is_kept);
    if (!is_kept) continue;
    pool.places[place] = places ? places[e] : e;
    pool.values[place] = values[e];
  }
}

__device__ i64 link(const Team& team, const CutTable& table, i64 block) {
  i64 cut = 0;
  if (team.lane == 0) {
    cut = reserve(table.tops + CUT_TOP, 1);
    table.nexts[cut] = table.heads[block];
    table.heads[block] = cut;
  }
  return of_first_lane(team, cut);
}

__device__ void link_reply(const Team& team, const CutTable& table, const Replies& replies,
                           i64 block, double at_centre, double* peaks) {
  const SparseRows& slopes = replies.slopes;
  const i64 cut = link(team, table, block);
  const i64 first = slopes.starts[block], end = slopes.starts[block + 1];
  store_row(team, slopes.places, slopes.values, first, end, table.slopes, cut, table.tops + SLOPE_TOP);
  store_row(team, nullptr, replies.points, replies.point_starts[block],
            replies.point_starts[block + 1], table.points, cut, table.tops + POINT_TOP);
  for (i64 e = first + team.lane; e < end; e += team.size)
    if (fabs(slopes.values[e]) > peaks[slopes.places[e]])
      raise_to(peaks + slopes.places[e], fabs(slopes.values[e]));
  if (team.lane > 0) return;
  table.idle[cut] = 0;
  table.weights[cut] = table.nexts[cut] == NO_CUT;
  table.at_centre[cut] = at_centre;
  table.at_trial[cut] = replies.values[block];
}

__device__ void count_cuts(const CutTable& table, i64 block, Census& own) {
  double longest = 0;
  for (i64 cut = table.heads[block]; cut != NO_CUT; cut = table.nexts[cut]) {
    const double length = table.slopes.ends[cut] - table.slopes.firsts[cut];
    own.cuts += 1;
    own.slope_entries += length;
    own.point_entries += table.points.ends[cut] - table.points.firsts[cut];
    longest = fmax(longest, length);
  }
  if (own.cuts > 1) own.difference_entries = own.slope_entries + (own.cuts - 2) * longest;
  if (own.cuts >= MANY_CUTS) own.widest = longest;
}

extern "C" __global__ void take_in(CutTable table, Replies replies, Axes axes, i64 patience,
                                   i64 blocks, i64 lanes, Census* census) {
  const Team team(lanes);
  const i64 block = team.number;
  Census own = {};
  if (block < blocks) {
    const double model = age_cuts(team, table, block, axes.step, patience);
    const double at_centre = reply_at_centre(team, replies, block, axes, model);
    if (isfinite(at_centre)) link_reply(team, table, replies, block, at_centre, axes.peaks);
    if (team.lane == 0) {
      count_cuts(table, block, own);
      own.faults = isnan(at_centre) ? 1 : 0;
    }
  }
  add_to_total(&census->cuts, own.cuts);
  add_to_total(&census->slope_entries, own.slope_entries);
  add_to_total(&census->point_entries, own.point_entries);
  add_to_total(&census->difference_entries, own.difference_entries);
  raise_maximum(&census->widest, own.widest);
  add_to_total(&census->faults, own.faults);
}

__device__ void copy_row(const Team& team, const Pool& source, i64 row, const Pool& target, i64 copy,
                         i64* top) {
  store_row(team, source.places, source.values, source.firsts[row], source.ends[row], target, copy, top);
}

extern "C" __global__ void copy_table(CutTable source, CutTable target, i64 blocks, i64 lanes) {
  const Team team(lanes);
  if (team.number >= blocks) return;
  for (i64 cut = source.heads[team.number]; cut != NO_CUT; cut = source.nexts[cut]) {
    const i64 copy = link(team, target, team.number);
    copy_row(team, source.slopes, cut, target.slopes, copy, target.tops + SLOPE_TOP);
    copy_row(team, source.points, cut, target.points, copy, target.tops + POINT_TOP);
    if (team.lane > 0) continue;
    target.idle[copy] = source.idle[cut];
    target.weights[copy] = source.weights[cut];
    target.at_centre[copy] = source.at_centre[cut];
    target.at_trial[copy] = source.at_trial[cut];
  }
}
