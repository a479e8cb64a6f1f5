"""A station in orbit, as its note gives it."""

import dataclasses
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from satsked.formats.orbits.tle import parse_tle
from satsked.formats.schedules.common.ephemeris import table_orbit
from satsked.formats.schedules.notes.reader import SpacecraftNote
from satsked.formats.schedules.notes.spacecraft import LOWER_TRIANGLE
from satsked.model.schedule import Scan, Setting
from satsked.model.spacecraft import Spacecraft
from satsked.orbits.estimate import OrbitEstimate
from satsked.orbits.orbit import Orbit
from satsked.sky.times import Times
from satsked.support.errors import InputError


def _noted_orbit(note: SpacecraftNote, setting: Setting) -> Orbit:
    if note.tle:
        return parse_tle(*note.tle)
    if note.elements:
        return note.elements
    if not note.states_km or len(note.t_s) != len(note.states_km):
        raise InputError("its table is missing.")
    table = table_orbit(setting.start, np.array(note.t_s), np.array(note.states_km))
    if not note.covariances:
        return table
    covariances = np.zeros((len(note.covariances), 6, 6))
    covariances[:, *LOWER_TRIANGLE] = covariances[:, *LOWER_TRIANGLE[::-1]] = [row for _, row in note.covariances]
    return OrbitEstimate.of(table, Times.at(setting.start, [t_s for t_s, _ in note.covariances]), covariances)


def noted_spacecraft(note: SpacecraftNote, setting: Setting) -> Spacecraft:
    return Spacecraft(_noted_orbit(note, setting), note.cones, note.downlinks, **vars(note.limits))


def with_noted_rolls(scans: Sequence[Scan], rolls_deg: Mapping[str, Mapping[int, float]]) -> Iterator[Scan]:
    """`rolls_deg` go by station and by the start of its track."""
    for scan in scans:
        own = ((track.station, rolls_deg.get(track.station, {}).get(track.start_s)) for track in scan.tracks)
        yield dataclasses.replace(scan, rolls_deg=tuple((name, roll) for name, roll in own if roll is not None))
