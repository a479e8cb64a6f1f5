"""Which rolls keep a spacecraft's cones within their limits. A set of rolls is a whole number with a bit for each."""

import functools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from satsked.analysis.space.surroundings import east_and_north
from satsked.model.spacecraft import Cone, ConeKind, Spacecraft
from satsked.support.arrays import Bools, Floats, Ints

ROLLS = 60
ROLL_STEP_DEG = 360 // ROLLS
EVERY_ROLL = 2**ROLLS - 1
# (first roll, count): the set of so many rolls in a row. Negative rolls count from the end.
_ARCS = np.array(
    [
        [((2**count - 1) * (2**ROLLS + 1) << first) >> ROLLS & EVERY_ROLL for count in range(ROLLS + 1)]
        for first in range(ROLLS)
    ]
    * 2
)


class Body(NamedTuple):
    """Something in the sky, with a row for each time. Its radius includes any margin."""

    towards: Floats
    radius_deg: Floats
    margin_deg: Floats


class Bodies(NamedTuple):
    sun: Body
    moon: Body
    earth: Body
    downlinks: list[tuple[Body, Bools]]  # and when each is in view


class _Seen(NamedTuple):
    """A body from the pointings in question: its angle from the antenna's axis, and its position angle in steps."""

    cosine: NDArray[np.float32]
    sine: NDArray[np.float32]
    steps: NDArray[np.floating]


class Cones:
    """For the pairs of a direction and a time at which `wanted` (direction, time) holds."""

    def __init__(self, craft: Spacecraft, directions: Floats, bodies: Bodies, wanted: Bools) -> None:
        self._craft, self._bodies, self._wanted = craft, bodies, np.flatnonzero(wanted)
        self._frame, self._times = (directions, *east_and_north(directions)), np.nonzero(wanted)[1]
        self._seen: dict[int, _Seen] = {}

    def rolls(self, kind: ConeKind) -> Ints:
        """Those at which enough cones of this kind are within their limits."""
        at_least = [
            np.full(len(self._times), EVERY_ROLL * (count == 0)) for count in range(self._craft.fewest_clear(kind) + 1)
        ]
        for cone in self._craft.cones_of(kind):
            clear = functools.reduce(np.bitwise_and, self._rolls_by_limit(cone), at_least[0])
            for count in range(len(at_least) - 1, 0, -1):
                at_least[count] |= at_least[count - 1] & clear
        return at_least[-1]

    def _rolls_by_limit(self, cone: Cone) -> Iterator[Ints]:
        sun, moon, earth, downlinks = self._bodies
        for body, least_deg in ((sun, cone.min_sun_deg), (moon, cone.min_moon_deg), (earth, cone.min_limb_deg)):
            if least_deg is not None:
                yield ~self._within(cone, body, least_deg + body.radius_deg + body.margin_deg)
        if cone.max_sun_deg is not None:
            yield self._within(cone, sun, cone.max_sun_deg - sun.margin_deg)
        if cone.max_downlink_deg is not None:
            reached = np.zeros(len(self._times), np.int64)
            for body, in_view in downlinks:
                reached |= self._within(cone, body, cone.max_downlink_deg - body.margin_deg) * in_view[self._times]
            yield reached

    def _seen_from_pointings(self, body: Body) -> _Seen:
        if id(body) not in self._seen:
            along, east, north = ((axis @ body.towards.T).take(self._wanted).astype(np.float32) for axis in self._frame)
            self._seen[id(body)] = _Seen(
                along, np.sqrt(east**2 + north**2), np.arctan2(east, north) * (ROLLS / 2 / np.pi)
            )
        return self._seen[id(body)]

    def _within(self, cone: Cone, body: Body, angle_deg: Floats) -> Ints:
        """The rolls at which a body is within an angle of the cone's axis. They form one arc."""
        (x, y, z), seen = np.divide(cone.axis, np.linalg.norm(cone.axis)).tolist(), self._seen_from_pointings(body)
        limit = np.cos(np.radians(angle_deg.clip(0, 180))).astype(np.float32)[self._times]
        cosine = (limit - z * seen.cosine) / np.maximum(math.hypot(x, y) * seen.sine, 1e-12)
        rolls, some = np.where(cosine <= -1, EVERY_ROLL, 0), np.flatnonzero(np.abs(cosine) < 1)
        middle, half = (
            seen.steps[some] + math.atan2(y, x) * (ROLLS / 2 / np.pi),
            np.arccos(cosine[some]) * (ROLLS / 2 / np.pi),
        )
        first, last = np.ceil(middle - half), np.floor(middle + half)
        rolls[some] = _ARCS.take((first * (ROLLS + 1) + (last - first + 1)).astype(int))
        return rolls


@functools.lru_cache(maxsize=ROLLS)
def _nearest_first(near_deg: float) -> list[int]:
    return sorted(range(ROLLS), key=lambda bit: abs((bit * ROLL_STEP_DEG - near_deg + 180) % 360 - 180))


def nearest_roll_deg(rolls: int, near_deg: float) -> int:
    """Of a set that is not empty."""
    return ROLL_STEP_DEG * next(bit for bit in _nearest_first(near_deg) if rolls >> bit & 1)
