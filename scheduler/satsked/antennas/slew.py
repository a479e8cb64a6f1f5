"""How long an antenna takes from one pointing to another. First-axis angles are unwrapped."""

import math

import numpy as np

from satsked.antennas.packed import PackedAntenna, PackedAntennas
from satsked.antennas.pointing import SPACE
from satsked.support.arrays import Floats, Ints
from satsked.support.compiled import inlined_kernel, inner_kernel, integer, lean_kernel

KEEP_OUT_CLEARANCE_DEG = 1.0
LEAST_TURN_DEG = 1e-4  # a spacecraft that stays on its source need not settle


@inlined_kernel
def _axis_s(antenna: PackedAntenna, axis: int, from_deg: float, to_deg: float) -> float:
    """The catalog's constant, plus a move that speeds up and slows down evenly."""
    cruise_s = abs(to_deg - from_deg) / antenna.rate_deg_s[axis]
    for zone in range(antenna.zones[axis]):
        direction = antenna.zone_direction[axis, zone]
        entry = max(direction * from_deg, direction * antenna.zone_beyond_deg[axis, zone])
        cruise_s += max(direction * to_deg - entry, 0.0) * antenna.zone_extra_s_deg[axis, zone]
    ramp_s = antenna.ramp_s[axis]
    return antenna.settle_s[axis] + (2.0 * math.sqrt(cruise_s * ramp_s) if cruise_s < ramp_s else cruise_s + ramp_s)


@inner_kernel
def _detour_s(
    antenna: PackedAntenna, left: float, left_elevation: float, right: float, right_elevation: float
) -> float:
    """Climb before the keep-out peak, cross above it, and come down after it. Zero if it is not in the way."""
    peak, height = antenna.keep_out_azimuth_deg, antenna.keep_out_height_deg
    first_peak = peak + 360.0 * math.ceil((left - peak) / 360.0)
    last_peak = peak + 360.0 * math.floor((right - peak) / 360.0)
    if first_peak > last_peak or min(left_elevation, right_elevation) >= height:
        return 0.0
    top, rate = height + KEEP_OUT_CLEARANCE_DEG, antenna.rate_deg_s[0]
    entry, leave = max(first_peak - height, left), min(last_peak + height, right)
    start_or_stop_s = (antenna.settle_s[0] + antenna.ramp_s[0]) / 2
    before_s, after_s = (entry - left) / rate + start_or_stop_s, (right - leave) / rate + start_or_stop_s
    if left_elevation < top:
        before_s = max(before_s, _axis_s(antenna, integer(1), left_elevation, top))
    if right_elevation < top:
        after_s = max(after_s, _axis_s(antenna, integer(1), top, right_elevation))
    return before_s + (leave - entry) / rate + after_s


@lean_kernel
def turn_s(antenna: PackedAntenna, ra_change_deg: float, dec0_deg: float, dec1_deg: float, roll_deg: float) -> float:
    """A spacecraft turns about one axis from one attitude to the next. A change of roll that is NaN is free."""
    half_ra, half0, half1 = (
        math.radians(ra_change_deg) / 2,
        math.radians(90 - dec0_deg) / 2,
        math.radians(90 - dec1_deg) / 2,
    )
    northern, southern = math.cos(half0) * math.cos(half1), math.sin(half0) * math.sin(half1)
    if math.isnan(roll_deg):
        cosine = math.sqrt(max(northern**2 + southern**2 + 2 * northern * southern * math.cos(2 * half_ra), 0.0))
    else:  # the product of the two quaternions
        half_roll = math.radians(roll_deg) / 2
        cosine = abs(northern * math.cos(half_ra - half_roll) + southern * math.cos(half_ra + half_roll))
    angle_deg = 2 * math.degrees(math.acos(min(cosine, 1.0)))
    return _axis_s(antenna, integer(0), 0.0, angle_deg) if angle_deg > LEAST_TURN_DEG else 0.0


@inlined_kernel
def slew_s(antenna: PackedAntenna, first0: float, second0: float, first1: float, second1: float) -> float:
    if antenna.mount == SPACE:
        return turn_s(antenna, first1 - first0, second0, second1, math.nan)
    seconds = max(_axis_s(antenna, integer(0), first0, first1), _axis_s(antenna, integer(1), second0, second1))
    if antenna.keep_out_height_deg > 0.0:
        if first0 > first1:
            first0, second0, first1, second1 = first1, second1, first0, second0
        seconds = max(seconds, _detour_s(antenna, first0, second0, first1, second1))
    return seconds


@lean_kernel
def _fill_slews(antennas: PackedAntennas, which: Ints, from_deg: Floats, to_deg: Floats, seconds: Floats) -> None:
    for i in range(len(seconds)):
        seconds[i] = slew_s(antennas[which[i]], from_deg[i, 0], from_deg[i, 1], to_deg[i, 0], to_deg[i, 1])


def slews_s(antennas: PackedAntennas, which: Ints, from_deg: Floats, to_deg: Floats) -> Floats:
    """Many slews: `which` indexes the antennas, and the angles (n, 2) are those of both axes."""
    seconds = np.empty(len(which))
    angles = np.ascontiguousarray(from_deg, dtype=float), np.ascontiguousarray(to_deg, dtype=float)
    _fill_slews(antennas, np.ascontiguousarray(which, dtype=np.int64), *angles, seconds)
    return seconds
