"""Put satellite scans where their geometry tells the most about UT1."""

import numpy as np

from satsked.analysis.sightlines import position_itrs_m
from satsked.analysis.udop import epoch_udop
from satsked.model.schedule import ScanKind, Setting
from satsked.planning.engine.preplaced.satellite_scans import able_stations, allowed_starts, satellite_tracks
from satsked.planning.engine.tables.tables import Tables
from satsked.planning.engine.timeline import Timeline
from satsked.sky.times import Times
from satsked.support.arrays import Bools, Floats, Ints

GRID_S = 30


def _information(setting: Setting, tables: Tables, target: int, starts_s: Ints) -> tuple[Floats, Bools]:
    """For each start, the weighted information 1 / UDOP², and the stations that can observe."""
    limits, spans = tables.limits, tables.limits.spans_at(starts_s)
    able = able_stations(tables, target, starts_s)
    enough = able.any(axis=1)
    information = np.zeros(len(starts_s))
    if enough.any():
        r_itrs_m = position_itrs_m(setting.targets[target], Times.at(setting.start, starts_s[enough]))
        information[enough] = epoch_udop(r_itrs_m, tables.antennas.site_itrs_m, able[enough]) ** -2.0
    return information * limits.targets.weight[spans, target], able


def add_by_udop(setting: Setting, timeline: Timeline, count: int, weak_baselines: bool) -> None:
    """Add up to `count` scans, the most telling first."""
    limits, starts_s = timeline.tables.limits, np.arange(0, setting.duration_s, GRID_S)
    satellites = np.flatnonzero(limits.is_satellite).tolist()
    found = [_information(setting, timeline.tables, target, starts_s) for target in satellites]
    information = np.array([each for each, _ in found]).reshape(len(satellites), len(starts_s))

    information *= allowed_starts(timeline, satellites, starts_s)
    for row, column in zip(*np.unravel_index(np.argsort(-information, None, "stable"), information.shape), strict=True):
        if count > 0 and information[row, column] > 0:
            stations = np.flatnonzero(found[row][1][column]).tolist()
            start_s = int(starts_s[column])
            tracks = satellite_tracks(timeline, satellites[row], stations, start_s, weak_baselines, whole=True)
            if len(tracks):
                timeline.add(tracks, ScanKind.STANDARD)
                information[row] *= allowed_starts(timeline, [satellites[row]], starts_s)[0]
                count -= 1
