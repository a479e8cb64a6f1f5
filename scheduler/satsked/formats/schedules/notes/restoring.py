"""Giving a schedule that was read from one of our files what only the notes hold."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from satsked.antennas.antenna import Mount
from satsked.formats.orbits.tle import parse_tle
from satsked.formats.schedules.common.contents import labels_of, positions_of
from satsked.formats.schedules.common.ephemeris import table_orbit
from satsked.formats.schedules.common.recording import with_recorded_setups
from satsked.formats.schedules.notes import reader as noted
from satsked.formats.schedules.notes.reader import Notes
from satsked.formats.schedules.notes.restoring_spacecraft import noted_spacecraft, with_noted_rolls
from satsked.formats.schedules.notes.writer import STAMP_FORMAT, scan_keys, steps_digest
from satsked.model.mode import Mode, StationSetup
from satsked.model.rules import Avoidance, Rules, baseline_key
from satsked.model.schedule import Scan, Schedule, Setting
from satsked.model.station import Station
from satsked.model.target import Quasar, Satellite, Target
from satsked.support.clock import Clock
from satsked.support.errors import InputError, warn


def restored(schedule: Schedule, notes: Notes, path: Path) -> Schedule:
    """Within this function, targets go by the file's name for them in upper case."""
    setting, session = schedule.setting, notes.every(noted.SessionNote)[0]
    station_notes = {note.id.upper(): note for note in notes.every(noted.StationNote)}
    stations = {item.name: _station(item, station_notes.get(item.code.upper())) for item in setting.stations}
    orbit_notes = {note.id.upper(): note for note in notes.every(noted.SpacecraftNote)}
    in_orbit = {
        item.name: orbit_notes.get(item.code.upper()) for item in setting.stations if item.antenna.mount == Mount.SPACE
    }
    stations |= {name: _in_orbit(stations[name], note, setting, path) for name, note in in_orbit.items()}
    station_limits = {
        stations[item.name].name: note.limits.spans()
        if (note := station_notes.get(item.code.upper()))
        else setting.rules.stations[item.name]
        for item in setting.stations
    }
    scans = list(_with_steps_joined(schedule, notes, path))
    targets = _targets(setting, notes, {scan.target.upper() for scan in scans}, path)
    target_limits = {
        key.upper(): note.limits.spans() for note in notes.every(noted.LimitsNote) for key in note.ids or [""]
    }
    usual = target_limits.get("") or next(iter(setting.rules.targets.values()))
    if len({item.name for item in targets.values()}) < len(targets) or len(station_limits) < len(stations):
        raise InputError(f"the notes of satsked give a name twice. {noted.CURE}", path)
    modes, mode_names = _modes(setting, stations, notes, path)
    if not {item.mode for spans in target_limits.values() for item in spans.values} <= {None, *(m.name for m in modes)}:
        raise InputError(f"the note of satsked on a mode is missing. {noted.CURE}", path)
    rules = Rules(
        station_limits,
        {target.name: target_limits.get(key, usual) for key, target in targets.items()},
        {
            band: snr
            for band, snr in session.min_snr.items()
            if band in {item.name for mode in modes for item in mode.bands}
        },
        session.max_satellite_scans,
        _avoidance(notes.first(noted.AvoidanceNote), path),
        {baseline_key(*pair): note.limits.spans() for note in notes.every(noted.BaselinesNote) for pair in note.pairs},
    )
    whole = replace(
        setting,
        name=session.name,
        stations=tuple(stations.values()),
        targets=tuple(targets.values()),
        mode=modes[0],
        other_modes=tuple(modes[1:]),
        rules=rules,
        experiment=session.experiment,
        catalog_versions=session.catalog_versions,
    )
    scans = [replace(scan, mode=mode_names[scan.mode or setting.mode.name]) for scan in scans] if modes[1:] else scans
    scans = list(_renamed(whole, scans, stations, targets, notes))
    if rolls_deg := {stations[name].name: dict(note.rolls) for name, note in in_orbit.items() if note}:
        scans = list(with_noted_rolls(scans, rolls_deg))
    return Schedule(whole, tuple(scans))


def _in_orbit(station: Station, note: noted.SpacecraftNote | None, setting: Setting, path: Path) -> Station:
    if note is None:
        raise InputError(f"the note of satsked on the orbit of {station.name} is missing. {noted.CURE}", path)
    try:
        return replace(station, spacecraft=noted_spacecraft(note, setting))
    except InputError as error:
        raise InputError(f"the orbit of {station.name} is damaged: {error.message}", path) from None


def _station(station: Station, note: noted.StationNote | None) -> Station:
    if note is None:
        return station
    first, second = (
        replace(axis, slow_zones=zones, acceleration_deg_s2=axis.acceleration_deg_s2 or noted_deg_s2)
        for axis, zones, noted_deg_s2 in zip(
            station.antenna.axes, note.slow_zones, note.accelerations_deg_s2, strict=True
        )
    )
    if note.low_deg is not None:
        shift_deg = 360 * round((note.low_deg - first.low_deg) / 360)
        low_deg, high_deg = (round(end_deg + shift_deg, 9) for end_deg in (first.low_deg, first.high_deg))
        first = replace(first, low_deg=low_deg, high_deg=high_deg)
    antenna = replace(
        station.antenna,
        axes=(first, second),
        keep_out=note.keep_out,
        coordinate_mask=note.coordinate_mask,
        horizon_mask=note.horizon_mask or station.antenna.horizon_mask,
    )
    keys = ("name", "code", "rack", "recorder", "sefd", "letter", "terminal_id")
    return replace(
        station, antenna=antenna, **{key: getattr(note, key) for key in keys if getattr(note, key) is not None}
    )


def _targets(setting: Setting, notes: Notes, observed: set[str], path: Path) -> dict[str, Target]:
    targets = {target.name.upper(): target for target in setting.targets}
    for note in notes.every(noted.TargetNote):
        key = note.id.upper()
        if key in observed:
            try:
                targets[key] = _target(targets.get(key, Satellite(key, None)), note, setting)
            except InputError as error:
                raise InputError(f"the orbit of {note.id} is damaged: {error.message}", path) from None
    if lost := observed - targets.keys():
        raise InputError(f"the note of satsked on {min(lost)} is missing. {noted.CURE}", path)
    return {key: target for key, target in targets.items() if key in observed}


def _target(target: Target, note: noted.TargetNote, setting: Setting) -> Target:
    name, aliases = note.name or note.id.upper(), target.aliases if note.aliases is None else note.aliases
    if isinstance(target, Quasar):
        flux = target.flux if note.flux is None else note.flux
        return replace(target, name=name, aliases=aliases, flux=flux, jet_deg=note.jet_deg)
    orbit = target.orbit
    if note.tle:
        orbit = parse_tle(*note.tle)
    elif note.states_km and len(note.t_s) == len(note.states_km):
        orbit = table_orbit(setting.start, np.array(note.t_s), np.array(note.states_km))
    return Satellite(name, orbit, note.number, aliases, note.transmitter)


def _modes(
    setting: Setting, stations: Mapping[str, Station], notes: Notes, path: Path
) -> tuple[list[Mode], dict[str, str]]:
    """The noted modes, unless the file's channels were edited since, and their names by those that the file has."""
    modes = [_noted_mode(note.mode, list(stations.values()), notes) for note in notes.every(noted.ModeNote)]
    labels = labels_of(replace(setting, mode=modes[0], other_modes=tuple(modes[1:]))).modes
    places, names = {label.code: index for index, label in enumerate(labels.values())}, {}
    by_name = {mode.name.upper(): index for index, mode in enumerate(modes)}
    for found in setting.modes:
        found = replace(found, setups={stations[name].name: setup for name, setup in found.setups.items()})
        index = by_name.get(found.name.upper(), places.get(found.code, None if setting.other_modes else 0))
        if index is None:
            index, modes = len(modes), [*modes, found]
        elif not all(_tuning(setup) <= _tuning(modes[index].setup(name)) for name, setup in found.setups.items()):
            warn("its channels were edited, so the mode is taken from them and not from the notes of satsked.", path)
            modes[index] = replace(found, name=modes[index].name, without=modes[index].without)
        names[found.name] = modes[index].name
    return modes, names


def _noted_mode(mode: Mode, stations: list[Station], notes: Notes) -> Mode:
    setups = {name: note.setup(mode) for note in notes.every(noted.SetupNote) for name in note.stations}
    if setups:
        return with_recorded_setups(
            replace(mode, setups={name: item for name, item in setups.items() if item.channels}), stations
        )
    setups = {
        name: note.setup for note in notes.every(noted.ChannelsNote) if note.mode == mode.name for name in note.stations
    }
    return replace(mode, setups={station.name: setups[station.name] for station in stations if station.name in setups})


def _tuning(setup: StationSetup) -> set[tuple[float, float]]:
    return {(round(channel.sky_frequency_mhz, 4), round(channel.lo_mhz, 4)) for channel in setup.channels}


def _avoidance(note: noted.AvoidanceNote | None, path: Path) -> Avoidance | None:
    if note is None:
        return None
    if note.omitted:
        warn(f"lacks the orbits of {note.omitted} avoided satellites. Only its session's [avoid] checks those.", path)
    orbits = {name: parse_tle(line1, line2, path) for name, line1, line2 in note.tles}
    satellites = tuple(Satellite(name, orbit, orbit.satrec.satnum) for name, orbit in orbits.items())
    return Avoidance(satellites, note.min_angle_deg) if satellites else None


def _with_steps_joined(schedule: Schedule, notes: Notes, path: Path) -> Iterator[Scan]:
    """Steps that are as they were written become their satellite scan again. Edited ones stay fixed positions."""
    runs = {run[0].upper(): run[1:] for note in notes.every(noted.StepsNote) for run in note.runs}
    quasars = [target for target in schedule.setting.targets if isinstance(target, Quasar)] if runs else []
    positions = positions_of(
        [(item.name, "") for item in quasars], [item.ra_deg for item in quasars], [item.dec_deg for item in quasars]
    )
    digits, at = {item.name: (item.ra_digits, item.dec_digits) for item in positions}, 0
    while at < len(schedule.scans):
        scan, count = schedule.scans[at], 1
        if scan.target in runs:
            length, satellite, wrap, digest = runs[scan.target]
            steps = schedule.scans[at : at + length]
            tracks = [(track, *digits.get(step.target, ("", ""))) for step in steps for track in step.tracks]
            if steps_digest(tracks) == digest:
                track = scan.tracks[0]._replace(stop_s=steps[-1].stop_s, wrap=wrap)
                scan, count = replace(scan, target=satellite, tracks=(track,)), length
            else:
                warn(f"the steps from {scan.target} on were edited, so they no longer count as a satellite scan.", path)
        yield scan
        at += count


def _renamed(
    setting: Setting, scans: list[Scan], stations: Mapping[str, Station], targets: Mapping[str, Target], notes: Notes
) -> Iterator[Scan]:
    kinds = {key.upper(): note.kind for note in notes.every(noted.KindNote) for key in note.scans}
    stamp = Clock(setting.start, STAMP_FORMAT)
    renamed = any(name != station.name for name, station in stations.items())
    for scan in scans:
        key, tracks = scan.target.upper(), scan.tracks
        if renamed:
            tracks = tuple(track._replace(station=stations[track.station].name) for track in tracks)
        name, (label, subnet_label) = targets[key].name, scan_keys(stamp, scan.start_s, key, tracks)
        kind = kinds.get(subnet_label.upper(), kinds.get(label, scan.kind))
        is_usual = scan.mode is None or scan.mode == setting.target_mode(name, scan.start_s).name
        yield Scan(name, tracks, kind, None if is_usual else scan.mode)
