"""A schedule's scans and tracks as arrays, with where each antenna looks."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from satsked.analysis.remembered import once_per_schedule
from satsked.analysis.sightlines import QUASAR_RANGE_M, directions_j2000, sightline_enu
from satsked.antennas.antenna import Wrap
from satsked.model.schedule import Schedule, Setting
from satsked.model.target import Satellite
from satsked.sky.frames import EARTH_RATE_RAD_S, gcrs_to_itrs, rotate
from satsked.sky.sun import apparent_gcrs
from satsked.sky.times import Times
from satsked.support.array_tools import groups, turned
from satsked.support.arrays import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class TrackTable:
    """Stations, targets and modes are indices into the setting's. Where an orbit is unknown, positions are NaN."""

    setting: Setting
    # One row for each scan.
    scan_target: Ints
    scan_mode: Ints
    scan_start_s: Ints
    scan_stop_s: Ints
    scan_on_satellite: Bools
    scan_r_itrs_m: Floats  # of the target, at the scan's start
    # One row for each track, scan by scan.
    scan: Ints
    station: Ints
    start_s: Ints
    stop_s: Ints
    wrap: Ints  # in the order of `Wrap`

    @cached_property
    def sites_itrs_m(self) -> Floats:
        return np.array([station.position_itrs_m for station in self.setting.stations], dtype=float).reshape(-1, 3)

    @cached_property
    def station_rows(self) -> list[Ints]:
        """Each station's tracks, in order of time."""
        order = np.lexsort((self.start_s, self.station))
        return np.split(order, np.searchsorted(self.station[order], np.arange(len(self.setting.stations))))[1:]

    @cached_property
    def enu(self) -> Floats:
        """The unit vector of east, north and up as each track starts."""
        enu = np.empty((len(self.scan), 3))
        for station, rows in enumerate(self.station_rows):
            enu[rows] = self.sightlines_enu(station, self.scan[rows], self.start_s[rows])
        return enu

    def positions_itrs_m(self, scans: Ints, t_s: Floats | Ints) -> Floats:
        """Of the targets of some scans, at times within those scans."""
        # Over a scan, a quasar only turns about the pole.
        angle = EARTH_RATE_RAD_S * (t_s - self.scan_start_s[scans])
        r_itrs_m = turned(self.scan_r_itrs_m[scans], -angle)
        moving = self.scan_on_satellite[scans] & (angle != 0)
        r_itrs_m[moving] = _satellite_positions_m(self.setting, self.scan_target[scans[moving]], t_s[moving])
        return r_itrs_m

    def sightlines_enu(self, station: int, scans: Ints, t_s: Floats | Ints) -> Floats:
        return sightline_enu(self.setting.stations[station], self.positions_itrs_m(scans, t_s))

    def station_limit(self, name: str) -> Floats:
        """A field of `StationLimits` as each track starts."""
        values = np.empty(len(self.scan))
        for station, rows in zip(self.setting.stations, self.station_rows, strict=True):
            spans = self.setting.rules.stations[station.name]
            by_span = np.array([getattr(limits, name) for limits in spans.values], dtype=float)
            values[rows] = by_span[np.searchsorted(spans.changes_s, self.start_s[rows], side="right")]
        return values


def _satellite_positions_m(setting: Setting, targets: Ints, t_s: Floats | Ints) -> Floats:
    r_itrs_m = np.full((len(targets), 3), np.nan)
    for index, rows in groups(targets):
        satellite = setting.targets[index]
        if isinstance(satellite, Satellite) and satellite.orbit is not None:
            times = Times.at(setting.start, t_s[rows])
            known = satellite.orbit.covers(times)
            if known.any():
                r_itrs_m[rows[known]] = satellite.orbit.position_itrs_m(times if known.all() else times[known])
    return r_itrs_m


def _quasar_positions_m(setting: Setting, targets: Ints, t_s: Ints) -> Floats:
    if not len(targets):
        return np.empty((0, 3))
    times = Times.at(setting.start, t_s)
    directions = directions_j2000(setting.targets)[targets]
    return QUASAR_RANGE_M * rotate(gcrs_to_itrs(times), apparent_gcrs(directions, times))


@once_per_schedule
def track_table(schedule: Schedule) -> TrackTable:
    setting, scans = schedule.setting, schedule.scans
    station_index = {station.name: index for index, station in enumerate(setting.stations)}
    target_index = {target.name: index for index, target in enumerate(setting.targets)}
    wrap_index = {wrap: index for index, wrap in enumerate(Wrap)}
    tracks = [track for scan in scans for track in scan.tracks]
    sizes = np.array([len(scan.tracks) for scan in scans], dtype=np.int64)
    start_s = np.array([track.start_s for track in tracks], dtype=np.int64)
    stop_s = np.array([track.stop_s for track in tracks], dtype=np.int64)
    firsts = np.cumsum(sizes) - sizes
    scan_start_s = np.minimum.reduceat(start_s, firsts)
    scan_target = np.array([target_index[scan.target] for scan in scans], dtype=np.int64)
    on_satellite = np.array([isinstance(target, Satellite) for target in setting.targets], dtype=bool)[scan_target]
    r_itrs_m = np.empty((len(scans), 3))
    r_itrs_m[on_satellite] = _satellite_positions_m(setting, scan_target[on_satellite], scan_start_s[on_satellite])
    r_itrs_m[~on_satellite] = _quasar_positions_m(setting, scan_target[~on_satellite], scan_start_s[~on_satellite])
    return TrackTable(
        setting,
        scan_target,
        np.array(setting.mode_indices(scans), dtype=np.int64),
        scan_start_s,
        np.maximum.reduceat(stop_s, firsts),
        on_satellite,
        r_itrs_m,
        np.repeat(np.arange(len(scans)), sizes),
        np.array([station_index[track.station] for track in tracks], dtype=np.int64),
        start_s,
        stop_s,
        np.array([wrap_index[track.wrap] for track in tracks], dtype=np.int64),
    )
