"""The angles of a mount that points somewhere, and by how much a short step of tracking breaks each rule.

An excess is positive where its rule is broken. The limits of the first axis depend on the path that
led there, and are in `wrap`.
"""

import math
from typing import NamedTuple

import numpy as np

from satsked.antennas.antenna import Mount
from satsked.antennas.masks import CLEAR_DEG, excess_along_deg, excess_around_deg
from satsked.antennas.packed import COORDINATES, HORIZON, PackedAntenna
from satsked.support.arrays import Floats
from satsked.support.compiled import inner_kernel, integer, lean_kernel

AZEL, HADC, SPACE = int(Mount.AZEL), int(Mount.HADC), int(Mount.SPACE)
NEAR_KEYHOLE_DEG = 15.0  # this near its pole, a first axis that cannot keep up is said to be in the keyhole


class Look(NamedTuple):
    azimuth_deg: float  # 0 to 360
    elevation_deg: float
    first_deg: float  # not unwrapped: the azimuth, or -180 to 180
    second_deg: float
    x: float  # the unit vector in the mount's frame, whose z is the first axis
    y: float


class Excess(NamedTuple):
    elevation_deg: float
    mask_deg: float
    second_axis_deg: float
    first_rate_deg_s: float
    second_rate_deg_s: float
    pole_distance_deg: float  # no excess: the closest approach to the keyhole's centre


@inner_kernel
def enu_towards(antenna: PackedAntenna, x_m: float, y_m: float, z_m: float) -> tuple[float, float, float]:
    """The unit vector of east, north and up towards an Earth-fixed position."""
    site, turn = antenna.site_itrs_m, antenna.itrs_to_enu
    x, y, z = x_m - site[0], y_m - site[1], z_m - site[2]
    scale = 1.0 / math.sqrt(x * x + y * y + z * z)
    return (
        (turn[0, 0] * x + turn[0, 1] * y) * scale,
        (turn[1, 0] * x + turn[1, 1] * y + turn[1, 2] * z) * scale,
        (turn[2, 0] * x + turn[2, 1] * y + turn[2, 2] * z) * scale,
    )


@lean_kernel
def look(antenna: PackedAntenna, east: float, north: float, up: float) -> Look:
    azimuth = math.degrees(math.atan2(east, north))
    if azimuth < 0.0:
        azimuth += 360.0
    elevation = math.degrees(math.asin(min(max(up, -1.0), 1.0)))
    if antenna.mount == AZEL:
        return Look(azimuth, elevation, azimuth, elevation, north, east)
    turn = antenna.enu_to_mount
    x = turn[0, 0] * east + turn[0, 1] * north + turn[0, 2] * up
    y = turn[1, 0] * east + turn[1, 1] * north + turn[1, 2] * up
    z = turn[2, 0] * east + turn[2, 1] * north + turn[2, 2] * up
    second = math.degrees(math.asin(min(max(z, -1.0), 1.0)))
    return Look(azimuth, elevation, math.degrees(math.atan2(y, x)), second, x, y)


def axis_angles_deg(antenna: PackedAntenna, enu: Floats) -> tuple[Floats, Floats]:
    """Both axes for many unit vectors (..., 3). The first runs from -180 to 180."""
    x, y, z = np.moveaxis(enu @ antenna.enu_to_mount.T, -1, 0)
    return np.degrees(np.arctan2(y, x)), np.degrees(np.arcsin(np.clip(z, -1, 1)))


@inner_kernel
def _mask_excess_deg(antenna: PackedAntenna, a: Look, b: Look) -> float:
    worst = CLEAR_DEG
    if antenna.mask_points[HORIZON] > 0:
        worst = excess_around_deg(
            antenna, integer(HORIZON), 1.0, a.azimuth_deg, a.elevation_deg, b.azimuth_deg, b.elevation_deg
        )
    which = integer(COORDINATES)
    if antenna.mask_points[which] == 0:
        return worst
    if antenna.mount == AZEL:
        own = excess_around_deg(antenna, which, 1.0, a.first_deg, a.second_deg, b.first_deg, b.second_deg)
    elif antenna.mount == HADC:
        own = excess_along_deg(antenna, which, -1.0, a.second_deg, abs(a.first_deg), b.second_deg, abs(b.first_deg))
    else:
        own = excess_along_deg(antenna, which, 1.0, a.first_deg, a.second_deg, b.first_deg, b.second_deg)
    return max(worst, own)


@inner_kernel
def _rate_deg_s(antenna: PackedAntenna, axis: int, from_deg: float, to_deg: float) -> float:
    """The top rate at the end of a move. Slow zones of the first axis need its wrap, so any turn counts."""
    seconds_per_deg = 1.0 / antenna.rate_deg_s[axis]
    for zone in range(antenna.zones[axis]):
        direction, beyond = antenna.zone_direction[axis, zone], antenna.zone_beyond_deg[axis, zone]
        past, move = direction * (to_deg - beyond), direction * (to_deg - from_deg)
        limit = antenna.high_deg[axis] if direction > 0 else antenna.low_deg[axis]
        if axis == 0:
            past, move = past % 360.0, (move + 180.0) % 360.0 - 180.0
        if move > 0.0 and 0.0 < past <= direction * (limit - beyond):
            seconds_per_deg += antenna.zone_extra_s_deg[axis, zone]
    return 1.0 / seconds_per_deg


@lean_kernel
def step_excess(antenna: PackedAntenna, cut_off_deg: float, a: Look, b: Look, step_s: float) -> Excess:
    """Tracking from `a` to `b`, a step so short that the path on the sky is straight.

    The closest approach to the pole is solved for, so a peak of the first axis' rate between the
    two is found however short it is.
    """
    dx, dy = b.x - a.x, b.y - a.y
    share = min(max(-(a.x * dx + a.y * dy) / max(dx * dx + dy * dy, 1e-30), 0.0), 1.0)
    nearest = math.sqrt((a.x + share * dx) ** 2 + (a.y + share * dy) ** 2)
    pole_distance = math.degrees(math.asin(min(nearest, 1.0)))
    # The floor on the sweep makes a path exactly through the pole infinitely fast, not still.
    sweep = max(abs(a.x * b.y - a.y * b.x), nearest * 1e-12, 1e-20)
    first_rate = math.degrees(sweep / max(nearest * nearest, 1e-30)) / step_s
    highest, lowest = max(a.second_deg, b.second_deg), min(a.second_deg, b.second_deg)
    if 0.0 < share < 1.0 and pole_distance < NEAR_KEYHOLE_DEG:
        if highest > 0.0:
            highest = 90.0 - pole_distance
        else:
            lowest = pole_distance - 90.0
    first, second = integer(0), integer(1)
    return Excess(
        cut_off_deg - min(a.elevation_deg, b.elevation_deg),
        _mask_excess_deg(antenna, a, b),
        max(antenna.low_deg[1] - lowest, highest - antenna.high_deg[1]),
        first_rate - _rate_deg_s(antenna, first, a.first_deg, b.first_deg),
        abs(b.second_deg - a.second_deg) / step_s - _rate_deg_s(antenna, second, a.second_deg, b.second_deg),
        pole_distance,
    )
