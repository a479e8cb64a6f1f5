"""Scans, and the schedule that they make. Times are seconds of UTC from the session's start."""

import datetime as dt
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from enum import StrEnum
from functools import cached_property
from itertools import repeat
from operator import attrgetter
from string import ascii_lowercase
from typing import NamedTuple

from satsked.antennas.antenna import Wrap
from satsked.model.mode import Band, Mode
from satsked.model.rules import Rules
from satsked.model.site import site_numbers
from satsked.model.slew_model import SlewModel
from satsked.model.spacecraft import Spacecraft
from satsked.model.station import Station
from satsked.model.target import Target
from satsked.support.clock import Clock
from satsked.support.errors import InputError

TrackKey = tuple[int, str, str]  # its start in POSIX seconds, its station and its target
_START_S, _STOP_S = attrgetter("start_s"), attrgetter("stop_s")


class Track(NamedTuple):
    """One station's part of a scan: when it records, and its wrap sector when it starts to."""

    station: str
    start_s: int
    stop_s: int
    wrap: Wrap = Wrap.NEUTRAL


def tracks_of(station: str, starts_s: Iterable[int], stops_s: Iterable[int], wraps: Iterable[Wrap]) -> list[Track]:
    """Many at once, without a call of the constructor, which is written in Python, for each."""
    return list(map(tuple.__new__, repeat(Track), zip(repeat(station), starts_s, stops_s, wraps)))


class ScanKind(StrEnum):
    STANDARD = "standard"
    FILL_IN = "fill-in"
    CALIBRATOR = "calibrator"
    FIXED = "fixed"

    @property
    def has_own_time(self) -> bool:
        """Whether the user, and not the search, gave the scan's time and length."""
        return self in _WITH_OWN_TIME


_WITH_OWN_TIME = frozenset({ScanKind.FIXED, ScanKind.CALIBRATOR})


@dataclass(frozen=True)
class Scan:
    target: str
    tracks: tuple[Track, ...]
    kind: ScanKind = ScanKind.STANDARD
    mode: str | None = None  # None for that of the target's limits. `Setting.mode_of` gives the mode itself
    rolls_deg: tuple[tuple[str, float], ...] = ()  # by station in orbit. Where none is given, any that fits is taken

    @cached_property
    def start_s(self) -> int:
        return min(map(_START_S, self.tracks))

    @cached_property
    def stop_s(self) -> int:
        return max(map(_STOP_S, self.tracks))


@dataclass(frozen=True)
class Experiment:
    """Text for the headers of schedule files."""

    description: str = ""
    principal_investigator: str = ""
    scheduler: str = ""
    correlator: str = ""


@dataclass(frozen=True)
class Setting:
    """What a session and its schedule share: who observes what, when, how, and within which limits."""

    name: str
    start: dt.datetime  # UTC, in whole seconds
    duration_s: int
    stations: tuple[Station, ...]
    targets: tuple[Target, ...]
    mode: Mode  # the first, which a target has unless its limits name another
    rules: Rules
    experiment: Experiment = Experiment()
    catalog_versions: Mapping[str, str] = field(default_factory=dict)  # by catalog or file name
    other_modes: tuple[Mode, ...] = ()
    original: "Original | None" = field(default=None, compare=False, repr=False)

    @property
    def modes(self) -> tuple[Mode, ...]:
        return self.mode, *self.other_modes

    @cached_property
    def mode_named(self) -> Mapping[str, Mode]:
        return {mode.name: mode for mode in self.modes}

    @cached_property
    def bands(self) -> tuple[Band, ...]:
        """Of all modes. A band that several record is as the first of them has it."""
        bands: dict[str, Band] = {}
        for mode in self.modes:
            bands |= {band.name: band for band in mode.bands if band.name not in bands}
        return tuple(bands.values())

    def target_mode(self, target: str, t_s: float) -> Mode:
        name = self.rules.targets[target].at(t_s).mode if self.other_modes else None
        return self.mode_named[name] if name else self.mode

    def mode_of(self, scan: Scan) -> Mode:
        if scan.mode and scan.mode not in self.mode_named:
            raise InputError(f"a scan has the mode {scan.mode}, which the session lacks.")
        return self.mode_named[scan.mode] if scan.mode else self.target_mode(scan.target, scan.start_s)

    def mode_indices(self, scans: Iterable[Scan]) -> list[int]:
        """Each scan's place in `modes`."""
        places = {mode.name: index for index, mode in enumerate(self.modes)}
        return [places[self.mode_of(scan).name] if scan.mode or self.other_modes else 0 for scan in scans]

    @cached_property
    def station_named(self) -> Mapping[str, Station]:
        return {station.name: station for station in self.stations}

    @cached_property
    def target_named(self) -> Mapping[str, Target]:
        return {target.name: target for target in self.targets}

    @cached_property
    def sites(self) -> tuple[int, ...]:
        """For each station, the index of the first station of its site."""
        return site_numbers(self.stations, self.rules.stations)

    @cached_property
    def in_orbit(self) -> Mapping[int, Spacecraft]:
        """By the station's index."""
        return {index: item.spacecraft for index, item in enumerate(self.stations) if item.spacecraft}

    @cached_property
    def on_ground(self) -> "Setting":
        if not self.in_orbit:
            return self
        stations = tuple(station for station in self.stations if not station.spacecraft)
        limits = {station.name: self.rules.stations[station.name] for station in stations}
        baselines = {pair: own for pair, own in self.rules.baselines.items() if set(pair) <= limits.keys()}
        return replace(self, stations=stations, rules=replace(self.rules, stations=limits, baselines=baselines))

    @cached_property
    def epoch_s(self) -> int:
        return round(self.start.timestamp())

    def track_key(self, scan: Scan, track: Track) -> TrackKey:
        """The same in every schedule that has the track, whenever its session starts."""
        return self.epoch_s + track.start_s, track.station, scan.target

    def moment(self, t_s: float) -> dt.datetime:
        return self.start + dt.timedelta(seconds=t_s)


@dataclass(frozen=True)
class Schedule:
    setting: Setting
    scans: tuple[Scan, ...]  # by start

    @property
    def on_ground(self) -> "Schedule":
        """Without the stations in orbit, for what concerns only the Earth."""
        if not self.setting.in_orbit:
            return self
        setting = self.setting.on_ground
        scans = (
            replace(scan, tracks=tracks, rolls_deg=())
            for scan in self.scans
            if (tracks := tuple(track for track in scan.tracks if track.station in setting.station_named))
        )
        return Schedule(setting, tuple(sorted(scans, key=lambda scan: scan.start_s)))

    @cached_property
    def scan_names(self) -> tuple[str, ...]:
        """Day of year, hour and minute as the IVS writes them, with letters where a minute has several scans."""
        clock, keys = Clock(self.setting.start, "%j-%H%M"), [(scan.start_s, scan.target) for scan in self.scans]
        names = [clock(start_s)[:-2] for start_s, _ in keys]
        totals = Counter(names)
        seen = dict.fromkeys(totals, 0)
        # drudg letters the scans of one second by source name, and recordings must be named alike from .skd and VEX.
        for index in sorted(range(len(names)), key=keys.__getitem__):
            if totals[minute := names[index]] > 1:
                laps, letter = divmod(seen[minute], 26)
                names[index] += "z" * laps + ascii_lowercase[letter]
                seen[minute] += 1
        return tuple(names)


@dataclass(frozen=True, eq=False)
class Original:
    """The file that a schedule was read from, or that its session starts from."""

    file: str  # its name, without the folder
    text: str
    is_vex: bool
    schedule: Schedule  # as the file has it
    unplaced_stations: tuple[str, ...] = ()  # in orbit, and left out of the schedule for lack of one
    author: SlewModel | None = None  # of the foreign tracks
    foreign_tracks: frozenset[TrackKey] = frozenset()  # those that satsked did not plan
    has_foreign_text: bool = False  # it is changed in place, where a file of ours is written anew
    is_amended: bool = False  # a session starts from it, and keeps it with any faults that it has

    def scans_in(self, setting: Setting) -> tuple[Scan, ...]:
        """Its scans in the time of another setting, as far as the span, network and targets of that hold them."""
        shift_s, scans = self.schedule.setting.epoch_s - setting.epoch_s, []
        for scan in self.schedule.scans:
            tracks = tuple(
                track._replace(start_s=track.start_s + shift_s, stop_s=track.stop_s + shift_s)
                for track in scan.tracks
                if track.station in setting.station_named
            )
            is_inside = all(track.start_s >= 0 and track.stop_s <= setting.duration_s for track in tracks)
            if is_inside and len(tracks) >= min(len(scan.tracks), 2) and scan.target in setting.target_named:
                mode = scan.mode if scan.mode in setting.mode_named else None
                scans.append(replace(scan, tracks=tracks, mode=mode))
        return tuple(sorted(scans, key=lambda scan: scan.start_s))
