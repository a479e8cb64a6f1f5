"""The note on a station in orbit: its orbit, its limits and its rolls, none of which VEX has a place for."""

import dataclasses
from typing import Any

import numpy as np

from satsked.formats.schedules.common.contents import FileContents
from satsked.formats.schedules.common.ephemeris import session_grid_s
from satsked.model.declaration import keys_of
from satsked.model.schedule import Setting
from satsked.model.spacecraft import SpacecraftLimits
from satsked.orbits.estimate import OrbitEstimate
from satsked.orbits.kepler import KeplerOrbit
from satsked.orbits.orbit import Orbit
from satsked.orbits.tle import TleOrbit
from satsked.sky.times import Times

_STATES_PER_COVARIANCE = 5
LOWER_TRIANGLE = np.tril_indices(6)


def _orbit_note(setting: Setting, orbit: Orbit) -> dict[str, Any]:
    if isinstance(orbit, TleOrbit):
        return {"tle": orbit.lines}
    if isinstance(orbit, KeplerOrbit):
        return {"elements": dataclasses.asdict(orbit) | {"epoch": orbit.epoch.isoformat()}}
    t_s = session_grid_s(setting, orbit)
    states_km = np.hstack(orbit.state_gcrs(Times.at(setting.start, t_s))) / 1e3
    note = {"t_s": t_s.tolist(), "states_km": states_km.round(9).tolist()}
    if isinstance(orbit, OrbitEstimate):
        t_s = np.union1d(t_s[::_STATES_PER_COVARIANCE], t_s[-1:])
        rows = orbit.covariance_gcrs(Times.at(setting.start, t_s))[:, *LOWER_TRIANGLE]
        known = np.isfinite(rows).all(axis=1)
        note["covariances"] = [
            [t, [float(f"{x:.6g}") for x in row]] for t, row in zip(t_s[known].tolist(), rows[known], strict=True)
        ]
    return note


def spacecraft_note(contents: FileContents, station: int) -> dict[str, Any]:
    setting = contents.setting
    craft, name = setting.in_orbit[station], setting.stations[station].name
    rolls = [
        (track.start_s, dict(scan.rolls_deg)[name])
        for scan in contents.schedule.scans
        for track in scan.tracks
        if track.station == name and name in dict(scan.rolls_deg)
    ]
    limits = SpacecraftLimits(**{key.name: getattr(craft, key.name) for key in keys_of(SpacecraftLimits)})
    parts = {"limits": limits, "cones": craft.cones, "downlinks": craft.downlinks, "rolls": rolls}
    return {"id": contents.labels.codes[name], **parts, **_orbit_note(setting, craft.orbit)}
