"""Comment lines that carry what .skd and VEX lack, so that reading a file gives the schedule that was written.

A note is `*satsked KIND JSON`, continued on lines of `*satsked+ JSON`. Notes repeat nothing that the file's own
blocks hold exactly: an edited scan, position or slew rate is read as edited.
"""

import dataclasses
import json
import zlib
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

from satsked.formats.schedules.common.contents import FileContents, iau_name
from satsked.formats.schedules.common.ephemeris import tabulate
from satsked.formats.schedules.common.equipment import (
    azimuth_shift_deg,
    listed_bands,
    listed_horizon,
    listed_rack,
    listed_recorder,
)
from satsked.model.mode import Mode
from satsked.model.rules import Avoidance
from satsked.model.schedule import Original, ScanKind, Track
from satsked.model.slew_model import SlewModel
from satsked.model.station import Station
from satsked.model.target import Quasar, Target
from satsked.orbits.tle import TleOrbit
from satsked.support.clock import Clock

MARK = "*satsked"
HEADING = "* The lines below let satsked check this file against the limits it was made with."
FORMAT = 2
STAMP_FORMAT = "%y%j%H%M"
_WIDTH = 100  # the VEX parser stops at a comment of over 128 characters
_MOST_AVOIDED = 500
# Without these no pattern that looks for a statement finds one in a note, and no blank is lost at a line's end.
_ESCAPES = {character: f"\\u{ord(character):04x}" for character in " ;=$*"}


def notes_text(contents: FileContents, other_stations: Sequence[str] | None = None) -> str:
    """`other_stations` is given for another program's file: the codes of those that it has and the schedule lacks."""
    lines = [HEADING]
    for kind, content in _notes(contents, other_stations):
        text = _ENCODER.encode(content)
        for character, escape in _ESCAPES.items():
            text = text.replace(character, escape)
        lines.append(f"{MARK} {kind} {text[:_WIDTH]}")
        lines += [f"{MARK}+ {text[at : at + _WIDTH]}" for at in range(_WIDTH, len(text), _WIDTH)]
    return "\n".join(lines) + "\n"


def has_orbit_note(notes: Iterable[tuple[int, str]], code: str) -> bool:
    return any(text.lstrip().lower().startswith(f'{MARK} spacecraft {{"id":"{code.lower()}"') for _, text in notes)


def scan_keys(stamp: Clock, start_s: int, source: str, tracks: Iterable[Track]) -> tuple[str, str]:
    """What a note calls a scan. The second has a station too, to tell subnets on one source apart."""
    key = f"{stamp(start_s)}/{source}"
    return key, f"{key}/{min(track.station for track in tracks)}"


def steps_digest(steps: Iterable[tuple[Track, str, str]]) -> int:
    """Of each step's track and position digits. It tells a reader that the steps are still those of the orbit."""
    parts = [f"{start_s} {stop_s}{wrap!s}{ra}{dec}" for (_, start_s, stop_s, wrap), ra, dec in steps]
    return zlib.crc32("".join(parts).encode("ascii"))


def _plain(value: Any) -> Any:
    """A dataclass as the fields that differ from their defaults."""
    if isinstance(value, Mapping):
        return dict(value)
    if not dataclasses.is_dataclass(value):
        return value.item()  # a NumPy scalar
    fields = ((field.name, getattr(value, field.name), field.default) for field in dataclasses.fields(value))
    return {name: field for name, field, default in fields if field != default}


_ENCODER = json.JSONEncoder(separators=(",", ":"), default=_plain)


def _notes(contents: FileContents, other_stations: Sequence[str] | None) -> Iterator[tuple[str, Any]]:
    setting, labels, rules = contents.setting, contents.labels, contents.setting.rules
    of_file = setting.original.schedule.setting if setting.original and other_stations is not None else None
    session = {
        "format": FORMAT,
        "name": setting.name,
        "entries": len(contents.entries),
        "experiment": setting.experiment,
        "catalog_versions": setting.catalog_versions,
        "min_snr": rules.min_snr,
        "max_satellite_scans": rules.max_satellite_scans,
    }
    yield "session", session
    for mode in setting.modes:
        yield from _mode_notes(mode, setting.stations)
    bands_listed = {band for band, letter in listed_bands(setting.mode).items() if letter == band}
    for station in setting.stations:
        details = _station(contents, station, bands_listed)
        yield "station", details | ({"sefd": station.sefd} if of_file else {})
    for index in setting.in_orbit:
        from satsked.formats.schedules.notes.spacecraft import spacecraft_note  # most sessions start sooner without it

        yield "spacecraft", spacecraft_note(contents, index)
    alike = defaultdict(list)
    for target in setting.targets:
        alike[rules.targets[target.name]].append(labels.targets[target.name])
    for index, limits in enumerate(sorted(alike, key=lambda limits: -len(alike[limits]))):
        yield "limits", {"limits": limits, "ids": alike[limits] if index else []}  # the first holds for all others
    for baseline_limits in dict.fromkeys(rules.baselines.values()):
        pairs = [pair for pair, own in rules.baselines.items() if own == baseline_limits]
        yield "baselines", {"limits": baseline_limits, "pairs": pairs}
    for target in setting.targets:
        details = _target(contents, target, bands_listed)
        if of_file and isinstance(target, Quasar) and target != of_file.target_named.get(target.name):
            details |= {"flux": target.flux} if contents.has_baselines else {}
        if details:
            yield "target", {"id": labels.targets[target.name], **details}
    if rules.avoidance:
        yield "avoidance", _avoidance(rules.avoidance)
    if setting.original and setting.original.author:
        in_place = {"epoch_s": setting.epoch_s, "duration_s": setting.duration_s, "other_stations": other_stations}
        yield (
            "original",
            _original(contents, setting.original, setting.original.author)
            | ({"in_place": in_place} if of_file else {}),
        )
    yield from _scan_notes(contents)


def _original(contents: FileContents, original: Original, author: SlewModel) -> dict[str, Any]:
    own = defaultdict(list)
    for scan in contents.schedule.scans:
        for track in scan.tracks:
            if contents.setting.track_key(scan, track) not in original.foreign_tracks:
                own[track.station].append(track.start_s)
    return {"file": original.file, "program": author.program, "own_tracks": own}


def _mode_notes(mode: Mode, stations: Iterable[Station]) -> Iterator[tuple[str, Any]]:
    yield "mode", {key: value for key, value in _plain(mode).items() if key != "setups"}
    users = defaultdict(list)
    for station in stations:
        if station.name in mode.setups:
            users[mode.setups[station.name]].append(station.name)
    for setup, names in users.items():
        rows = [list(vars(channel).values()) for channel in setup.channels]
        yield "channels", {"mode": mode.name, "stations": names, "setup": {**_plain(setup), "channels": rows}}


def _station(contents: FileContents, station: Station, bands_listed: set[str]) -> dict[str, Any]:
    antenna, code = station.antenna, contents.labels.codes[station.name]
    pairs = {  # the value, and what a reader would find without a note
        "name": (station.name, contents.labels.stations[station.name].upper()),
        "code": (station.code, code.capitalize()),
        "rack": (station.rack, listed_rack(station, contents.setting)),
        "recorder": (station.recorder, listed_recorder(station)),
        "sefd": (dict(station.sefd), {band: sefd for band, sefd in station.sefd.items() if band in bands_listed}),
        "slow_zones": ([axis.slow_zones for axis in antenna.axes], [(), ()]),
        "accelerations_deg_s2": ([axis.acceleration_deg_s2 for axis in antenna.axes], [None, None]),
        "low_deg": (antenna.axes[0].low_deg, antenna.axes[0].low_deg + azimuth_shift_deg(antenna)),
        "keep_out": (antenna.keep_out, None),
        "coordinate_mask": (antenna.coordinate_mask, None),
        "horizon_mask": (antenna.horizon_mask, listed_horizon(antenna.horizon_mask)),
    }
    details = {key: value for key, (value, listed) in pairs.items() if value != listed}
    limits = contents.setting.rules.stations[station.name]
    return {"id": code, "letter": station.letter, "terminal_id": station.terminal_id, **details, "limits": limits}


def _target(contents: FileContents, target: Target, bands_listed: set[str]) -> dict[str, Any]:
    label = contents.labels.targets[target.name]
    details: dict[str, Any] = {"name": target.name} if label.upper() != target.name else {}
    if isinstance(target, Quasar):
        iau = iau_name(target) or label
        if target.aliases != (() if iau == label else (iau,)):
            details["aliases"] = target.aliases
        if contents.has_baselines and not target.flux.keys() <= bands_listed:
            details["flux"] = target.flux
        if target.jet_deg is not None:
            details["jet_deg"] = target.jet_deg
        return details
    details |= {"satellite": True, "number": target.number, "aliases": target.aliases}
    if target.transmitter:
        details["transmitter"] = target.transmitter
    if contents.satellites or target.orbit is None:
        return details
    if isinstance(target.orbit, TleOrbit):
        return details | {"tle": target.orbit.lines}
    t_s, states_km = tabulate(contents.schedule, target)
    return details | {"t_s": t_s.tolist(), "states_km": states_km.round(7).tolist()}


def _avoidance(avoidance: Avoidance) -> dict[str, Any]:
    tles = [(item.name, *item.orbit.lines) for item in avoidance.satellites if isinstance(item.orbit, TleOrbit)]
    kept = tles if len(tles) <= _MOST_AVOIDED else []
    return {"min_angle_deg": avoidance.min_angle_deg, "tles": kept, "omitted": len(avoidance.satellites) - len(kept)}


def _scan_notes(contents: FileContents) -> Iterator[tuple[str, Any]]:
    stamp, sources = Clock(contents.setting.start, STAMP_FORMAT), contents.labels.targets
    kinds, usual = defaultdict(list), ScanKind.STANDARD
    special = [scan for scan in contents.schedule.scans if scan.kind != usual]
    targets = {scan.target for scan in special}
    at_once = Counter((scan.start_s, scan.target) for scan in contents.schedule.scans if scan.target in targets)
    for scan in special:
        key, subnet_key = scan_keys(stamp, scan.start_s, sources[scan.target], scan.tracks)
        kinds[scan.kind.value].append(subnet_key if at_once[scan.start_s, scan.target] > 1 else key)
    for kind, scans in kinds.items():
        yield "kind", {"kind": kind, "scans": scans}
    if contents.steps:
        digits = {position.name: position[2:] for position in contents.positions}
        by_start = {scan.tracks[0].start_s: scan for scan in contents.schedule.scans}
        runs = []
        for run in contents.steps:
            scan, digest = (
                by_start[run[0].start_s],
                steps_digest((step.tracks[0], *digits[step.source]) for step in run),
            )
            runs.append((run[0].source, len(run), sources[scan.target], scan.tracks[0].wrap, digest))
        yield "steps", {"runs": runs}
