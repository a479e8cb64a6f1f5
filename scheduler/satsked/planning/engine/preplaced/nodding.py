"""Quasars near a satellite, just before and after its scans. They measure the troposphere that its signal passes."""

from collections.abc import Sequence

import numpy as np

from satsked.analysis.sightlines import directions_j2000, position_itrs_m
from satsked.model.schedule import Scan, ScanKind, Setting
from satsked.model.session import Calibrators
from satsked.model.target import Quasar
from satsked.planning.engine.preplaced.calibrators import brightest_first, regular_scan, with_scans_left
from satsked.planning.engine.rules.detection import needed_s
from satsked.planning.engine.rules.tracks import Track, Tracks
from satsked.planning.engine.tables.windows import open_throughout
from satsked.planning.engine.timeline import Timeline
from satsked.sky.frames import gcrs_to_itrs, rotate_back, unit
from satsked.sky.times import Times
from satsked.support.remarks import Remark
from satsked.support.wording import listed

BEFORE, AFTER = -1, 1
NEAREST = 12  # how many quasars are looked at
MOST_TRIED = 3  # of those that the most stations detect
STEP_S = 5
REACH_S = 900


class _Nodding:
    def __init__(self, setting: Setting, timeline: Timeline, options: Calibrators) -> None:
        self._setting, self._timeline, self._options = setting, timeline, options
        self._sources = brightest_first(setting, timeline, options.sources)
        quasars = (setting.targets[source] for source in self._sources)
        self._directions = directions_j2000([item for item in quasars if isinstance(item, Quasar)])

    def _near(self, scan: Tracks, t_s: int) -> list[int]:
        """Nearest first, by their mean distance from the satellite, which each station sees in another place."""
        times, sites_m = Times.at(self._setting.start, t_s), self._timeline.tables.antennas.site_itrs_m[scan.station]
        satellite_m = position_itrs_m(self._setting.targets[scan.target[0]], times)
        sights = rotate_back(gcrs_to_itrs(times), unit(satellite_m - sites_m))
        distances_deg = np.degrees(np.arccos(np.clip(self._directions @ sights.T, -1, 1))).mean(axis=1)
        order = np.argsort(distances_deg, kind="stable")
        return [self._sources[i] for i in order[distances_deg[order] <= self._options.max_distance_deg]]

    def _neighbours(self, scan: Tracks, side: int) -> Tracks:
        """Each station's track before or after its part of the scan."""
        owns = (self._timeline.stations[station] for station in scan.station)
        return Track.joined(own[np.flatnonzero(own.scan == scan.scan[0]) + side] for own in owns)

    def _able(self, source: int, stations: list[int], start_s: int) -> list[int]:
        tables, length_s, starts_s = self._timeline.tables, self._options.scan_s, np.array([start_s])
        is_up = open_throughout(tables.windows, source, len(tables.antennas), starts_s, starts_s + length_s)[0]
        up = [station for station in stations if is_up[station]]
        needs_s = needed_s(tables, source, start_s, up, has_own_length=True)
        return [station for station, row in zip(up, needs_s, strict=True) if (row <= length_s).any()]

    def _new_scan(self, near: list[int], stations: list[int], edge_s: int, side: int, reach_s: int) -> Tracks:
        """The scan with the most stations, as near to the edge as they can slew."""
        length_s, best = self._options.scan_s, Track.zeros(0)
        first_s = edge_s if side == AFTER else edge_s - length_s
        if reach_s < 0 or not 0 <= first_s < self._setting.duration_s:
            return best
        able = {source: self._able(source, stations, first_s) for source in with_scans_left(self._timeline, near)}
        detected = [source for source in able if able[source]][:NEAREST]
        for source in sorted(detected, key=lambda source: -len(able[source]))[:MOST_TRIED]:
            for gap_s in range(0, reach_s + 1, STEP_S):
                if len(best) >= len(able[source]):
                    break
                tracks = regular_scan(self._timeline, source, able[source], first_s + side * gap_s, length_s)
                best = max(best, tracks, key=len)
        return best

    def flank(self, scan: Tracks, side: int, shared: bool = False) -> bool:
        """Put a quasar on one side of a scan, unless one is there. With `shared`, one that is there serves at once."""
        edge_s, others = int(scan.stop_s.max() if side == AFTER else scan.start_s.min()), self._neighbours(scan, side)
        near, gaps_s = self._near(scan, edge_s), side * ((others.start_s if side == AFTER else others.stop_s) - edge_s)
        is_there = np.isin(others.target, near) & (gaps_s <= REACH_S)
        if not (shared and is_there.any()):
            # A quasar beyond another scan would measure another sky.
            reach_s = min(int(gaps_s.min()) - self._options.scan_s, REACH_S)
            tracks = self._new_scan(near, sorted(scan.station.tolist()), edge_s, side, reach_s)
            if len(tracks):
                self._timeline.add(tracks, ScanKind.CALIBRATOR)
                self._keep_together(edge_s, tracks)
                return True
        if is_there.any():
            self._keep_together(edge_s, others[is_there])
        return bool(is_there.any())

    def _keep_together(self, edge_s: int, tracks: Tracks) -> None:
        far_s = int(tracks.start_s[0])
        self._timeline.close_time(min(edge_s, far_s), max(edge_s, far_s), tracks.station)


def add_flanking_quasars(
    setting: Setting, timeline: Timeline, options: Calibrators, runs: Sequence[Sequence[int]]
) -> list[Remark]:
    """Before, between and after the scans of each run, which are given by number."""
    if not runs:
        return []
    nodding, tracks = _Nodding(setting, timeline, options), timeline.tracks
    missed: dict[tuple[str, str], list[str]] = {}
    for run in runs:
        for place, scan in enumerate(tracks[tracks.scan == number] for number in run):
            for word, side in (("before", BEFORE), ("after", AFTER)):
                if not nodding.flank(scan, side, shared=side == BEFORE and place > 0):
                    at = f"{setting.moment(int(scan.start_s.min())):%H:%M:%S}"
                    missed.setdefault((word, setting.targets[scan.target[0]].name), []).append(at)
    cure = "Leave more room beside it, or raise [calibrators] max_distance_deg or scan_s."
    return [
        Remark(
            "bracket-missing", f"No calibrator fits {word} a scan of {{subjects}}.", name, cure, [f"at {listed(at)}"]
        )
        for (word, name), at in missed.items()
    ]


def add_brackets(
    setting: Setting, timeline: Timeline, options: Calibrators, fixed_scans: Sequence[Scan]
) -> list[Remark]:
    """Around the fixed scans, which the timeline already has."""
    if not options.bracket_fixed_scans:
        return []
    fixed = {(scan.target, scan.start_s) for scan in fixed_scans}
    runs = [[number] for number, scan in timeline.given.items() if (scan.target, scan.start_s) in fixed]
    return add_flanking_quasars(setting, timeline, options, runs)
