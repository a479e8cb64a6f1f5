"""A spacecraft's attitude in each of its tracks, and by how much it breaks each rule, from the vectors themselves."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satsked.analysis.sightlines import directions_j2000
from satsked.analysis.space.cones import ROLL_STEP_DEG
from satsked.analysis.space.surroundings import (
    SUN_RADIUS_DEG,
    Surroundings,
    angles_deg,
    body_axes,
    east_and_north,
    surroundings,
)
from satsked.model.rules import Rule
from satsked.model.schedule import Scan, Setting
from satsked.model.spacecraft import RULE_OF_CONE, Cone, Spacecraft
from satsked.model.target import Quasar
from satsked.sky.frames import unit
from satsked.sky.times import Times
from satsked.support.arrays import Floats, Ints

STEP_S = 10


class Flight(NamedTuple):
    """One spacecraft's tracks on quasars, in the order of time, as far as its orbit is known."""

    scans: Ints
    start_s: Ints
    stop_s: Ints
    directions: Floats
    rolls_deg: Floats  # NaN for a spacecraft without cones, which may have any
    sample_track: Ints
    sample_s: Ints
    sky: Surroundings  # at the samples


def _cone_excess_deg(cone: Cone, axes: Floats, sky: Surroundings) -> Floats:
    axis = unit(np.array(cone.axis, dtype=float)) @ axes
    excesses_deg = [np.full(axis.shape[:-1], -np.inf)]
    if cone.min_sun_deg is not None:
        excesses_deg.append(cone.min_sun_deg - angles_deg(axis, sky.sun))
    if cone.max_sun_deg is not None:
        excesses_deg.append(angles_deg(axis, sky.sun) - cone.max_sun_deg)
    if cone.min_moon_deg is not None:
        excesses_deg.append(cone.min_moon_deg - angles_deg(axis, sky.moon))
    if cone.min_limb_deg is not None:
        excesses_deg.append(cone.min_limb_deg + sky.earth_radius_deg - angles_deg(axis, sky.earth))
    if cone.max_downlink_deg is not None:
        by_station = zip(sky.downlinks, sky.downlink_clearance_deg, strict=True)
        misses_deg = [np.maximum(angles_deg(axis, to) - cone.max_downlink_deg, -clear) for to, clear in by_station]
        excesses_deg += [np.min(misses_deg, axis=0)] if misses_deg else []
    return np.asarray(np.max(np.broadcast_arrays(*excesses_deg), axis=0))


def cone_excesses_deg(craft: Spacecraft, axes: Floats, sky: Surroundings) -> Iterator[tuple[Rule, Floats]]:
    """For body axes (..., sample, 3, 3): the excess of the last cone of each kind that must be within its limits."""
    for kind, rule in RULE_OF_CONE.items():
        if cones := craft.cones_of(kind):
            excesses_deg = np.sort([_cone_excess_deg(cone, axes, sky) for cone in cones], axis=0)
            yield rule, excesses_deg[craft.fewest_clear(kind) - 1]


def antenna_excesses_deg(craft: Spacecraft, directions: Floats, sky: Surroundings) -> Iterator[tuple[Rule, Floats]]:
    yield Rule.SUN, max(craft.min_sun_deg, SUN_RADIUS_DEG) - angles_deg(directions, sky.sun)
    yield Rule.LIMB, craft.min_limb_deg + sky.earth_radius_deg - angles_deg(directions, sky.earth)
    yield Rule.MOON, np.maximum(craft.min_moon_deg, sky.moon_radius_deg) - angles_deg(directions, sky.moon)
    if craft.is_live and not any(cone.max_downlink_deg is not None for cone in craft.cones):
        yield Rule.DOWNLINK, -sky.downlink_clearance_deg.max(axis=0)


def _fitting_roll_deg(craft: Spacecraft, direction: Floats, sky: Surroundings, near_deg: float) -> float:
    """The nearest that breaks no rule, or else the one that breaks them least."""
    rolls_deg = np.arange(0.0, 360.0, ROLL_STEP_DEG)
    excesses = cone_excesses_deg(craft, body_axes(direction, rolls_deg)[:, None], sky)
    worst_deg = np.max([excess_deg for _, excess_deg in excesses], axis=(0, 2)).clip(min=0)
    return float(rolls_deg[np.lexsort((np.abs((rolls_deg - near_deg + 180) % 360 - 180), worst_deg))[0]])


def flight(setting: Setting, scans: Sequence[Scan], station: int) -> Flight | None:
    craft, name = setting.in_orbit[station], setting.stations[station].name
    rows = sorted(
        (track.start_s, max(track.stop_s, track.start_s), index)
        for index, scan in enumerate(scans)
        for track in scan.tracks
        if track.station == name and isinstance(setting.target_named[scan.target], Quasar)
        if track.start_s >= 0 and track.stop_s <= setting.duration_s
    )
    if not rows:
        return None
    start_s, stop_s, indices = np.array(rows).T
    counts = -((start_s - stop_s) // STEP_S) + 1
    tracks = np.repeat(np.arange(len(rows)), counts)
    t_s = np.minimum(
        start_s[tracks] + STEP_S * (np.arange(len(tracks)) - (np.cumsum(counts) - counts)[tracks]), stop_s[tracks]
    )
    directions = directions_j2000([setting.target_named[scans[index].target] for index in indices])
    rolls_deg = np.array([dict(scans[index].rolls_deg).get(name) if craft.cones else None for index in indices], float)
    for row in np.flatnonzero(np.isnan(rolls_deg) & bool(craft.cones)):
        sky = surroundings(craft, Times.at(setting.start, t_s[tracks == row]))
        rolls_deg[row] = _fitting_roll_deg(craft, directions[row], sky, rolls_deg[row - 1] if row else 0.0)
    return Flight(
        indices, start_s, stop_s, directions, rolls_deg, tracks, t_s, surroundings(craft, Times.at(setting.start, t_s))
    )


def flown_rolls_deg(own: Flight) -> Floats:
    """Where any roll will do, the first is zero and each further one is what the shortest slew leads to."""
    rolls_deg = np.nan_to_num(own.rolls_deg)
    for row in np.flatnonzero(np.isnan(own.rolls_deg[1:])) + 1:
        before, after = own.directions[row - 1 : row + 1]
        x = body_axes(before, np.array(rolls_deg[row - 1]))[0]
        x = x - (before + after) * (x @ after) / max(1 + before @ after, 1e-12)
        east, north = east_and_north(after)
        rolls_deg[row] = round(np.degrees(np.arctan2(x @ east, x @ north)), 6) % 360
    return rolls_deg


def with_rolls(setting: Setting, scans: Sequence[Scan]) -> list[Scan]:
    """With a fitting roll wherever a spacecraft with cones has none."""
    found = list(scans)
    for station in (index for index, craft in setting.in_orbit.items() if craft.cones):
        own, name = flight(setting, scans, station), setting.stations[station].name
        for index, roll_deg in zip(own.scans.tolist(), own.rolls_deg.tolist(), strict=True) if own else ():
            found[index] = replace(
                found[index], rolls_deg=tuple((dict(found[index].rolls_deg) | {name: roll_deg}).items())
            )
    return found
