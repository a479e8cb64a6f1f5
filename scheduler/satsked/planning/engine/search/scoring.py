"""One trial of a scan: how long each station stays, what the scan earns, and what its time costs.

A baseline can earn only while both of its stations are free, so time is charged per baseline.
"""

from satsked.planning.engine.rules.detection import IGNORED_S
from satsked.planning.engine.rules.scans import has_enough_sites, has_enough_stations
from satsked.planning.engine.search.state import Candidate, Options, Scoring, Trial
from satsked.planning.engine.tables.limits import TargetRow
from satsked.support.arrays import Floats
from satsked.support.compiled import inlined_kernel, inner_kernel, integer


@inlined_kernel
def cost_until(scoring: Scoring, stations: int, free_s: Floats) -> float:
    """The cost of the time up to when each baseline is free."""
    total = 0.0
    for a in range(stations):
        row = 0.0  # rows that are summed apart can be worked on side by side
        for b in range(a + 1):
            row += scoring.cost_per_s[a, b] * max(free_s[a], free_s[b])
        total += row
    return total


@inlined_kernel
def free_after_s(options: Options, station: int, start_s: int, stop_s: int) -> int:
    """A flush that outlasts the usual slew costs time, as the scan itself does."""
    return stop_s + max(int((stop_s - start_s) * options.flush_per_s[station]) - options.usual_slew_s[station], 0)


@inlined_kernel
def detected(candidate: Candidate, trial: Trial, i: int, j: int) -> bool:
    return candidate.needed_s[i, j] <= min(trial.room_s[i], trial.room_s[j])


@inner_kernel
def _set_own_lengths(candidate: Candidate, trial: Trial, members: int, start_s: int, longest_s: int) -> int:
    """Give each member the length of its slowest baseline that can be detected. Returns the members that have one."""
    count, length_s, detections, kept = candidate.count, trial.length_s, trial.detections, 0
    for i in range(count):
        length_s[i], detections[i] = candidate.shortest_s[i], 0
        room_s = min(candidate.latest_stop_s[i] - start_s, min(candidate.longest_s[i], max(longest_s, length_s[i])))
        trial.room_s[i] = room_s if members >> i & 1 and room_s >= length_s[i] else -1
    for i in range(count):
        for j in range(i if trial.room_s[i] > 0 else 0):
            found = detected(candidate, trial, i, j)
            needed_s = found * candidate.needed_s[i, j]
            length_s[i], length_s[j] = max(length_s[i], needed_s), max(length_s[j], needed_s)
            detections[i] += found
            detections[j] += found
            kept |= found << i | found << j
    return kept


@inner_kernel
def _set_equal_lengths(candidate: Candidate, trial: Trial, members: int, start_s: int, longest_s: int) -> int:
    """Give all members the length of the slowest, and leave out those that cannot stay so long."""
    for i in range(candidate.count):
        longest_s = max(longest_s, candidate.shortest_s[i] if members >> i & 1 else 0)
    while True:
        kept, common_s = _set_own_lengths(candidate, trial, members, start_s, longest_s), 0
        for i in range(candidate.count):
            common_s = max(common_s, trial.length_s[i] if kept >> i & 1 else 0)
        members = kept
        for i in range(candidate.count):
            trial.length_s[i] = common_s
            if trial.room_s[i] < common_s:
                members &= ~(1 << i)
        if members == kept:
            return kept


@inlined_kernel
def set_lengths(candidate: Candidate, trial: Trial, members: int, start_s: int, longest_s: int) -> int:
    """Returns the members that detect the target within their lengths."""
    if candidate.equal_lengths:
        return _set_equal_lengths(candidate, trial, members, start_s, longest_s)
    return _set_own_lengths(candidate, trial, members, start_s, longest_s)


@inner_kernel
def holds_together(
    candidate: Candidate, trial: Trial, target_limits: TargetRow, members: int, weak_baselines: bool
) -> bool:
    """Enough stations and sites, and enough detections to link them, or all if no baseline may be weak."""
    count, ends, sites = integer(0), 0, integer(0)
    for i in range(candidate.count):
        count, ends = count + (members >> i & 1), ends + trial.detections[i]
        sites |= (members >> i & 1) << candidate.site[i]
    if not (has_enough_stations(target_limits, count) and has_enough_sites(target_limits, sites)):
        return False
    for i in range(0 if weak_baselines else candidate.count):
        for j in range(i if members >> i & 1 else 0):
            if members >> j & 1 and candidate.needed_s[i, j] != IGNORED_S and not detected(candidate, trial, i, j):
                return False
    return ends >= 2 * (count - 1)


@inner_kernel
def earnings(scoring: Scoring, candidate: Candidate, trial: Trial, members: int, earned: Floats | None) -> float:
    """What a trial whose lengths are set earns. Each baseline's part is added to `earned`, if that is given."""
    station, information, weight = candidate.station, candidate.information, trial.inverse_variance
    total, weights = 0.0, 0.0
    if information.is_set:
        # Exact where all baselines are detected: the stations then measure independently, less a common mean.
        for i in range(candidate.count):
            weight[i] = 1.0 / (information.station_variance[i] + information.white_variance / (trial.detections[i] + 1))
            weights += weight[i] if members >> i & 1 else 0.0
    for i in range(candidate.count):
        if members >> i & 1:
            for j in range(i + 1):
                if members >> j & 1 and candidate.needed_s[i, j] != IGNORED_S:
                    part = candidate.station_score[i] * scoring.station_score_share
                    if j < i:
                        score = scoring.detection[station[i], station[j]]
                        score *= candidate.uv_worth[i, j] if candidate.has_uv_worth else 1.0
                        part = score if detected(candidate, trial, i, j) else -scoring.weak_baseline_cost * score
                        if information.is_set:
                            part += weight[i] * weight[j] * information.on_baseline[i, j] / weights
                    total += part
                    if earned is not None:
                        earned[station[i], station[j]] += part
                        earned[station[j], station[i]] += j < i and detected(candidate, trial, i, j)
    return total
