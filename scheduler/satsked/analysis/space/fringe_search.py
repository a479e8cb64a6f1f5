"""From a spacecraft's covariance to what the correlator must search on its baselines."""

import itertools
from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from satsked.analysis.correlator import Budget, End, Windows, ground_end, orbiting_end, search_windows
from satsked.analysis.observations import observations
from satsked.analysis.remembered import once_per_schedule
from satsked.analysis.sightlines import directions_j2000
from satsked.model.schedule import Schedule, Setting
from satsked.model.spacecraft import Spacecraft
from satsked.orbits.estimate import OrbitEstimate
from satsked.sky.frames import itrs_to_enu, rotate_back
from satsked.sky.times import Times
from satsked.support.array_tools import groups
from satsked.support.arrays import Bools, Floats, Ints

_MARGIN = 1.02  # for what happens between the edges of a cell
_ELEVATION_MARGIN = 0.01  # as a sine


class BaselineWindows(NamedTuple):
    """One row for each observation that has an end in orbit, at its scan's start. NaN without a covariance."""

    scan: Ints
    stations: Ints  # (n, 2)
    windows: Windows


def covariances_gcrs(craft: Spacecraft, times: Times) -> Floats:
    """The orbit's own, or else the stated errors."""
    errors = np.array([craft.position_error_m, craft.velocity_error_m_s], dtype=float)
    stated = np.broadcast_to(np.diag(np.repeat(errors**2, 3)), (len(times), 6, 6))
    if not isinstance(craft.orbit, OrbitEstimate):
        return stated
    return np.where(np.isnan(own := craft.orbit.covariance_gcrs(times)), stated, own)


def _end_in_orbit(setting: Setting, station: int, t_s: Ints, directions: Floats) -> End:
    craft, (moments_s, rows) = setting.in_orbit[station], np.unique(t_s, return_inverse=True)
    times = Times.at(setting.start, moments_s)
    return orbiting_end(
        Budget(), craft.orbit.state_gcrs(times)[0][rows], covariances_gcrs(craft, times)[rows], directions
    )


def excess_shares(windows: Windows, *crafts: Spacecraft | None) -> Floats:
    """(limit, n): each window as a share of the tightest limit on it. An unknown one is infinite."""
    limits = np.array([craft.window_limits for craft in crafts if craft], dtype=float)
    limits, widths = np.fmin.reduce(limits, axis=0)[:, None], np.array(windows[1:4])
    return np.where(np.isnan(limits), 0.0, np.nan_to_num(widths / limits, nan=np.inf))


@once_per_schedule
def baseline_windows(schedule: Schedule) -> BaselineWindows:
    setting, seen = schedule.setting, observations(schedule)
    tracks, directions = seen.tracks, directions_j2000(setting.targets)
    rows = np.flatnonzero(np.isin(seen.stations, list(setting.in_orbit)).any(axis=1))
    for station, craft in setting.in_orbit.items():
        covered = craft.orbit.covers(Times.at(setting.start, tracks.scan_start_s))
        rows = rows[covered[seen.scan[rows]] | (seen.stations[rows] != station).all(axis=1)]
    scans, stations, found = seen.scan[rows], seen.stations[rows], np.empty((len(Windows._fields), len(rows)))
    kinds = np.where(np.isin(stations, list(setting.in_orbit)), stations + 1, 0)  # all on the ground are alike
    for _, own in groups(np.ravel_multi_index((*kinds.T, tracks.scan_mode[scans]), (99, 99, 99))):
        t_s, towards = tracks.scan_start_s[scans[own]], directions[tracks.scan_target[scans[own]]]
        ends = [
            _end_in_orbit(setting, kind - 1, t_s, towards) if kind else ground_end(Budget(), tracks.enu[ends, 2])
            for kind, ends in zip(kinds[own[0]].tolist(), seen.ends[rows[own]].T, strict=True)
        ]
        mode = setting.modes[tracks.scan_mode[scans[own[0]]]]
        found[:, own] = search_windows(Budget(), mode.highest_frequency_hz, *ends)
    return BaselineWindows(scans, stations, Windows(*found))


def _lowest_sines(setting: Setting, directions: Floats, to_itrs: Floats) -> Floats:
    """(target, edge): of the elevation of the lowest ground station that could join. Infinite if none could."""
    lowest = np.full((len(directions), len(to_itrs)), np.inf)
    for station in setting.on_ground.stations:
        cut_off = np.sin(np.radians(min(own.min_elevation_deg for own in setting.rules.stations[station.name].values)))
        sines = directions @ rotate_back(to_itrs, itrs_to_enu(station.position_itrs_m)[2]).T - _ELEVATION_MARGIN
        lowest = np.where(sines > cut_off - 2 * _ELEVATION_MARGIN, np.minimum(lowest, sines), lowest)
    return lowest


def too_wide(
    setting: Setting, edges_s: Ints, to_itrs: Floats, free: Mapping[int, Bools], with_margin: bool
) -> dict[int, Bools]:
    """By station in orbit, the cells (target, cell) in which a window on any baseline that it could have is too wide.

    Where two spacecraft are each good enough but not together, the one with the larger error stays out.
    """
    directions, frequency_hz = (
        directions_j2000(setting.targets),
        max(mode.highest_frequency_hz for mode in setting.modes),
    )
    sines, closed = _lowest_sines(setting, directions, to_itrs), {key: np.zeros_like(own) for key, own in free.items()}
    for first, second in (*((station, None) for station in free), *itertools.combinations(free, 2)):
        cells = free[first] & ~closed[first] & (True if second is None else free[second] & ~closed[second])
        wanted = np.pad(cells, ((0, 0), (0, 1))) | np.pad(cells, ((0, 0), (1, 0)))
        targets, edges = np.nonzero(wanted & np.isfinite(sines) if second is None else wanted)
        crafts = setting.in_orbit[first], None if second is None else setting.in_orbit[second]
        if not len(targets) or not any(any(craft.window_limits) for craft in crafts if craft):
            continue
        near = _end_in_orbit(setting, first, edges_s[edges], directions[targets])
        far = (
            ground_end(Budget(), sines[targets, edges])
            if second is None
            else _end_in_orbit(setting, second, edges_s[edges], directions[targets])
        )
        shares = excess_shares(search_windows(Budget(), frequency_hz, near, far), *crafts).max(axis=0)
        wide = shares * (_MARGIN if with_margin else 1.0) > 1
        is_far = (second is not None) & ~(far.place_m <= near.place_m) & ~np.isnan(near.place_m)
        for station, blamed in ((first, wide & ~is_far), (second, wide & is_far)):
            at_edges = np.zeros_like(wanted)
            at_edges[targets[blamed], edges[blamed]] = True
            if station is not None:
                closed[station] |= cells & (at_edges[:, :-1] | at_edges[:, 1:])
    return closed
