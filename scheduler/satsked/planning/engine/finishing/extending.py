"""Turn idle time into observing: each station stays on a scan for as long as it and a partner can."""

import numpy as np

from satsked.antennas.wrap import travel_excess_deg
from satsked.model.limit_records import NO_LIMIT
from satsked.planning.engine.rules.scans import length_range_s
from satsked.planning.engine.rules.tracks import Track, Tracks, clear_until_s, follow, spare_s, wrap_margin_deg
from satsked.planning.engine.tables.limits import span_at
from satsked.planning.engine.tables.tables import Tables
from satsked.planning.engine.timeline import Timeline
from satsked.support.arrays import Ints
from satsked.support.compiled import inner_kernel, lean_kernel


@inner_kernel
def _stop_at(tables: Tables, track: Track, after: Track, stop_s: int) -> bool:
    """Move a track's stop, if the cable and the next scan allow it."""
    antenna, first = tables.antennas[track.station], track.from_deg[0]
    travel = follow(tables.paths, antenna, track.target, track.start_s, stop_s)
    margin = wrap_margin_deg(tables.limits, track.station, track.start_s, stop_s)
    if travel_excess_deg(antenna, margin, first + travel.lowest_deg, first + travel.highest_deg) > 0.0:
        return False
    if spare_s(tables, track, stop_s, first + travel.moved_deg, travel.last_second_deg, after) < 0:
        return False
    track.stop_s, track.to_deg[0], track.to_deg[1] = stop_s, first + travel.moved_deg, travel.last_second_deg
    return True


@lean_kernel
def _extend(tables: Tables, tracks: Tracks, latest_s: Ints) -> None:
    """Stretch one station's tracks towards the `latest_s` of each."""
    limits = tables.limits
    for index in range(1, len(tracks) - 1):
        track, after = tracks[index], tracks[index + 1]
        span = span_at(limits, track.start_s)
        longest_s = length_range_s(limits.stations[span, track.station], limits.targets[span, track.target])[1]
        high_s = min(min(latest_s[index], after.start_s), track.start_s + longest_s)
        if high_s <= track.stop_s:
            continue
        high_s = clear_until_s(tables, track.station, track.target, track.start_s, high_s)
        # The next slew changes little, so the time to spare is tried first, then a second more or less, then halves.
        guess_s = track.stop_s + spare_s(tables, track, track.stop_s, track.to_deg[0], track.to_deg[1], after)
        tries = 0
        while high_s > track.stop_s:
            stop_s = guess_s + tries if tries < 2 else (track.stop_s + high_s + 1) // 2
            stop_s, tries = min(max(stop_s, track.stop_s + 1), high_s), tries + 1
            if not _stop_at(tables, track, after, stop_s):
                high_s = stop_s - 1


def _extended(timeline: Timeline, latest_s: Ints) -> Timeline:
    """A copy with its scans stretched towards their `latest_s`. A recorder's capacity is shared among its tracks."""
    longer = timeline.copy()
    for station, old in enumerate(timeline.stations):
        tracks, left_s = longer.stations[station], max(timeline.capacity_left_s(station), 0)
        _extend(timeline.tables, tracks, latest_s[tracks.scan])
        if (gained_s := tracks.stop_s - old.stop_s).sum() > left_s:
            longer.stations[station] = old.copy()
            _extend(timeline.tables, longer.stations[station], old.stop_s + gained_s * left_s // gained_s.sum())
    return longer


def _stops_by_scan_s(timeline: Timeline) -> tuple[Ints, Ints, Ints]:
    """The first, the second last and the last stop of each scan."""
    tracks, scans = timeline.tracks, np.arange(len(timeline.kinds))
    tracks = tracks[np.lexsort((tracks.stop_s, tracks.scan))]
    first, last = np.searchsorted(tracks.scan, scans), np.searchsorted(tracks.scan, scans, side="right") - 1
    return tracks.stop_s[first], tracks.stop_s[last - 1], tracks.stop_s[last]


def extend_into_idle(timeline: Timeline, subnets: bool) -> None:
    latest_s = np.where(timeline.chosen, timeline.tables.limits.ends_s[-1], 0).astype(np.int64)
    if not subnets:
        starts_s = timeline.scan_starts()[1]
        in_order_s = np.append(np.sort(starts_s), NO_LIMIT)
        latest_s = np.minimum(latest_s, in_order_s[np.searchsorted(in_order_s, starts_s, side="right")])
    limits, (targets, starts_s) = timeline.tables.limits, timeline.scan_starts()
    is_equal = limits.targets.equal_durations[limits.spans_at(starts_s), targets] & timeline.chosen
    # Nothing is gained after the second last station has left.
    first_s, second_last_s, _ = _stops_by_scan_s(_extended(timeline, latest_s))
    latest_s = np.minimum(latest_s, np.where(is_equal, first_s, second_last_s))
    while True:  # a station that could stay longer may fail at an earlier stop, as its next slew differs
        longer = _extended(timeline, latest_s)
        first_s, _, last_s = _stops_by_scan_s(longer)
        if not (uneven := is_equal & (first_s < last_s)).any():
            break
        latest_s[uneven] = first_s[uneven]
    timeline.stations = longer.stations
