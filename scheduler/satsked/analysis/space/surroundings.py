"""The Sun, the Moon, the Earth and the downlink stations, as a spacecraft sees them in the celestial frame."""

from typing import NamedTuple

import numpy as np

from satsked.model.spacecraft import Spacecraft
from satsked.sky.frames import EARTH_RADIUS_M, gcrs_to_itrs, itrs_to_enu, rotate_back, unit
from satsked.sky.moon import MOON_RADIUS_M, moon_gcrs_m
from satsked.sky.sun import sun_gcrs_m
from satsked.sky.times import Times
from satsked.support.arrays import Floats

SUN_RADIUS_DEG = 0.27


class Surroundings(NamedTuple):
    """One row for each time. Directions are unit vectors."""

    r_gcrs_m: Floats
    to_itrs: Floats
    sun: Floats
    moon: Floats
    earth: Floats
    moon_radius_deg: Floats
    earth_radius_deg: Floats
    downlinks: Floats  # (station, n, 3)
    downlink_clearance_deg: Floats  # (station, n): how far the spacecraft stands above each one's lowest elevation


def surroundings(craft: Spacecraft, times: Times) -> Surroundings:
    to_itrs, r_itrs_m = gcrs_to_itrs(times), craft.orbit.position_itrs_m(times)
    r_m = rotate_back(to_itrs, r_itrs_m)
    to_moon_m = moon_gcrs_m(times) - r_m
    downlinks, clearance_deg = (
        np.empty((len(craft.downlinks), len(times), 3)),
        np.empty((len(craft.downlinks), len(times))),
    )
    for row, downlink in enumerate(craft.downlinks):
        upwards = unit(r_itrs_m - downlink.position_itrs_m)
        downlinks[row] = rotate_back(to_itrs, -upwards)
        sine = upwards @ itrs_to_enu(downlink.position_itrs_m)[2]
        clearance_deg[row] = np.degrees(np.arcsin(sine.clip(-1, 1))) - downlink.min_elevation_deg
    return Surroundings(
        r_m,
        to_itrs,
        unit(sun_gcrs_m(times) - r_m),
        unit(to_moon_m),
        unit(-r_m),
        _radius_deg(MOON_RADIUS_M, to_moon_m),
        _radius_deg(EARTH_RADIUS_M, r_m),
        downlinks,
        clearance_deg,
    )


def _radius_deg(radius_m: float, towards_m: Floats) -> Floats:
    return np.degrees(np.arcsin(np.minimum(radius_m / np.linalg.norm(towards_m, axis=1), 1.0)))


def angles_deg(first: Floats, second: Floats) -> Floats:
    """Between unit vectors."""
    return np.degrees(np.arccos(np.clip(np.vecdot(first, second), -1, 1)))


def east_and_north(directions: Floats) -> tuple[Floats, Floats]:
    ra_rad = np.arctan2(directions[..., 1], directions[..., 0])
    east = np.stack([-np.sin(ra_rad), np.cos(ra_rad), np.zeros_like(ra_rad)], axis=-1)
    return east, np.cross(directions, east)


def body_axes(directions: Floats, rolls_deg: Floats) -> Floats:
    """Matrices (..., 3, 3) whose rows are the body's x, y and z axes."""
    (east, north), roll_rad = east_and_north(directions), np.radians(rolls_deg)[..., None]
    x = np.cos(roll_rad) * north + np.sin(roll_rad) * east
    return np.stack(np.broadcast_arrays(x, np.cross(directions, x), directions), axis=-2)
