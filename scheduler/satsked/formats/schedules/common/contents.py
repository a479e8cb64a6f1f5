"""A schedule as a file lists it: under names that fit, and with fixed positions in place of a satellite if need be."""

import functools
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from satsked.formats.schedules.common import names
from satsked.model.limits import for_one_station
from satsked.model.rules import Spans, TargetLimits
from satsked.model.schedule import Schedule, Setting, Track
from satsked.model.target import Quasar, Satellite
from satsked.version import __version__

SIGNATURE = "Written by satsked"
_IAU_NAME = re.compile(r"\d{4}[+-]\d{3}")


class Entry(NamedTuple):
    """A scan, or one step of a scan."""

    name: str
    source: str
    start_s: int
    tracks: tuple[Track, ...]
    mode: str  # its name in the setting


class Position(NamedTuple):
    """A fixed source in J2000. The digits are hhmmss with 8 decimals, and a sign and ddmmss with 7."""

    name: str
    iau_name: str
    ra_digits: str
    dec_digits: str


class ModeLabel(NamedTuple):
    sequence: str  # eight characters
    code: str  # two characters, which name the station's set-up procedure

    @property
    def vex_name(self) -> str:
        """drudg takes what follows the dot for the code."""
        return f"{self.sequence}.{self.code}"


@dataclass(frozen=True)
class Labels:
    """What the files of one session call its stations, targets and modes, by their own names."""

    codes: Mapping[str, str]
    letters: Mapping[str, str]
    stations: Mapping[str, str]
    targets: Mapping[str, str]
    modes: Mapping[str, ModeLabel]


@dataclass(frozen=True)
class FileContents:
    schedule: Schedule  # what reading the file gives back; its setting has only the targets that are observed
    labels: Labels
    entries: Sequence[Entry]
    positions: Sequence[Position]
    satellites: Sequence[Satellite] = ()  # listed with their orbits, which takes VEX 2.0
    steps: Sequence[Sequence[Entry]] = ()  # the runs of entries that stand for satellite scans
    comments: Sequence[str] = ()

    @property
    def setting(self) -> Setting:
        return self.schedule.setting

    @property
    def needs_vex2(self) -> bool:
        return bool(self.satellites or self.setting.in_orbit)

    @property
    def has_baselines(self) -> bool:
        """Without any, fluxes are of no use and are left out."""
        return len(self.setting.stations) > 1


def labels_of(setting: Setting) -> Labels:
    stations = [station.name for station in setting.stations]
    codes = names.station_codes([station.code for station in setting.stations])
    letters = names.station_letters([station.letter or station.name[:1] for station in setting.stations])
    quasars = [target.name for target in setting.targets if isinstance(target, Quasar)]
    satellites = [target.name for target in setting.targets if isinstance(target, Satellite)]
    targets = names.unique_names(quasars, names.QUASAR_LENGTH)
    targets |= names.unique_names(satellites, names.SATELLITE_LENGTH, targets.values())
    return Labels(
        codes=dict(zip(stations, codes, strict=True)),
        letters=dict(zip(stations, letters, strict=True)),
        stations=names.unique_names(stations, names.STATION_LENGTH),
        targets=targets,
        modes=_mode_labels(setting),
    )


def _mode_labels(setting: Setting) -> dict[str, ModeLabel]:
    spare = (f"M{mark}" for mark in "23456789ABCDEFGHIJKLMNOPQRSTUVWXYZ")
    codes = names.unique_codes([mode.code.upper() for mode in setting.modes], spare, "[A-Z0-9]{2}")
    sequences = names.unique_names([mode.name.replace(".", "_") for mode in setting.modes], names.MODE_LENGTH)
    return {
        mode.name: ModeLabel(sequences[mode.name.replace(".", "_")], code)
        for mode, code in zip(setting.modes, codes, strict=True)
    }


def without_unobserved(schedule: Schedule) -> Schedule:
    """The schedule with only the targets that it observes, which are all that a file lists."""
    setting, observed = schedule.setting, {scan.target for scan in schedule.scans}
    targets = tuple(target for target in setting.targets if target.name in observed)
    rules = replace(setting.rules, targets={target.name: setting.rules.targets[target.name] for target in targets})
    return Schedule(replace(setting, targets=targets, rules=rules), schedule.scans)


def limits_alone(spans: Spans[TargetLimits]) -> Spans[TargetLimits]:
    return spans.changed(for_one_station)


def network_contents(schedule: Schedule) -> FileContents:
    observed = without_unobserved(schedule)
    setting, labels = observed.setting, labels_of(observed.setting)
    entries = [
        Entry(name, labels.targets[scan.target], scan.start_s, scan.tracks, setting.mode_of(scan).name)
        for name, scan in zip(schedule.scan_names, schedule.scans, strict=True)
    ]
    quasars = [target for target in setting.targets if isinstance(target, Quasar)]
    positions = positions_of(
        [(labels.targets[quasar.name], iau_name(quasar) or labels.targets[quasar.name]) for quasar in quasars],
        [quasar.ra_deg for quasar in quasars],
        [quasar.dec_deg for quasar in quasars],
    )
    satellites = [target for target in setting.targets if isinstance(target, Satellite)]
    return FileContents(observed, labels, entries, positions, satellites)


def iau_name(quasar: Quasar) -> str | None:
    return next((name for name in (quasar.name, *quasar.aliases) if _IAU_NAME.fullmatch(name)), None)


def positions_of(both_names: Sequence[tuple[str, str]], ra_deg: ArrayLike, dec_deg: ArrayLike) -> list[Position]:
    """Rounds in whole numbers, so that no minute or second reads 60."""

    def digits(ticks: np.ndarray, per_second: int) -> list[int]:
        minutes, rest = np.divmod(ticks, 60 * per_second)
        return ((minutes // 60 * 100 + minutes % 60) * 100 * per_second + rest).tolist()

    ra_ticks = np.round(np.asarray(ra_deg) * 240e8).astype(np.int64) % (86400 * 10**8)
    dec_ticks = np.round(np.asarray(dec_deg) * 3600e7).astype(np.int64)
    signs = np.where(dec_ticks < 0, "-", "+").tolist()
    return [
        Position(name, iau, str(ra).zfill(14), sign + str(dec).zfill(13))
        for (name, iau), ra, sign, dec in zip(
            both_names, digits(ra_ticks, 10**8), signs, digits(np.abs(dec_ticks), 10**7), strict=True
        )
    ]


@functools.lru_cache(maxsize=16384)  # each file repeats the fluxes and frequencies of the others
def number(value: float) -> str:
    """Twelve digits, which hide the rounding of a change of unit, and never an exponent."""
    text = f"{value + 0.0:.12g}"  # without the sign of a zero
    return np.format_float_positional(float(text), trim="-") if "e" in text else text


def provenance(setting: Setting) -> list[str]:
    """The lines that each file starts with."""
    lines = [f"{SIGNATURE} {__version__} for session {setting.name}"]
    lines += [f"Catalog {name}: {version}" for name, version in setting.catalog_versions.items()]
    return [names.plain_text(line, 120) for line in lines]
