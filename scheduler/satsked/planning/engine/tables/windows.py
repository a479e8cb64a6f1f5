"""When each station can track each target, by every rule that does not depend on the scans around."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satsked.antennas.masks import horizon_gap_deg
from satsked.antennas.packed import COORDINATES, PackedAntenna, PackedAntennas
from satsked.antennas.pointing import NEAR_KEYHOLE_DEG, SPACE, Look, step_excess
from satsked.model.limit_records import NO_LIMIT
from satsked.model.rules import ORBIT_RULES, Rule
from satsked.planning.engine.tables.following import NO_MODE, Following, sky_rate_deg_s
from satsked.planning.engine.tables.limits import Limits, StationRow, first_after
from satsked.planning.engine.tables.paths import Paths, look_at, separation_deg
from satsked.support.arrays import Bools, Ints
from satsked.support.compiled import inlined_kernel, inner_kernel, integer, lean_kernel

BLOCKERS = (
    Rule.DOWN_TIME,
    Rule.UNAVAILABLE,
    Rule.ELEVATION,
    Rule.MASK,
    Rule.AXIS_LIMIT,
    Rule.TRACKING_RATE,
    Rule.KEYHOLE,
    Rule.SUN,
    Rule.MODE,
    Rule.TRACKING,
    Rule.SIGNAL,
    Rule.POWER,
    *ORBIT_RULES,
)
DOWN_TIME, UNAVAILABLE, ELEVATION, MASK, AXIS_LIMIT, TRACKING_RATE, KEYHOLE, SUN, MODE, TRACKING = range(10)
NO_SIGNAL, POWER, OPEN = 10, 11, len(BLOCKERS)
ANY_ROLL = -1
MARGIN_DEG = 0.005  # for the interpolation, and the curvature within a stride
RATE_MARGIN = 0.03


class Windows(NamedTuple):
    first: Ints  # of pair target × stations + station, and one more
    opens_s: Ints
    closes_s: Ints
    rolls_deg: Ints  # that a spacecraft keeps throughout a window, or ANY_ROLL


@inner_kernel
def _clearance_deg(antenna: PackedAntenna, limits: StationRow, at: Look, speed_deg_s: float) -> float:
    """How far a target can move in any direction without meeting a limit of the antenna, but for its horizon."""
    first_s_deg, second_s_deg = 1.0 / antenna.rate_deg_s[0], 1.0 / antenna.rate_deg_s[1]
    for zone in range(max(antenna.zones[0], antenna.zones[1])):
        first_s_deg += antenna.zone_extra_s_deg[0, zone]
        second_s_deg += antenna.zone_extra_s_deg[1, zone]
    if antenna.mask_points[COORDINATES] > 0 or 1.1 * speed_deg_s * max(first_s_deg, second_s_deg) >= 1.0:
        return 0.0
    keyhole_deg = max(limits.keyhole_deg, math.degrees(math.asin(1.1 * speed_deg_s * first_s_deg)))
    above = at.elevation_deg - limits.min_elevation_deg
    travel = min(at.second_deg - antenna.low_deg[1], antenna.high_deg[1] - at.second_deg)
    return min(min(above, travel), 90.0 - abs(at.second_deg) - keyhole_deg) - MARGIN_DEG


@inner_kernel
def _blocker(antenna: PackedAntenna, limits: StationRow, a: Look, b: Look, step_s: int) -> int:
    excess = step_excess(antenna, limits.min_elevation_deg, a, b, float(step_s))
    if excess.elevation_deg > -MARGIN_DEG:
        return ELEVATION
    if excess.mask_deg > -MARGIN_DEG:
        return MASK
    if excess.pole_distance_deg < limits.keyhole_deg + MARGIN_DEG:
        return KEYHOLE
    if excess.second_axis_deg > -MARGIN_DEG:
        return AXIS_LIMIT
    if excess.first_rate_deg_s > -RATE_MARGIN * antenna.rate_deg_s[0]:
        return KEYHOLE if excess.pole_distance_deg < NEAR_KEYHOLE_DEG else TRACKING_RATE
    return TRACKING_RATE if excess.second_rate_deg_s > -RATE_MARGIN * antenna.rate_deg_s[1] else OPEN


class _Known(NamedTuple):
    """What one step along a target's path has found that serves the next."""

    look_s: int
    look: Look
    far_from_sun_until_s: float


@inlined_kernel
def _verdict_from(
    paths: Paths,
    antenna: PackedAntenna,
    limits: StationRow,
    target: int,
    min_sun_deg: float,
    t_s: int,
    until_s: int,
    known: _Known,
) -> tuple[int, int, _Known]:
    """The verdict from `t_s` on, and for how long it holds: far, where the target is far from every limit."""
    speed, stride_s = paths.rows[target].speed_deg_s, paths.rows[target].stride_s
    at = known.look if known.look_s == t_s else look_at(paths, antenna, target, t_s)
    if math.isnan(at.elevation_deg):
        return UNAVAILABLE, until_s - t_s, known
    below_deg = limits.min_elevation_deg - at.elevation_deg
    if below_deg > 0.0:
        return ELEVATION, max(int(below_deg / speed), stride_s), known
    clearance_deg, above_peaks_deg = (
        _clearance_deg(antenna, limits, at, speed),
        at.elevation_deg - antenna.highest_horizon_deg,
    )
    free_s = min(clearance_deg, above_peaks_deg - MARGIN_DEG) / speed
    sun_s = known.far_from_sun_until_s - t_s if min_sun_deg > 0.0 else math.inf
    if sun_s < max(free_s, stride_s):
        closing_deg_s = speed + paths.rows[paths.sun].speed_deg_s
        sun_s = (separation_deg(paths, antenna, target, t_s, paths.sun, t_s) - min_sun_deg - MARGIN_DEG) / closing_deg_s
        known = _Known(known.look_s, known.look, t_s + sun_s)
    if sun_s < 1.0:
        return SUN, max(int(-sun_s), stride_s), known
    clear_s = int(min(free_s, sun_s))
    if clear_s >= stride_s:
        return OPEN, clear_s, known
    stride_deg, most_deg = stride_s * speed, min(min(clearance_deg, sun_s * speed), -above_peaks_deg)
    if most_deg > 2 * stride_deg:
        gap_deg = horizon_gap_deg(antenna, at.azimuth_deg, at.elevation_deg, stride_deg + 2 * MARGIN_DEG, most_deg)
        if gap_deg:
            return OPEN if gap_deg > 0.0 else MASK, stride_s * int((abs(gap_deg) - MARGIN_DEG) / stride_deg), known
    step_s = min(int(min(sun_s, stride_s)), until_s - t_s)
    then = look_at(paths, antenna, target, t_s + step_s)
    return _blocker(antenna, limits, at, then, step_s), step_s, _Known(t_s + step_s, then, known.far_from_sun_until_s)


@lean_kernel
def _search(
    paths: Paths, antennas: PackedAntennas, limits: Limits, following: Following, found: Ints, blocked_s: Ints
) -> int:
    """Fill `found` with pair, opening and closing, as far as it has room. Return how many there are."""
    count = 0
    for target in range(paths.sun):
        for station in range(len(antennas)):
            t_s, span, opened_s, duration_s = integer(0), 0, -1, limits.ends_s[-1]
            known = nothing = _Known(integer(-1), Look(0.0, 0.0, 0.0, 0.0, 0.0, 0.0), 0.0)
            while t_s < duration_s and antennas[station].mount != SPACE:
                station_limits, target_limits = limits.stations[span, station], limits.targets[span, target]
                until_s = limits.ends_s[span]
                verdict, for_s = UNAVAILABLE if station_limits.available else DOWN_TIME, until_s - t_s
                most_deg_s = following.rates_deg_s[span, station, target_limits.mode_index, following.has_tle[target]]
                if most_deg_s == NO_MODE:
                    verdict = MODE
                elif station_limits.available and target_limits.available:
                    verdict, for_s, known = _verdict_from(
                        paths, antennas[station], station_limits, target, target_limits.min_sun_deg, t_s, until_s, known
                    )
                    if (
                        verdict == OPEN
                        and target_limits.is_satellite
                        and most_deg_s < paths.rows[target].speed_deg_s * 2
                    ):
                        for_s = min(for_s, paths.rows[target].stride_s)
                        rate_deg_s = sky_rate_deg_s(paths, antennas[station], target, t_s + for_s // 2)
                        verdict = TRACKING if rate_deg_s >= (1.0 - RATE_MARGIN) * most_deg_s else OPEN
                for_s = min(for_s, until_s - t_s)
                blocked_s[target, station, verdict] += for_s
                # A second less at each end keeps rounding from crossing an upright edge of a mask.
                if verdict == OPEN and opened_s < 0:
                    opened_s = t_s + 1 if t_s > 0 else 0
                if opened_s >= 0 and (verdict != OPEN or t_s + for_s == duration_s):
                    if count < len(found):
                        found[count, 0], found[count, 1] = target * len(antennas) + station, opened_s
                        found[count, 2] = duration_s if verdict == OPEN else t_s - 1
                    count, opened_s = count + 1, -1
                t_s += for_s
                if t_s == until_s:
                    span, known = span + 1, nothing
    return count


def _rows(windows: Windows) -> Ints:
    return np.column_stack([np.repeat(np.arange(len(windows.first) - 1), np.diff(windows.first)), *windows[1:]])


def with_more(windows: Windows, rows: Ints) -> Windows:
    """`rows` have pair, opening, closing and roll."""
    return _windows(len(windows.first) - 1, np.concatenate([_rows(windows), rows]))


def _windows(pairs: int, found: Ints) -> Windows:
    found = found[found[:, 2] > found[:, 1]]
    found = found[np.lexsort((found[:, 1], found[:, 0]))]
    return Windows(np.searchsorted(found[:, 0], np.arange(pairs + 1)), *found.T[1:].copy())


def find_windows(paths: Paths, antennas: PackedAntennas, limits: Limits, following: Following) -> tuple[Windows, Ints]:
    """The windows, and the seconds (target, station, verdict) that each of BLOCKERS and OPEN takes."""
    pairs = paths.sun * len(antennas)
    room = pairs * (8 + int(limits.ends_s[-1]) // 20000)
    while True:
        found, blocked_s = (
            np.full((room, 4), ANY_ROLL, np.int64),
            np.zeros((paths.sun, len(antennas), OPEN + 1), np.int64),
        )
        count = _search(paths, antennas, limits, following, found, blocked_s)
        if count <= room:
            return _windows(pairs, found[:count]), blocked_s
        room = count


def without(windows: Windows, spans_s: Sequence[tuple[int, int]], pairs: Ints | None = None) -> Windows:
    """The windows less some spans of time, for the given pairs or for all."""
    count, found = len(windows.first) - 1, _rows(windows)
    for start_s, stop_s in spans_s:
        cut = (found[:, 1] < stop_s) & (found[:, 2] > start_s) & (pairs is None or np.isin(found[:, 0], pairs))
        before, after = found[cut], found[cut]
        before[:, 2], after[:, 1] = start_s, stop_s
        found = np.concatenate([found[~cut], before, after])
    return _windows(count, found)


@inlined_kernel
def window_after(windows: Windows, pair: int, t_s: int) -> tuple[int, int]:
    """The first window that closes after `t_s`, or an empty one in the far future."""
    index = first_after(windows.closes_s, windows.first[pair], windows.first[pair + 1], t_s)
    if index == windows.first[pair + 1]:
        return NO_LIMIT, NO_LIMIT
    return windows.opens_s[index], windows.closes_s[index]


@inner_kernel
def roll_at_deg(windows: Windows, pair: int, t_s: int) -> float:
    """NaN where any will do."""
    index = first_after(windows.closes_s, windows.first[pair], windows.first[pair + 1], t_s)
    if index == windows.first[pair + 1] or windows.rolls_deg[index] == ANY_ROLL:
        return math.nan
    return float(windows.rolls_deg[index])


def open_throughout(windows: Windows, target: int, stations: int, starts_s: Ints, stops_s: Ints) -> Bools:
    """(span, station): whether one window holds the whole of each span of time."""
    found = np.zeros((len(starts_s), stations), dtype=bool)
    for station in range(stations):
        rows = slice(*windows.first[target * stations + station :][:2])
        if rows.stop > rows.start:
            window = np.searchsorted(windows.opens_s[rows], starts_s, side="right") - 1
            found[:, station] = (window >= 0) & (stops_s <= windows.closes_s[rows][window])
    return found
