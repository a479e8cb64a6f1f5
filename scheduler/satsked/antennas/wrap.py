"""The first axis as an unwrapped angle: cable-wrap sectors and the limits of its travel."""

import numpy as np
from numpy.typing import ArrayLike

from satsked.antennas.antenna import Antenna, Mount, Wrap
from satsked.antennas.packed import PackedAntenna
from satsked.support.arrays import Floats
from satsked.support.compiled import inner_kernel

_SECTORS = np.array([Wrap.CCW, Wrap.NEUTRAL, Wrap.CW], dtype=object)


def sector_centre_deg(antenna: Antenna, wrap: Wrap) -> float:
    """A sector stands for the turn of the azimuth that lies nearest to its centre."""
    low, high = antenna.axes[0].low_deg, antenna.axes[0].high_deg
    overlap = max(high - low - 360, 0.0)
    if antenna.mount != Mount.AZEL or wrap == Wrap.NEUTRAL:
        return (low + high) / 2
    return low + overlap / 2 if wrap == Wrap.CCW else high - overlap / 2


def unwrapped_deg(first_deg: Floats, near_deg: Floats | float) -> Floats:
    """The turn of each angle that lies nearest to `near_deg`, such as a sector's centre."""
    return first_deg + 360 * np.round((near_deg - first_deg) / 360)


def wraps_of(antenna: Antenna, angles_deg: ArrayLike) -> list[Wrap]:
    """The sectors of unwrapped angles. With over 720° of travel, the middle one of three turns is neutral."""
    low, high, first_deg = antenna.axes[0].low_deg, antenna.axes[0].high_deg, np.asarray(angles_deg)
    if antenna.mount != Mount.AZEL:
        return [Wrap.NEUTRAL] * len(first_deg)
    has_turn_above, has_turn_below = first_deg + 360 <= high, first_deg - 360 >= low
    from_middle_deg = first_deg - (low + high) / 2
    is_neutral = (has_turn_above == has_turn_below) & ((np.abs(from_middle_deg) <= 180) | ~has_turn_above)
    wraps: list[Wrap] = _SECTORS[np.where(is_neutral, 1, 2 * (from_middle_deg >= 0))].tolist()
    return wraps


@inner_kernel
def nearest_turn_deg(first_deg: float, near_deg: float) -> float:
    return first_deg + 360.0 * np.floor((near_deg - first_deg) * (1 / 360) + 0.5)


@inner_kernel
def travel_excess_deg(antenna: PackedAntenna, margin_deg: float, lowest_deg: float, highest_deg: float) -> float:
    """By how much a range of the unwrapped first axis passes its limits."""
    return margin_deg + max(antenna.low_deg[0] - lowest_deg, highest_deg - antenna.high_deg[0])
