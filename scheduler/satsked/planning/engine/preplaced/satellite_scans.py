"""What all ways of placing satellite scans share: where they could go, and making one."""

import itertools

import numpy as np

from satsked.planning.engine.rules.detection import IGNORED_S, needed_s
from satsked.planning.engine.rules.repeats import repeat_time_kept, scans_left_throughout
from satsked.planning.engine.rules.scans import enough_stations, enough_stations_at, length_ranges_at_s, length_ranges_s
from satsked.planning.engine.rules.tracks import Track, Tracks
from satsked.planning.engine.tables.tables import Tables
from satsked.planning.engine.tables.windows import open_throughout
from satsked.planning.engine.timeline import Timeline
from satsked.support.arrays import Bools, Ints


def able_stations(tables: Tables, target: int, starts_s: Ints) -> Bools:
    """(start, station): who can track the target for its shortest scan. Nobody, where they are too few."""
    limits, spans = tables.limits, tables.limits.spans_at(starts_s)
    lengths_s = length_ranges_s(limits, target, starts_s)[0].max(axis=1)
    able = open_throughout(tables.windows, target, len(tables.antennas), starts_s, starts_s + lengths_s)
    able &= ~limits.stations.tag_along[spans]
    wanted = enough_stations(limits, target, starts_s, able) & (limits.targets.weight[spans, target] > 0)
    return able & wanted[:, None]


def allowed_starts(timeline: Timeline, targets: list[int], starts_s: Ints) -> Bools:
    """(target, start): where the repeat time, the most scans and the even spread allow one more."""
    limits, placed = timeline.tables.limits, timeline.starts_by_target()
    left = scans_left_throughout(limits, placed) & (np.diff(placed.first) < limits.targets.spread_scans[0])
    allowed = [left[target] & repeat_time_kept(limits, placed, target, starts_s) for target in targets]
    return np.array(allowed, dtype=bool).reshape(len(targets), len(starts_s))


def _without_weak_baselines(stations: list[int], needs_s: Ints, longest_s: int) -> list[int]:
    """The station with the most of them goes first."""
    is_weak = (needs_s > longest_s) & (needs_s != IGNORED_S) & ~np.eye(len(stations), dtype=bool)
    kept = np.ones(len(stations), dtype=bool)
    while (counts := (is_weak & kept).sum(axis=1) * kept).any():
        kept[counts.argmax()] = False
    return list(itertools.compress(stations, kept))


def satellite_tracks(
    timeline: Timeline, target: int, stations: list[int], start_s: int, weak_baselines: bool, whole: bool = False
) -> Tracks:
    """The scan, with the stations that detect the satellite and have room. With `whole`, all of them must have."""
    limits = timeline.tables.limits
    shortest_s, longest_s = length_ranges_at_s(limits, target, start_s, stations)
    needs_s = needed_s(timeline.tables, target, start_s, stations)
    if not weak_baselines and (strong := _without_weak_baselines(stations, needs_s, longest_s.min())) != stations:
        return satellite_tracks(timeline, target, strong, start_s, weak_baselines, whole)
    needs_s[needs_s > longest_s.min()] = 0
    detecting = [station for station, row in zip(stations, needs_s, strict=True) if row.any()]
    length_s = int(max(needs_s.max(), shortest_s.max()))
    if length_s > longest_s.min():
        return Track.zeros(0)
    tracks = timeline.fitting(target, detecting, start_s, start_s + length_s)
    if len(tracks) < len(detecting):
        if whole or not len(tracks):
            return tracks[:0]
        # Those that are left may have lost their only partner.
        return satellite_tracks(timeline, target, tracks.station.tolist(), start_s, weak_baselines)
    return tracks if enough_stations_at(limits, target, start_s, tracks.station) else tracks[:0]
