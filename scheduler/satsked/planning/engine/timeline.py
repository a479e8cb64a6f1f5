"""The scans chosen so far, as each station's tracks in the order of time."""

import copy
import itertools
from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satsked.antennas.wrap import sector_centre_deg, wraps_of
from satsked.model import schedule
from satsked.model.limit_records import NO_LIMIT
from satsked.model.schedule import Scan, ScanKind, Setting
from satsked.planning.engine.rules.repeats import ScanStarts
from satsked.planning.engine.rules.tracks import Track, Tracks, fill_angles, fits, no_track
from satsked.planning.engine.tables.storage import Storage, left_beside
from satsked.planning.engine.tables.tables import Tables
from satsked.planning.engine.tables.windows import without
from satsked.support.arrays import Bools, Floats, Ints

USUAL_IDLE_S = 600  # before a scan that is placed first, once the search has filled the time around it


class Placed(NamedTuple):
    """Scans that a search keeps and works around."""

    tracks: Tracks  # by station and time, each station's between its two `no_track` ends
    first_track: Ints  # of each station
    starts: ScanStarts


class Timeline:
    def __init__(self, tables: Tables) -> None:
        self.tables = tables
        self.kinds: list[ScanKind] = []  # by scan
        self.given: dict[int, Scan] = {}  # made elsewhere; their tracks come back exactly as they came in
        self.leeway_s: dict[int, tuple[int, int]] = {}  # the earliest and latest start of those that a search may move
        self.stations = [
            Track.joined([no_track(station, -NO_LIMIT), no_track(station, NO_LIMIT)])
            for station in range(len(tables.antennas))
        ]

    def copy(self) -> "Timeline":
        twin = copy.copy(self)
        twin.kinds, twin.given, twin.leeway_s = list(self.kinds), dict(self.given), dict(self.leeway_s)
        twin.stations = [tracks.copy() for tracks in self.stations]
        return twin

    def only(self, kept: Bools) -> "Timeline":
        """A copy with some of the scans. Without a scan, a station has time to spare for the longer slew."""
        twin, numbers = self.copy(), np.append(np.cumsum(kept) - 1, -1)
        twin.kinds = [kind for kind, keep in zip(self.kinds, kept, strict=True) if keep]
        twin.given = {int(numbers[scan]): given for scan, given in self.given.items() if kept[scan]}
        twin.leeway_s = {int(numbers[scan]): span_s for scan, span_s in self.leeway_s.items() if kept[scan]}
        twin.stations = [tracks[np.append(kept, True)[tracks.scan]] for tracks in self.stations]
        for tracks in twin.stations:
            tracks.scan[:] = numbers[tracks.scan]
        return twin

    def close_targets(self, closed: Bools) -> None:
        """No search will choose these from now on."""
        limits = self.tables.limits._replace(targets=self.tables.limits.targets.copy())
        limits.targets.weight[:, closed] = 0.0
        self.tables = self.tables._replace(limits=limits)

    def scale_station_weights(self, factors: Floats) -> None:
        limits = self.tables.limits._replace(stations=self.tables.limits.stations.copy())
        limits.stations.weight[:] *= factors
        self.tables = self.tables._replace(limits=limits)

    def close_time(self, from_s: int, to_s: int, stations: Ints) -> None:
        """These stations will get no further scan in this span."""
        pairs = np.arange(self.tables.paths.sun)[:, None] * len(self.stations) + stations
        self.tables = self.tables._replace(windows=without(self.tables.windows, [(from_s, to_s)], pairs.ravel()))

    @property
    def chosen(self) -> Bools:
        """For each scan, whether the engine may lengthen or drop it."""
        free = (ScanKind.STANDARD, ScanKind.FILL_IN)
        return np.array([kind in free and scan not in self.given for scan, kind in enumerate(self.kinds)], dtype=bool)

    @property
    def satellite_scans(self) -> int:
        return int(self.tables.limits.is_satellite[self.scan_starts()[0]].sum())

    @property
    def tracks(self) -> Tracks:
        return Track.joined(tracks[1:-1] for tracks in self.stations)

    def capacity_left_s(self, station: int) -> int:
        """How much the station may still record, at whatever time."""
        own = self.stations[station][1:-1]
        return min(self.cap_left_s(station), left_beside(self.tables.storage, station, own.start_s, own.stop_s)[0])

    def storage_left(self) -> Storage:
        """For the scans of a search, whose data wait for those of the scans that are here."""
        storage = copy.deepcopy(self.tables.storage)
        for station in np.flatnonzero(storage.rows).tolist():
            own = self.stations[station][1:-1]
            left = left_beside(self.tables.storage, station, own.start_s, own.stop_s)
            storage.capacity_s[station], storage.sendable_s[storage.rows[station]] = left
        return storage

    def cap_left_s(self, station: int) -> int:
        """What is left under its recording cap."""
        own = self.stations[station]
        return int(self.tables.limits.stations.max_recording_s[:, station].min() - (own.stop_s - own.start_s).sum())

    def join(self, tracks: Tracks) -> None:
        """Add tracks to scans that exist."""
        scans, places = np.unique(tracks.scan, return_inverse=True)
        tracks.has_own_time[:] = np.take([self.kinds[scan].has_own_time for scan in scans.tolist()], places)
        for station in np.unique(tracks.station):
            merged = Track.joined([self.stations[station], tracks[tracks.station == station]])
            self.stations[station] = merged[np.argsort(merged.start_s, kind="stable")]

    def add(self, tracks: Tracks, kind: ScanKind) -> None:
        """Add scans, whose tracks number them from 0."""
        tracks = tracks.copy()
        count = int(tracks.scan.max(initial=-1)) + 1
        tracks.scan[:] += len(self.kinds)
        self.kinds += [kind] * count
        self.join(tracks)

    def keep(self, setting: Setting, scans: Sequence[Scan]) -> None:
        """Add scans that were made elsewhere."""
        targets = {target.name: index for index, target in enumerate(setting.targets)}
        stations = {station.name: index for index, station in enumerate(setting.stations)}
        rows = []
        if setting.in_orbit:
            from satsked.analysis.space.attitude import with_rolls  # most sessions start sooner without it

            scans = with_rolls(setting, scans)
        for number, (scan, mode) in enumerate(zip(scans, setting.mode_indices(scans), strict=True), len(self.kinds)):
            self.given[number] = scan
            for name, start_s, stop_s, wrap in scan.tracks:
                centre = sector_centre_deg(setting.station_named[name].antenna, wrap)
                rest = (centre, 0), (0, 0), False, dict(scan.rolls_deg).get(name, np.nan)
                rows.append((number, targets[scan.target], mode, stations[name], start_s, stop_s, *rest))
        if rows:
            tracks = Track.from_tuples(rows)
            fill_angles(self.tables, tracks)
            self.kinds += [scan.kind for scan in scans]
            self.join(tracks)

    def fitting(
        self,
        target: int,
        stations: Iterable[int],
        start_s: int,
        stop_s: int,
        longest_idle_s: int = USUAL_IDLE_S,
        kind: ScanKind = ScanKind.STANDARD,
    ) -> Tracks:
        """The tracks of a new scan, for those of the stations that have room for it. See `fit_between` for the rest."""
        found = []
        for station in stations:
            own = self.stations[station]
            after = np.searchsorted(own.start_s, start_s)
            if own.stop_s[after - 1] <= start_s and stop_s <= own.start_s[after]:
                three = own[[after - 1, after, after]]
                new = three[1]
                new.scan, new.target, new.start_s, new.stop_s = 0, target, start_s, stop_s
                new.has_own_time = kind.has_own_time
                if fits(self.tables, three, longest_idle_s) and stop_s - start_s <= self.capacity_left_s(station):
                    found.append(three[1:2])
        return Track.joined(found)

    def scan_starts(self) -> tuple[Ints, Ints]:
        """Each scan's target and start."""
        tracks = self.tracks
        targets, starts_s = np.zeros(len(self.kinds), np.int64), np.full(len(self.kinds), NO_LIMIT)
        targets[tracks.scan] = tracks.target
        np.minimum.at(starts_s, tracks.scan, tracks.start_s)
        return targets, starts_s

    def starts_by_target(self) -> ScanStarts:
        targets, starts_s = self.scan_starts()
        order = np.lexsort((starts_s, targets))
        is_fill_in = np.fromiter(map(ScanKind.FILL_IN.__eq__, self.kinds), bool, len(self.kinds))
        first = np.searchsorted(targets[order], np.arange(self.tables.paths.sun + 1))
        return ScanStarts(starts_s[order], is_fill_in[order], first)

    def placed(self) -> Placed:
        first_track = np.cumsum([0, *map(len, self.stations)], dtype=np.int64)[:-1]
        return Placed(Track.joined(self.stations), first_track, self.starts_by_target())

    def settle(self, placed: Placed) -> None:
        """Take the placed scans back from a search, at the starts that it chose for them."""
        self.stations = [
            placed.tracks[first:][: len(own)].copy()
            for first, own in zip(placed.first_track, self.stations, strict=True)
        ]
        self.leeway_s = {}

    def scans(self, setting: Setting) -> tuple[Scan, ...]:
        tracks: list[list[schedule.Track]] = [[] for _ in self.kinds]
        for station, own in zip(setting.stations, self.stations, strict=True):
            rows = own[1:-1]
            wraps = wraps_of(station.antenna, rows.from_deg[:, 0])
            made = schedule.tracks_of(station.name, rows.start_s.tolist(), rows.stop_s.tolist(), wraps)
            for scan, track in zip(rows.scan.tolist(), made, strict=True):
                tracks[scan].append(track)
        rolls_deg: list[tuple[tuple[str, float], ...]] = [()] * len(self.kinds)
        for index in (index for index, craft in setting.in_orbit.items() if craft.cones):
            for row in self.stations[index][1:-1]:
                rolls_deg[row.scan] += ((setting.stations[index].name, float(row.roll_deg)),)
        (targets, starts_s), scans = self.scan_starts(), []
        names = [setting.targets[target].name for target in targets.tolist()]
        for _, name, number in sorted(zip(starts_s.tolist(), names, itertools.count())):
            if given := self.given.get(number):
                had = {track.station for track in given.tracks}
                joined = (track for track in tracks[number] if track.station not in had)
                scans.append(replace(given, tracks=(*given.tracks, *joined), rolls_deg=rolls_deg[number]))
            else:
                scans.append(Scan(name, tuple(tracks[number]), self.kinds[number], None, rolls_deg[number]))
        return tuple(scans)
