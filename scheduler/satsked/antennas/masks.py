"""How far a pointing, or a short move, lies behind a mask."""

import math

import numpy as np

from satsked.antennas.antenna import Mask
from satsked.antennas.packed import HORIZON, PackedAntenna
from satsked.support.arrays import Floats
from satsked.support.compiled import inner_kernel, integer

CLEAR_DEG = -180.0  # the excess where there is no mask


def mask_limits_deg(mask: Mask | None, angles_deg: Floats) -> Floats:
    """A mask's limit at many angles, and -90 without a mask."""
    if mask is None:
        return np.full(np.shape(angles_deg), -90.0)
    if mask.stepped:
        step = np.searchsorted(mask.edges_deg, angles_deg, side="right") - 1
        return np.take(mask.limits_deg, step, mode="clip")
    return np.interp(angles_deg, mask.edges_deg, mask.limits_deg)


@inner_kernel
def _first_corner_after(antenna: PackedAntenna, which: int, angle_deg: float) -> int:
    low, high = 0, antenna.mask_points[which]
    while low < high:
        middle = (low + high) // 2
        if antenna.mask_edges_deg[which, middle] <= angle_deg:
            low = middle + 1
        else:
            high = middle
    return low


@inner_kernel
def limit_deg(antenna: PackedAntenna, which: int, angle_deg: float) -> float:
    """Outside its corners, a mask keeps its first or last value."""
    edges, limits = antenna.mask_edges_deg, antenna.mask_limits_deg
    after = _first_corner_after(antenna, which, angle_deg)
    if after == 0 or after == antenna.mask_points[which]:
        return limits[which, max(after - 1, 0)]
    share = (angle_deg - edges[which, after - 1]) / (edges[which, after] - edges[which, after - 1])
    return limits[which, after - 1] + share * (limits[which, after] - limits[which, after - 1])


@inner_kernel
def excess_along_deg(
    antenna: PackedAntenna, which: int, sign: float, angle0: float, value0: float, angle1: float, value1: float
) -> float:
    """The most that a straight move is under (sign 1) or over (sign -1) a mask, at its ends and at each corner."""
    worst = max(
        sign * (limit_deg(antenna, which, angle0) - value0), sign * (limit_deg(antenna, which, angle1) - value1)
    )
    corner = _first_corner_after(antenna, which, min(angle0, angle1))
    while corner < antenna.mask_points[which] and antenna.mask_edges_deg[which, corner] < max(angle0, angle1):
        share = (antenna.mask_edges_deg[which, corner] - angle0) / (angle1 - angle0)
        worst = max(worst, sign * (antenna.mask_limits_deg[which, corner] - value0 - share * (value1 - value0)))
        corner += 1
    return worst


@inner_kernel
def excess_around_deg(
    antenna: PackedAntenna,
    which: int,
    sign: float,
    azimuth0: float,
    elevation0: float,
    azimuth1: float,
    elevation1: float,
) -> float:
    """The same for a mask by azimuth, which the move may follow across north."""
    if abs(azimuth1 - azimuth0) <= 180.0:
        return excess_along_deg(antenna, which, sign, azimuth0, elevation0, azimuth1, elevation1)
    seam = 360.0 if azimuth0 > azimuth1 else 0.0
    before, after = abs(seam - azimuth0), abs(360.0 - seam - azimuth1)
    at_north = elevation0 + (elevation1 - elevation0) * before / max(before + after, 1e-12)
    return max(
        excess_along_deg(antenna, which, sign, azimuth0, elevation0, seam, at_north),
        excess_along_deg(antenna, which, sign, 360.0 - seam, at_north, azimuth1, elevation1),
    )


@inner_kernel
def horizon_gap_deg(
    antenna: PackedAntenna, azimuth_deg: float, elevation_deg: float, least_deg: float, most_deg: float
) -> float:
    """An angle up to `most_deg` by which a pointing can move in any direction and not cross the horizon mask.

    It is negative behind the mask, and zero if no angle of `least_deg` or more is found.
    """
    which = integer(HORIZON)
    above_deg = elevation_deg - limit_deg(antenna, which, azimuth_deg)
    side, reach_deg = math.copysign(1.0, above_deg), min(abs(above_deg), most_deg)
    while reach_deg >= least_deg:
        aside_deg = reach_deg / math.cos(math.radians(min(abs(elevation_deg) + reach_deg, 90.0)))
        if aside_deg < 90.0:
            left, right = (azimuth_deg - aside_deg) % 360.0, (azimuth_deg + aside_deg) % 360.0
            gap_deg = -excess_around_deg(antenna, which, side, left, elevation_deg, right, elevation_deg)
            if gap_deg >= least_deg:
                return side * min(gap_deg, reach_deg)
        reach_deg /= 2
    return 0.0
