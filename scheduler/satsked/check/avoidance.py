"""Transmitting satellites that come close to a quasar while a station records it."""

import math

import numpy as np

from satsked.analysis.packed_stations import packed_antennas
from satsked.antennas.packed import PackedAntennas
from satsked.antennas.pointing import enu_towards
from satsked.check.arcs import Arc, arcs, position_m
from satsked.check.findings import Findings
from satsked.check.paths import Nodes, Paths, vector_at
from satsked.check.sweep import closest_deg
from satsked.check.tracks import Tables, Track
from satsked.model.rules import Avoidance, Rule
from satsked.model.target import Quasar
from satsked.sky.frames import EARTH_RATE_RAD_S
from satsked.support.arrays import Floats
from satsked.support.compiled import lean_kernel
from satsked.support.records import Records
from satsked.support.remarks import Remark

TOLERANCE_DEG = 0.01


@lean_kernel
def _approach(
    antennas: PackedAntennas, quasars: Nodes, tracks: Records[Track], arc: Arc, limit_deg: float, closest: Floats
) -> None:
    """Lowers each track's closest angle and notes its time. Seconds in which the limit is out of reach are skipped."""
    for row in range(len(tracks)):
        track = tracks[row]
        antenna = antennas[track.station]
        site = antenna.site_itrs_m
        t_s, stop_s = max(float(track.start_s), arc.start_s), min(float(track.stop_s), arc.stop_s)
        before, before_s = (0.0, 0.0, 0.0), -math.inf
        while t_s <= stop_s:
            x, y, z = vector_at(quasars, track.scan, t_s)
            quasar = enu_towards(antenna, x, y, z)
            x, y, z = position_m(arc, t_s)
            east, north, up = enu_towards(antenna, x, y, z)
            apart = east - quasar[0], north - quasar[1], up - quasar[2]
            angle_deg = closest_deg(before if before_s == t_s - 1.0 else apart, apart)
            if up > 0.0 and angle_deg < closest[row, 0]:
                closest[row, 0], closest[row, 1] = angle_deg, t_s
            range_m = math.sqrt((x - site[0]) ** 2 + (y - site[1]) ** 2 + (z - site[2]) ** 2)
            clear = max(math.sin(math.radians(min(angle_deg - limit_deg, 90.0))), -up)
            before, before_s = apart, t_s
            t_s += max(math.floor(clear / (arc.top_speed_m_s / range_m + EARTH_RATE_RAD_S)), 1.0)


def check_avoidance(avoidance: Avoidance, tables: Tables, paths: Paths, findings: Findings) -> None:
    setting = tables.setting
    is_quasar = np.array([isinstance(target, Quasar) for target in tables.targets], dtype=bool)
    on_ground = ~np.isin(tables.tracks.station, list(setting.in_orbit))
    rows = np.flatnonzero(is_quasar[tables.tracks.target] & paths.known[tables.tracks.scan] & on_ground)
    if not len(rows):
        return
    tracks, antennas, limit_deg = tables.tracks[rows], packed_antennas(setting.stations), float(avoidance.min_angle_deg)
    start_s, stop_s = int(tracks.start_s.min()), int(tracks.stop_s.max())
    uncovered = []
    for satellite in avoidance.satellites:
        covered = arcs(satellite.orbit, setting.start, start_s, stop_s) if satellite.orbit else []
        if sum(arc.stop_s - arc.start_s for arc in covered) < stop_s - start_s:
            uncovered.append(satellite.name)
        closest = np.full((len(tracks), 2), np.inf)
        for arc in covered:
            _approach(antennas, paths.target, tracks, arc, limit_deg, closest)
        for near in np.flatnonzero(closest[:, 0] < limit_deg - TOLERANCE_DEG):
            angle_deg, t_s = closest[near]
            inside_deg = limit_deg - angle_deg
            detail = (
                f"{satellite.name} passes at {angle_deg:.2f}° near {findings.clock(t_s)}, {inside_deg:.2f}° too close"
            )
            findings.of_track(Rule.AVOIDANCE, rows[near], inside_deg, "deg", detail)
    if uncovered:
        finding = "Avoidance is not checked throughout for {subjects}: their orbits do not cover all scans."
        findings.remarks.append(Remark("avoidance-unchecked", finding, uncovered, "Give orbits for the whole session."))
