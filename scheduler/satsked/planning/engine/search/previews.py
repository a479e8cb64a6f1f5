"""What a target offers around a time: worked out once for a slot, and good enough for screening."""

import numpy as np

from satsked.antennas.wrap import nearest_turn_deg
from satsked.planning.engine.rules.detection import NEVER_S, fill_needed_s
from satsked.planning.engine.rules.scans import has_enough_stations, length_range_s
from satsked.planning.engine.rules.tracks import TRAVEL_MARGIN_DEG, follow_roughly
from satsked.planning.engine.search.sky_coverage import cell_of
from satsked.planning.engine.search.state import Candidate, Options, Preview, Previews, Scoring, View
from satsked.planning.engine.tables.limits import span_at
from satsked.planning.engine.tables.tables import Tables
from satsked.planning.engine.tables.windows import window_after
from satsked.support.compiled import boolean, inner_kernel, integer

FAINT = 0.2  # of what a bright quasar earns in a second
NOT_WORKED_OUT = -1  # as a count of views
LONGER = 1.25  # from one trial length of a scan to the next
FEWEST_SLOTS = 4
MEMORY_BYTES = 80_000_000


def empty_previews(tables: Tables) -> Previews:
    """With room for the whole session where memory allows, so that a second pass finds them ready."""
    stations, targets = len(tables.antennas), tables.paths.sun
    slots = int(tables.limits.ends_s[-1] // tables.paths.rows.slot_s.max()) + 1
    if slots * targets * stations * (View.layout.itemsize + 2 * stations) > MEMORY_BYTES:
        slots = FEWEST_SLOTS
    slots = max(slots, FEWEST_SLOTS)
    of_targets = Preview.zeros(slots, targets)
    of_targets.slot[:] = -1
    needed_s = np.zeros((slots, targets, stations, stations), np.int16)
    return Previews(of_targets, View.zeros(slots, targets, stations), needed_s)


@inner_kernel
def _usual_length_s(
    scoring: Scoring, candidate: Candidate, count: int, cycle_s: float, shortest_s: int, longest_s: int
) -> tuple[int, float]:
    """The length that earns the most per second if all stations take part, and that as a share of a bright source's."""
    best_s, best_rate, length_s = shortest_s, 0.0, shortest_s
    while length_s <= longest_s:
        earned, next_s = 0.0, NEVER_S
        for i in range(count):
            for j in range(i):
                found = candidate.needed_s[i, j] <= length_s
                earned += found * scoring.screening_detection[candidate.station[i], candidate.station[j]]
                next_s = min(next_s, candidate.needed_s[i, j] + found * NEVER_S)
        if earned > best_rate * (length_s + cycle_s - shortest_s / 2):
            best_s, best_rate = length_s, earned / (length_s + cycle_s - shortest_s / 2)
        if length_s == longest_s or next_s > longest_s:
            break
        length_s = min(max(next_s, int(length_s * LONGER)), longest_s)
    whole = 1e-300
    for i in range(count):
        for j in range(i):
            whole += scoring.screening_detection[candidate.station[i], candidate.station[j]]
    return best_s, best_rate * (shortest_s / 2 + cycle_s) / whole


@inner_kernel
def work_out_preview(
    tables: Tables,
    options: Options,
    scoring: Scoring,
    previews: Previews,
    scratch: Candidate,
    target: int,
    slot: int,
    faint_too: bool,
) -> None:
    """Leaves a faint quasar without views unless `faint_too`."""
    limits, paths, row = tables.limits, tables.paths, slot % len(previews.targets)
    slot_s = paths.rows[target].slot_s
    t_s = min(slot * slot_s + slot_s // 2, limits.ends_s[-1] - 1)
    span, preview = span_at(limits, t_s), previews.targets[row, target]
    target_limits, count, shortest_s, longest_s = limits.targets[span, target], integer(0), NEVER_S, 0
    for station in range(len(tables.antennas)):
        station_limits = limits.stations[span, station]
        least_s, most_s = length_range_s(station_limits, target_limits)
        pair = target * len(tables.antennas) + station
        opens_s, closes_s = window_after(tables.windows, pair, slot * slot_s + least_s)
        soon = opens_s <= (slot + 1) * slot_s + options.usual_gap_s[station]
        if soon and min(closes_s - opens_s, most_s) >= least_s and not station_limits.tag_along:
            view = previews.views[row, target, count]
            view.station, view.opens_s, view.closes_s = station, opens_s, closes_s
            scratch.station[count] = station
            count += 1
            shortest_s, longest_s = min(shortest_s, least_s), max(longest_s, most_s)
    preview.slot, preview.t_s, preview.views, preview.faint = slot, t_s, count, False
    if not has_enough_stations(target_limits, count):
        preview.views = 0
        return
    fill_needed_s(tables, target, t_s, scratch.station, count, scratch.noise, scratch.needed_s, boolean(False))
    usual_s, brightness = _usual_length_s(scoring, scratch, count, options.cycle_s, shortest_s, longest_s)
    preview.usual_length_s = usual_s
    preview.faint = brightness * target_limits.weight < FAINT and not target_limits.is_satellite
    if preview.faint and not faint_too:
        preview.views = NOT_WORKED_OUT
        return
    for i in range(count):
        view, antenna = previews.views[row, target, i], tables.antennas[scratch.station[i]]
        score = 0.0
        for j in range(count):
            previews.needed_s[row, target, i, j] = scratch.needed_s[i, j]
            found = scratch.needed_s[i, j] <= usual_s
            score += found * scoring.screening_detection[scratch.station[i], scratch.station[j]] / 2
        stop_s = min(t_s + usual_s, limits.ends_s[-1])
        travel = follow_roughly(paths, antenna, target, t_s, stop_s, slot_s)
        at = travel.start
        margin = limits.stations[span, view.station].wrap_margin_deg + TRAVEL_MARGIN_DEG
        low, high = antenna.low_deg[0] + margin, antenna.high_deg[0] - margin
        view.first_deg, view.second_deg = nearest_turn_deg(at.first_deg, (low + high) / 2), at.second_deg
        view.first_deg_s = travel.moved_deg / (stop_s - t_s)
        view.second_deg_s = (travel.last_second_deg - at.second_deg) / (stop_s - t_s)
        view.low_deg, view.high_deg = low - travel.lowest_deg, high - travel.highest_deg
        view.sky_cell, view.baseline_score = cell_of(at.azimuth_deg, at.elevation_deg), score
