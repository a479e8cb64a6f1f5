"""What each station does at every moment of a session."""

import itertools
from collections.abc import Mapping
from enum import StrEnum

import numpy as np

from satsked.analysis.packed_stations import packed_antennas
from satsked.analysis.remembered import once_per_schedule
from satsked.analysis.tracks import TrackTable, track_table
from satsked.antennas.antenna import Wrap
from satsked.antennas.packed import PackedAntennas
from satsked.antennas.pointing import axis_angles_deg
from satsked.antennas.slew import slews_s, turn_s
from satsked.antennas.wrap import sector_centre_deg, unwrapped_deg
from satsked.model.rules import Spans, StationLimits
from satsked.model.schedule import Schedule
from satsked.model.target import Quasar
from satsked.support.arrays import Floats

_SAMPLES_OF_A_PASS = 12  # enough to follow the first axis of a satellite scan through more than half a turn


class Activity(StrEnum):
    OBSERVING = "observing"
    SLEWING = "slewing"
    PREPARING = "setup and preob"
    IDLE = "idle"
    DOWN = "down"


Timeline = Mapping[Activity, Floats]
"""Start and stop (n, 2) of each stretch of an activity, in seconds and in order. Together they fill the session."""


def _slew_times_s(tracks: TrackTable, antennas: PackedAntennas, station: int) -> Floats:
    """Before each of a station's tracks: zero for the first, and where an orbit is unknown."""
    rows, antenna = tracks.station_rows[station], antennas[station]
    scans, start_s, stop_s = tracks.scan[rows], tracks.start_s[rows], tracks.stop_s[rows]
    centres_deg = np.array([sector_centre_deg(tracks.setting.stations[station].antenna, wrap) for wrap in Wrap])
    begin = np.column_stack(axis_angles_deg(antenna, tracks.enu[rows]))
    begin[:, 0] = unwrapped_deg(begin[:, 0], centres_deg[tracks.wrap[rows]])
    end, on_satellite = np.empty_like(begin), tracks.scan_on_satellite[scans]
    for which, samples in ((~on_satellite, 1), (on_satellite, _SAMPLES_OF_A_PASS)):
        if which.any():
            t_s = np.linspace(start_s[which], stop_s[which], samples + 1)[1:]
            enu = tracks.sightlines_enu(station, np.tile(scans[which], samples), t_s.ravel())
            first, second = axis_angles_deg(antenna, enu.reshape(samples, -1, 3))
            end[which, 0] = np.unwrap(np.vstack([begin[which, 0], first]), period=360, axis=0)[-1]
            end[which, 1] = second[-1]
    known = np.flatnonzero(np.isfinite(end[:-1, 0] + begin[1:, 0]))
    seconds = np.zeros(len(rows))
    seconds[known + 1] = slews_s(antennas, np.full(len(known), station), end[known], begin[known + 1])
    return seconds


def _turn_times_s(schedule: Schedule, tracks: TrackTable, antennas: PackedAntennas, station: int) -> Floats:
    """The same for a spacecraft."""
    name, attitudes_deg = (
        schedule.setting.stations[station].name,
        np.full((len(tracks.station_rows[station]), 3), np.nan),
    )
    for attitude_deg, index in zip(attitudes_deg, tracks.scan[tracks.station_rows[station]], strict=True):
        scan = schedule.scans[index]
        if isinstance(target := schedule.setting.target_named[scan.target], Quasar):
            attitude_deg[:] = target.ra_deg, target.dec_deg, dict(scan.rolls_deg).get(name, np.nan)
    turns_s = [
        turn_s(antennas[station], b[0] - a[0], a[1], b[1], b[2] - a[2]) for a, b in itertools.pairwise(attitudes_deg)
    ]
    return np.array([0.0, *turns_s])[: len(attitudes_deg)]


def _stretches(starts_s: Floats, stops_s: Floats) -> Floats:
    return np.column_stack([starts_s, stops_s])[stops_s > starts_s]


def _split_by_availability(free: Floats, limits: Spans[StationLimits]) -> tuple[Floats, Floats]:
    """Free time while the station is available, and while it is down."""
    parts = {True: [np.empty((0, 2))], False: [np.empty((0, 2))]}
    for start_s, stop_s, value in limits.pieces():
        parts[value.available].append(_stretches(*free.clip(start_s, stop_s).T))
    return np.vstack(parts[True]), np.vstack(parts[False])


@once_per_schedule
def timelines(schedule: Schedule) -> Mapping[str, Timeline]:
    """By station name. Between two scans come setup, slew, idle time and preob, as far as there is room."""
    setting, tracks = schedule.setting, track_table(schedule)
    antennas = packed_antennas(setting.stations)
    setup_s, change_s, preob_s = map(tracks.station_limit, ("setup_s", "mode_change_s", "preob_s"))
    found = {}
    for index, (station, rows) in enumerate(zip(setting.stations, tracks.station_rows, strict=True)):
        # A schedule that breaks the rules may have tracks that overlap, or that leave the session.
        busy_until = np.maximum.accumulate(np.append(0.0, tracks.stop_s[rows])).clip(0, setting.duration_s)
        free, stop = busy_until[:-1], busy_until[1:]
        start = tracks.start_s[rows].clip(free, stop)
        modes = tracks.scan_mode[tracks.scan[rows]]
        setting_up_s = setup_s[rows] + change_s[rows] * (modes != np.roll(modes, 1))
        set_up = np.minimum(free + setting_up_s * (np.arange(len(rows)) > 0), start)
        moving_s = (
            _turn_times_s(schedule, tracks, antennas, index)
            if station.spacecraft
            else _slew_times_s(tracks, antennas, index)
        )
        arrived = np.minimum(set_up + moving_s, start)
        preob = np.maximum(start - preob_s[rows], arrived)
        waits = _stretches(np.append(arrived, busy_until[-1]), np.append(preob, setting.duration_s))
        idle, down = _split_by_availability(waits, setting.rules.stations[station.name])
        preparing = np.column_stack([free, set_up, preob, start]).reshape(-1, 2)
        found[station.name] = {
            Activity.OBSERVING: _stretches(start, stop),
            Activity.SLEWING: _stretches(set_up, arrived),
            Activity.PREPARING: _stretches(*preparing.T),
            Activity.IDLE: idle,
            Activity.DOWN: down,
        }
    return found
