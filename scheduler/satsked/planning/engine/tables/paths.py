"""Where every target is, as short tables in a frame that does not turn with the Earth."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satsked.analysis.sightlines import QUASAR_RANGE_M, directions_j2000, position_itrs_m
from satsked.antennas.packed import PackedAntenna
from satsked.antennas.pointing import SPACE, Look, enu_towards, look
from satsked.model.schedule import Setting
from satsked.model.target import Quasar, Satellite, Target
from satsked.sky.frames import EARTH_RADIUS_M, EARTH_RATE_RAD_S, gcrs_to_itrs, rotate
from satsked.sky.sun import apparent_gcrs, sun_itrs_m
from satsked.sky.times import Times
from satsked.support.array_tools import turned
from satsked.support.arrays import Floats, Ints
from satsked.support.compiled import inlined_kernel, inner_kernel
from satsked.support.errors import InputError
from satsked.support.records import Record, Records

SATELLITE_STEP_S = 30  # a cubic then follows a low orbit to under a metre
DISTANT_STEP_S = 43200
MOST_SAMPLES = 40_000_000  # a gigabyte
STRIDE_DEG = 0.25  # a path on the sky is straight over this much
SLOT_DEG = 2.0  # over this much, screening may take its angles to change evenly


class Path(Record):
    first: int  # row in the samples
    count: int
    step_s: float
    speed_deg_s: float  # no station sees it move faster
    stride_s: int  # in which it moves by STRIDE_DEG
    slot_s: int  # for how long one preview of it serves
    ra_deg: float  # of a quasar, at which a spacecraft points
    dec_deg: float


class Paths(NamedTuple):
    """The targets in their order, then the Sun, then the satellites to avoid, then the stations in orbit."""

    rows: Records[Path]
    samples_m: Floats
    sun: int
    avoided_stop: int
    station_rows: Ints  # of those in orbit


def _grid_s(setting: Setting, step_s: float) -> Floats:
    return np.linspace(0, setting.duration_s, max(math.ceil(setting.duration_s / step_s) + 1, 4))


def _speed_deg_s(r_itrs_m: Floats, step_s: float) -> float:
    above_stations_m = np.maximum(np.linalg.norm(r_itrs_m, axis=1) - EARTH_RADIUS_M - 6e3, 5e4)
    moved_m = np.linalg.norm(np.diff(r_itrs_m, axis=0), axis=1)
    fastest = 1.05 * np.max(moved_m / step_s / np.minimum(above_stations_m[:-1], above_stations_m[1:]))
    return math.degrees(max(fastest, EARTH_RATE_RAD_S))


def tabulate_paths(setting: Setting) -> Paths:
    avoidance = setting.rules.avoidance
    flying = [Satellite("", craft.orbit) for craft in setting.in_orbit.values()]
    bodies: Sequence[Target | None] = (*setting.targets, None, *(avoidance.satellites if avoidance else ()), *flying)
    slow_s, fast_s = _grid_s(setting, DISTANT_STEP_S), _grid_s(setting, SATELLITE_STEP_S)
    slow, fast = Times.at(setting.start, slow_s), Times.at(setting.start, fast_s)
    quasars = [body for body in bodies if isinstance(body, Quasar)]
    if (satellites := len(bodies) - len(quasars) - 1) * len(fast_s) > MOST_SAMPLES:
        raise InputError(
            f"{satellites} satellites are too many to schedule for this long. "
            f"Select at most {MOST_SAMPLES // len(fast_s)}.",
            key="satellites.select",
        )
    directions = directions_j2000(quasars)[:, None]
    quasars_m = QUASAR_RANGE_M * rotate(gcrs_to_itrs(slow), apparent_gcrs(directions, slow))
    quasar_samples = iter(turned(quasars_m, EARTH_RATE_RAD_S * slow_s))
    rows, samples, first = [], [], 0
    for body in bodies:
        step_s, speed, place_deg = slow_s[1], math.degrees(EARTH_RATE_RAD_S), (0.0, 0.0)
        if isinstance(body, Quasar):
            samples.append(next(quasar_samples))
            place_deg = body.ra_deg, body.dec_deg
        elif body is None:
            samples.append(turned(sun_itrs_m(slow), EARTH_RATE_RAD_S * slow_s))
        elif body.orbit is None:
            samples.append(np.full((len(slow_s), 3), np.nan))  # never up
        else:
            r_itrs_m = position_itrs_m(body, fast)
            step_s, speed = fast_s[1], _speed_deg_s(r_itrs_m, fast_s[1])
            samples.append(turned(r_itrs_m, EARTH_RATE_RAD_S * fast_s))
        stride_s, slot_s = max(round(STRIDE_DEG / speed), 1), max(round(SLOT_DEG / speed), 15)
        rows.append((first, len(samples[-1]), step_s, speed, stride_s, slot_s, *place_deg))
        first += len(samples[-1])
    avoided_stop, station_rows = len(bodies) - len(flying), np.zeros(len(setting.stations), np.int64)
    station_rows[list(setting.in_orbit)] = np.arange(avoided_stop, len(bodies))
    return Paths(Path.from_tuples(rows), np.concatenate(samples), len(setting.targets), avoided_stop, station_rows)


@inlined_kernel
def position_m(paths: Paths, body: int, t_s: int) -> tuple[float, float, float]:
    """The Earth-fixed position, by cubic interpolation."""
    path, r = paths.rows[body], paths.samples_m
    steps = t_s / path.step_s
    sample = min(max(int(steps), 1), path.count - 3)
    s, k = steps - sample, path.first + sample
    a, b = -s * (s - 1) * (s - 2) / 6, (s + 1) * (s - 1) * (s - 2) / 2
    c, d = -(s + 1) * s * (s - 2) / 2, (s + 1) * s * (s - 1) / 6
    x = a * r[k - 1, 0] + b * r[k, 0] + c * r[k + 1, 0] + d * r[k + 2, 0]
    y = a * r[k - 1, 1] + b * r[k, 1] + c * r[k + 1, 1] + d * r[k + 2, 1]
    z = a * r[k - 1, 2] + b * r[k, 2] + c * r[k + 1, 2] + d * r[k + 2, 2]
    sin, cos = math.sin(EARTH_RATE_RAD_S * t_s), math.cos(EARTH_RATE_RAD_S * t_s)
    return cos * x + sin * y, cos * y - sin * x, z


@inlined_kernel
def place_m(paths: Paths, antenna: PackedAntenna, station: int, t_s: int) -> tuple[float, float, float]:
    if antenna.mount == SPACE:
        return position_m(paths, paths.station_rows[station], t_s)
    return antenna.site_itrs_m[0], antenna.site_itrs_m[1], antenna.site_itrs_m[2]


@inlined_kernel
def enu_at(paths: Paths, antenna: PackedAntenna, body: int, t_s: int) -> tuple[float, float, float]:
    x, y, z = position_m(paths, body, t_s)
    return enu_towards(antenna, x, y, z)


@inlined_kernel
def look_at(paths: Paths, antenna: PackedAntenna, body: int, t_s: int) -> Look:
    if antenna.mount == SPACE:  # it has no air to look through, as if all were at its zenith
        return Look(0.0, 90.0, paths.rows[body].ra_deg, paths.rows[body].dec_deg, 0.0, 0.0)
    east, north, up = enu_at(paths, antenna, body, t_s)
    return look(antenna, east, north, up)


@inner_kernel
def separation_deg(paths: Paths, antenna: PackedAntenna, body: int, t_s: int, other: int, other_s: int) -> float:
    a, b = enu_at(paths, antenna, body, t_s), enu_at(paths, antenna, other, other_s)
    return math.degrees(math.acos(min(max(a[0] * b[0] + a[1] * b[1] + a[2] * b[2], -1.0), 1.0)))
