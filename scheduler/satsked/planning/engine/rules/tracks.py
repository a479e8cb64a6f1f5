"""One station's part of a scan, and the exact test of whether it fits between its neighbours."""

import math
from typing import Annotated, NamedTuple, TypeAlias

from satsked.antennas.packed import PackedAntenna
from satsked.antennas.pointing import AZEL, SPACE, Look
from satsked.antennas.slew import slew_s, turn_s
from satsked.antennas.wrap import nearest_turn_deg, travel_excess_deg
from satsked.model.limit_records import NO_LIMIT
from satsked.planning.engine.rules.labels import label_holds
from satsked.planning.engine.rules.recorder import flush_s
from satsked.planning.engine.tables.limits import Limits, StationRow, span_at
from satsked.planning.engine.tables.paths import Paths, look_at, separation_deg
from satsked.planning.engine.tables.tables import Tables
from satsked.planning.engine.tables.windows import roll_at_deg, window_after
from satsked.support.arrays import Floats
from satsked.support.compiled import boolean, inner_kernel, lean_kernel
from satsked.support.records import Record, Records

TRAVEL_MARGIN_DEG = 0.05
SLEW_MARGIN_S = 0.01
AVOID_MARGIN_DEG = 0.02


class Track(Record):
    scan: int
    target: int
    mode: int
    station: int
    start_s: int
    stop_s: int
    from_deg: Annotated[Floats, 2]  # both axes, the first unwrapped
    to_deg: Annotated[Floats, 2]
    has_own_time: bool  # of a fixed or a calibrator scan
    roll_deg: float  # of a spacecraft; NaN if it is free


Tracks: TypeAlias = Records[Track]


def no_track(station: int, t_s: int) -> Tracks:
    """What stands for the track before a station's first (at -NO_LIMIT) or after its last (at NO_LIMIT)."""
    tracks = Track.zeros(1)
    track = tracks[0]
    track.scan, track.target, track.station, track.start_s, track.stop_s = -1, -1, station, t_s, t_s
    return tracks


class Travel(NamedTuple):
    """A track's angles, with the first axis counted from its value at the start."""

    start: Look
    lowest_deg: float
    highest_deg: float
    moved_deg: float
    last_second_deg: float


@inner_kernel
def follow_roughly(
    paths: Paths, antenna: PackedAntenna, target: int, start_s: int, stop_s: int, stride_s: int
) -> Travel:
    start = at = look_at(paths, antenna, target, start_s)
    t_s, moved, lowest, highest = start_s, 0.0, 0.0, 0.0
    while t_s < stop_s:
        t_s = min(t_s + stride_s, stop_s)
        at = look_at(paths, antenna, target, t_s)
        moved = nearest_turn_deg(at.first_deg - start.first_deg, moved)
        lowest, highest = min(lowest, moved), max(highest, moved)
    return Travel(start, lowest, highest, moved, at.second_deg)


@inner_kernel
def follow(paths: Paths, antenna: PackedAntenna, target: int, start_s: int, stop_s: int) -> Travel:
    return follow_roughly(paths, antenna, target, start_s, stop_s, paths.rows[target].stride_s)


@inner_kernel
def _apart_until_s(
    paths: Paths, antenna: PackedAntenna, target: int, other: int, moves: bool, least_deg: float, t_s: int, stop_s: int
) -> int:
    """Until when a target keeps away from another body, which stands still unless it `moves`."""
    start_s, closing_deg_s = t_s, paths.rows[target].speed_deg_s + moves * paths.rows[other].speed_deg_s
    while t_s < stop_s:
        gap_deg = separation_deg(paths, antenna, target, t_s, other, t_s if moves else start_s) - least_deg
        if gap_deg < closing_deg_s:
            return t_s
        t_s += int(gap_deg / closing_deg_s)
    return stop_s


@inner_kernel
def clear_until_s(tables: Tables, station: int, target: int, start_s: int, stop_s: int) -> int:
    """Until when, `stop_s` at most, a station can stay on a target and clear of the satellites to avoid."""
    paths, antenna, limits = tables.paths, tables.antennas[station], tables.limits
    opens_s, closes_s = window_after(tables.windows, target * len(tables.antennas) + station, start_s)
    stop_s = min(stop_s, closes_s) if opens_s <= start_s else start_s
    if antenna.mount == SPACE:  # its windows know the Sun, and it is above the satellites' beams
        return stop_s
    target_limits = limits.targets[span_at(limits, start_s), target]
    if target_limits.min_sun_deg > 0.0:
        # Some checkers take the Sun's place once a scan, so the target also keeps away from where it was.
        stop_s = _apart_until_s(
            paths, antenna, target, paths.sun, boolean(False), target_limits.min_sun_deg, start_s, stop_s
        )
    for other in range(paths.sun + 1, 0 if target_limits.is_satellite else paths.avoided_stop):
        least_deg = limits.avoid_deg + AVOID_MARGIN_DEG
        stop_s = _apart_until_s(paths, antenna, target, other, boolean(True), least_deg, start_s, stop_s)
    return stop_s


@inner_kernel
def wrap_margin_deg(limits: Limits, station: int, start_s: int, stop_s: int) -> float:
    margin = 0.0
    for span in range(span_at(limits, start_s), span_at(limits, stop_s) + 1):
        margin = max(margin, limits.stations[span, station].wrap_margin_deg)
    return margin + TRAVEL_MARGIN_DEG


@inner_kernel
def overhead_s(limits: StationRow, from_mode: int, to_mode: int) -> int:
    """The time between two scans, beside the slew."""
    return limits.overhead_s + (limits.mode_change_s if from_mode != to_mode else 0)


@inner_kernel
def whole_slew_s(
    antenna: PackedAntenna, limits: StationRow, a1: float, a2: float, b1: float, b2: float, roll_deg: float
) -> int:
    """From angles a to b, with the station's margin. A spacecraft also changes its roll by `roll_deg`."""
    seconds = turn_s(antenna, b1 - a1, a2, b2, roll_deg) if antenna.mount == SPACE else slew_s(antenna, a1, a2, b1, b2)
    return math.ceil(seconds + SLEW_MARGIN_S) + limits.slew_margin_s


@inner_kernel
def pause_s(limits: StationRow, before: Track, stop_s: int) -> int:
    """The least time for the slew after a track that stops then. The recorder flushes meanwhile."""
    return max(limits.min_slew_s, flush_s(limits, before.mode, stop_s - before.start_s))


@inner_kernel
def _ready_s(limits: StationRow, before: Track, stop_s: int, slewing_s: int, after: Track) -> int:
    """When a station can record again after a track that stops then. NO_LIMIT if the slew is too long."""
    if slewing_s > limits.max_slew_s and not (before.has_own_time or after.has_own_time):
        return NO_LIMIT
    return stop_s + overhead_s(limits, before.mode, after.mode) + max(slewing_s, pause_s(limits, before, stop_s))


@inner_kernel
def spare_s(tables: Tables, track: Track, stop_s: int, first_deg: float, second_deg: float, after: Track) -> int:
    """How long before the next track a station is ready, if this one stops then and at those angles."""
    if after.start_s - stop_s > NO_LIMIT // 2:
        return NO_LIMIT
    limits, goal = tables.limits.stations[span_at(tables.limits, after.start_s), after.station], after.from_deg
    slewing_s = whole_slew_s(
        tables.antennas[after.station], limits, first_deg, second_deg, goal[0], goal[1], after.roll_deg - track.roll_deg
    )
    return after.start_s - _ready_s(limits, track, stop_s, slewing_s, after)


@inner_kernel
def fit_between(tables: Tables, track: Track, before: Track, after: Track, longest_idle_s: int) -> int:
    """Set a track's angles, in the turn of the cable that lets it finish and that is soonest reached.

    Returns when the station could start it, which may be too late, and NO_LIMIT if it cannot at all.
    `longest_idle_s` bounds the time since the scan before, where others are yet to come between the two.
    """
    station, start_s, stop_s = track.station, track.start_s, track.stop_s
    if clear_until_s(tables, station, track.target, start_s, stop_s) < stop_s:
        return NO_LIMIT
    antenna, came_from = tables.antennas[station], before.to_deg
    if antenna.mount == SPACE:
        track.roll_deg = roll_at_deg(tables.windows, track.target * len(tables.antennas) + station, start_s)
    travel = follow(tables.paths, antenna, track.target, start_s, stop_s)
    margin = wrap_margin_deg(tables.limits, station, start_s, stop_s)
    span = span_at(tables.limits, start_s)
    track.mode = tables.limits.targets[span, track.target].mode_index
    limits = tables.limits.stations[span, station]
    idle_s = min(start_s - before.stop_s, longest_idle_s)
    middle = (antenna.low_deg[0] + antenna.high_deg[0]) / 2
    soonest_s, turns = NO_LIMIT, 1 if antenna.mount == AZEL else 0
    for turn in range(2 * turns + 1):  # the middle one first, so that it wins a tie
        first = nearest_turn_deg(travel.start.first_deg, middle) + (360.0 if turn == 2 else -360.0 * turn)
        if abs(first - middle) > 360.0:  # no sector names a start so far out
            continue
        if travel_excess_deg(antenna, margin, first + travel.lowest_deg, first + travel.highest_deg) > 0.0:
            continue
        t_s = 0
        if before.target >= 0:
            if turns and not label_holds(
                tables.paths, antenna, track.target, start_s, first, travel.start.elevation_deg, idle_s
            ):
                continue
            slewing_s = whole_slew_s(
                antenna,
                limits,
                came_from[0],
                came_from[1],
                first,
                travel.start.second_deg,
                track.roll_deg - before.roll_deg,
            )
            t_s = _ready_s(limits, before, before.stop_s, slewing_s, track)
        last = first + travel.moved_deg
        if t_s < soonest_s and spare_s(tables, track, stop_s, last, travel.last_second_deg, after) >= 0:
            soonest_s = t_s
            track.from_deg[0], track.from_deg[1] = first, travel.start.second_deg
            track.to_deg[0], track.to_deg[1] = last, travel.last_second_deg
    return soonest_s


@lean_kernel
def fits(tables: Tables, three: Tracks, longest_idle_s: int) -> bool:
    """Whether the middle one of three tracks fits between the others. If so, its angles are set."""
    return fit_between(tables, three[1], three[0], three[2], longest_idle_s) <= three[1].start_s


@lean_kernel
def fill_angles(tables: Tables, tracks: Tracks) -> None:
    """Set the angles of tracks whose first axis holds, for now, the centre of their wrap sector."""
    for track in tracks:
        antenna = tables.antennas[track.station]
        travel = follow(tables.paths, antenna, track.target, track.start_s, track.stop_s)
        first = nearest_turn_deg(travel.start.first_deg, track.from_deg[0])
        track.from_deg[0], track.from_deg[1] = first, travel.start.second_deg
        track.to_deg[0], track.to_deg[1] = first + travel.moved_deg, travel.last_second_deg
