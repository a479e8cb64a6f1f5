"""A quick look at every target, to pick the few that are worth shaping into a scan."""

import numpy as np

from satsked.antennas.packed import PackedAntenna
from satsked.antennas.pointing import AZEL
from satsked.antennas.slew import slew_s
from satsked.antennas.wrap import nearest_turn_deg
from satsked.model.limit_records import NO_LIMIT
from satsked.planning.engine.rules.repeats import ScanStarts, has_scans_left, next_repeat_s, repeat_time_ends_s
from satsked.planning.engine.rules.scans import has_enough_sites, has_enough_stations, length_range_s
from satsked.planning.engine.rules.tracks import Track, overhead_s
from satsked.planning.engine.search.previews import NOT_WORKED_OUT, work_out_preview
from satsked.planning.engine.search.sky_coverage import novelty
from satsked.planning.engine.search.state import Candidate, Drafts, Options, Preview, Previews, Search, Step, View
from satsked.planning.engine.tables.limits import EVERY_TURN, Limits, StationRow, TargetRow
from satsked.support.compiled import boolean, inlined_kernel, inner_kernel, integer

FIXED_LENGTH_POWER = 0.4
UNOBSERVED_S, UNOBSERVED_WEIGHT = 1200.0, 3.0  # after this long without a satellite scan, a satellite has this weight
HOPELESS = -1e300  # as a rough score
JITTER = 0.02  # by which the seed moves a target's weight


@inlined_kernel
def allowed_from_s(
    limits: Limits, placed: ScanStarts, drafts: Drafts, draft: int, span: int, target: int, t_s: int
) -> int:
    """The first start from `t_s` on at which a draft may observe a target, or NO_LIMIT."""
    target_limits, so_far = limits.targets[span, target], drafts.targets[draft, target]
    if target_limits.weight <= 0.0 or not has_scans_left(
        target_limits, integer(so_far.scans), drafts.totals[draft].satellite_scans, limits.max_satellite_scans
    ):
        return NO_LIMIT
    if so_far.scans >= target_limits.spread_scans:
        return NO_LIMIT
    return next_repeat_s(limits, placed, span, target, integer(so_far.last_start_s), t_s)


@inlined_kernel
def _rough_arrival_s(
    antenna: PackedAntenna,
    limits: StationRow,
    waits_s: int,
    pause_s: int,
    last: Track,
    view: View,
    view_s: int,
    now_s: int,
) -> int:
    if last.target < 0:
        return 0
    since_s = max(last.stop_s + waits_s, now_s) - view_s
    first, came_from = view.first_deg + view.first_deg_s * since_s, last.to_deg
    if antenna.mount == AZEL:
        first = nearest_turn_deg(first, came_from[0])
        first += 360.0 if first < view.low_deg else -360.0 if first > view.high_deg else 0.0
    if not view.low_deg <= first <= view.high_deg:
        return NO_LIMIT
    second = view.second_deg + view.second_deg_s * since_s
    slewing_s = int(slew_s(antenna, came_from[0], came_from[1], first, second)) + 1 + limits.slew_margin_s
    if slewing_s > limits.max_slew_s and not last.has_own_time:
        return NO_LIMIT
    return last.stop_s + waits_s + max(slewing_s, pause_s)


@inlined_kernel
def _target_weight(options: Options, target_limits: TargetRow, target: int, now_s: int, unobserved_s: int) -> float:
    """The factor on what a scan of this target earns."""
    weight = target_limits.weight
    if target_limits.is_satellite:
        # One satellite seldom beats the best of all quasars, but whoever selects it wants it observed.
        share = min(max(unobserved_s / UNOBSERVED_S, 0.0), 1.0)
        weight += share * max(UNOBSERVED_WEIGHT * min(weight, 1.0) - weight, 0.0)
    if length_s := target_limits.scan_s or target_limits.min_scan_s:
        # A long fixed length is the user's wish, so only part of it is held against the target.
        weight *= max(length_s / options.cycle_s + 0.5, 1.0) ** FIXED_LENGTH_POWER
    mixed = ((target + 1) * 2654435761 + now_s * 40503 + options.seed * 2246822519) * 668265263 >> 16
    return weight * (1.0 + JITTER * ((mixed & 1023) / 512 - 1.0))


@inlined_kernel
def _fill_candidate(search: Search, draft: int, row: int, target: int, from_s: int) -> int:
    """For each view of a target: when its station can start and must stop, and what it earns on its own.

    Returns how many stations have room for a scan.
    """
    antennas, limits, options, scoring = search.tables.antennas, search.tables.limits, search.options, search.scoring
    drafts, previews, step, candidate = search.drafts, search.previews, search.step, search.candidate
    preview, target_limits, able = previews.targets[row, target], limits.targets[step.span, target], 0
    candidate.count, candidate.equal_lengths = preview.views, target_limits.equal_durations
    for i in range(preview.views):
        view = previews.views[row, target, i]
        station = view.station
        station_limits, so_far = limits.stations[step.span, station], drafts.stations[draft, station]
        waits_s = overhead_s(station_limits, so_far.last_track.mode, target_limits.mode_index)
        arrival_s = _rough_arrival_s(
            antennas[station],
            station_limits,
            waits_s,
            step.pause_s[station],
            so_far.last_track,
            view,
            preview.t_s,
            step.now_s,
        )
        candidate.station[i], candidate.arrival_s[i] = (
            station,
            max(max(arrival_s, step.paced_s[station]), max(from_s, view.opens_s)),
        )
        candidate.site[i], candidate.longest_wait_s[i] = station_limits.site, station_limits.max_wait_s
        candidate.latest_stop_s[i] = min(view.closes_s, step.until_s[station])
        candidate.shortest_s[i], candidate.longest_s[i] = length_range_s(station_limits, target_limits)
        candidate.longest_s[i] = min(candidate.longest_s[i], step.capacity_s[station])
        if candidate.shortest_s[i] > min(candidate.latest_stop_s[i] - candidate.arrival_s[i], step.capacity_s[station]):
            candidate.arrival_s[i] = NO_LIMIT
            continue
        covered_s = drafts.stations[draft, station_limits.site].covered_until_s[view.sky_cell]
        new = novelty(covered_s, step.now_s, scoring.sky_memory_s) * station_limits.site_share
        candidate.station_score[i] = station_limits.weight * (scoring.sky_coverage * new + step.idle_score[station])
        able += 1
    allowed_s = repeat_time_ends_s(target_limits, integer(drafts.targets[draft, target].last_start_s))
    unobserved_s = step.now_s - max(allowed_s, drafts.totals[draft].last_satellite_s)
    candidate.target_weight = _target_weight(options, target_limits, target, step.now_s, unobserved_s)
    return able


@inlined_kernel
def _rough_score(
    previews: Previews, step: Step, candidate: Candidate, target_limits: TargetRow, row: int, target: int
) -> float:
    """Try each arrival as the start, with the stations that are there by then."""
    usual_s, count, best = previews.targets[row, target].usual_length_s, candidate.count, -np.inf
    whole = 1e-9
    for i in range(count):
        whole += previews.views[row, target, i].baseline_score
    for last in range(count):
        start_s = candidate.arrival_s[last]
        if start_s >= NO_LIMIT:
            continue
        members, sites, paired, alone, share, free = integer(0), integer(0), 0.0, 0.0, 0.0, 0.0
        for i in range(count):
            score = previews.views[row, target, i].baseline_score
            # A factor and not a branch, which the processor would guess wrongly half of the time.
            joins = (candidate.arrival_s[i] <= start_s) & (score > 0.0)
            joins &= start_s + usual_s <= candidate.latest_stop_s[i]
            members, sites, factor = members + joins, sites | joins << candidate.site[i], 1.0 * joins
            paired, alone = paired + factor * score, alone + factor * candidate.station_score[i]
            share += factor * step.cost_share[candidate.station[i]]
            free = max(free, factor * step.free_s[candidate.station[i]])
        if has_enough_stations(target_limits, members) and has_enough_sites(target_limits, sites):
            all_free = step.cost_so_far / step.total_cost_per_s
            busy_s = start_s + usual_s - max(all_free, (all_free + free) / 2)
            cost = step.total_cost_per_s * (1.0 - (1.0 - share) ** 2) * busy_s
            best = max(best, candidate.target_weight * (paired * paired / whole + alone) - cost)
    return best


@inlined_kernel
def _offers_nothing(preview: Preview, faint_too: bool) -> bool:
    return (preview.views == 0) | (preview.faint & (not faint_too))


@inlined_kernel
def _slot_and_row(search: Search, target: int) -> tuple[int, int]:
    slot, rows = search.step.now_s // search.tables.paths.rows[target].slot_s, len(search.previews.targets)
    return slot, slot if slot < rows else slot % rows


@inlined_kernel
def _first_start_s(search: Search, draft: int, target: int) -> int:
    limits, drafts, span = search.tables.limits, search.drafts, search.step.span
    return allowed_from_s(limits, search.placed.starts, drafts, draft, span, target, drafts.totals[draft].clock_s)


@inlined_kernel
def load_candidate(search: Search, draft: int, target: int) -> int:
    """Make a target of the shortlist the candidate. Returns its row in the previews."""
    row = _slot_and_row(search, target)[1]
    _fill_candidate(search, draft, row, target, _first_start_s(search, draft, target))
    return row


@inlined_kernel
def _load_if_observable(search: Search, draft: int, target: int, faint_too: bool) -> int:
    """The same for any target. Returns -1 if too few stations can observe it soon."""
    tables, options, previews, step = search.tables, search.options, search.previews, search.step
    slot, row = _slot_and_row(search, target)
    preview = previews.targets[row, target]
    if preview.slot == slot and _offers_nothing(preview, faint_too):  # most targets end here
        return -1
    from_s = _first_start_s(search, draft, target)
    if from_s > step.now_s + options.cycle_s:
        return -1
    if preview.slot != slot or preview.views == NOT_WORKED_OUT:
        work_out_preview(tables, options, search.scoring, previews, search.candidate, target, slot, faint_too)
        if _offers_nothing(preview, faint_too):
            return -1
    able = _fill_candidate(search, draft, row, target, from_s)
    return row if has_enough_stations(tables.limits.targets[step.span, target], able) else -1


@inner_kernel
def _rank_targets(search: Search, draft: int, turn: int, faint_too: bool) -> int:
    """Rank the targets into the shortlist, and return how many it holds."""
    choices, size, count = search.shortlist.choices, search.options.shortlist_size, 0
    for target in range(search.tables.paths.sun):
        target_limits = search.tables.limits.targets[search.step.span, target]
        row = _load_if_observable(search, draft, target, faint_too) if target_limits.turns & turn else -1
        if row < 0:
            continue
        score = max(_rough_score(search.previews, search.step, search.candidate, target_limits, row, target), HOPELESS)
        if count == size and score <= choices[size - 1].score:
            continue
        count = min(count + 1, size)
        place = count - 1
        while place > 0 and choices[place - 1].score < score:
            choices[place] = choices[place - 1]
            place -= 1
        choices[place].score, choices[place].target = score, target
    return count


@inner_kernel
def _screen_turn(search: Search, draft: int, turn: int) -> None:
    """Faint quasars are tried only if there is room."""
    search.shortlist.count = _rank_targets(search, draft, turn, boolean(False))
    if search.shortlist.count < search.options.shortlist_size:
        search.shortlist.count = _rank_targets(search, draft, turn, boolean(True))


@inner_kernel
def screen(search: Search, draft: int) -> None:
    """Fill the shortlist with the most promising targets, best first: of the group whose turn it is, if it has any."""
    totals, turns, shortlist = search.drafts.totals[draft], search.tables.limits.turns, search.shortlist
    if turns and not totals.is_stuck:
        _screen_turn(search, draft, 1 << totals.scans % turns)
        if shortlist.count and shortlist.choices[0].score > HOPELESS:
            return
    _screen_turn(search, draft, integer(EVERY_TURN))
