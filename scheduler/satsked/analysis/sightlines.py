"""Where a target is, as seen from a station. Satellite directions are geometric: no light time, no refraction."""

from collections.abc import Sequence

import erfa
import numpy as np

from satsked.model.schedule import Setting
from satsked.model.station import Station
from satsked.model.target import Quasar, Target
from satsked.sky.frames import gcrs_to_itrs, itrs_to_enu, rotate, unit
from satsked.sky.sun import apparent_gcrs
from satsked.sky.times import Times
from satsked.support.arrays import Floats, Ints
from satsked.support.errors import InputError

QUASAR_RANGE_M = 1e18  # far enough for no parallax, so that a quasar has a position like any target


def directions_j2000(targets: Sequence[Target]) -> Floats:
    """Unit vectors (n, 3). They mean nothing for a satellite."""
    places_deg = [(item.ra_deg, item.dec_deg) if isinstance(item, Quasar) else (0.0, 0.0) for item in targets]
    return erfa.s2c(*np.radians(places_deg).reshape(-1, 2).T)


def position_itrs_m(target: Target, times: Times) -> Floats:
    """Earth-fixed positions (n, 3)."""
    if isinstance(target, Quasar):
        return QUASAR_RANGE_M * rotate(gcrs_to_itrs(times), apparent_gcrs(directions_j2000([target]), times))
    if target.orbit is None:
        raise InputError(f"satellite {target.name} has no orbit. Add its orbit file under [satellites] orbits.")
    return target.orbit.position_itrs_m(times)


def sightline_enu(station: Station, r_itrs_m: Floats) -> Floats:
    """Unit vectors (..., 3) of east, north and up from a station to Earth-fixed positions.

    A station in orbit has no air to look through, as if all were at its zenith.
    """
    if station.spacecraft:
        return np.broadcast_to([0.0, 0.0, 1.0], np.shape(r_itrs_m))
    return unit(r_itrs_m - station.position_itrs_m) @ itrs_to_enu(station.position_itrs_m).T


def baseline_ends_itrs_m(setting: Setting, pairs: Ints, t_s: Ints) -> tuple[Floats, Ints]:
    """Where pairs (n, 2) of the setting's stations are at n times: a table of places, and each end's row in it."""
    places_m = [np.array([station.position_itrs_m for station in setting.stations], dtype=float).reshape(-1, 3)]
    rows = np.array(pairs, dtype=np.int64, order="C")
    for index in setting.in_orbit:
        if (own := pairs == index).any():
            moments_s, inverse = np.unique(t_s[np.nonzero(own)[0]], return_inverse=True)
            rows[own], times = sum(map(len, places_m)) + inverse, Times.at(setting.start, moments_s)
            places_m.append(np.full((len(times), 3), np.nan))
            if (known := setting.in_orbit[index].orbit.covers(times)).any():
                places_m[-1][known] = setting.stations[index].places_itrs_m(times[known])
    return np.concatenate(places_m), rows


def baselines_itrs_m(setting: Setting, pairs: Ints, t_s: Ints) -> Floats:
    """From the first station of each pair to the second."""
    places_m, rows = baseline_ends_itrs_m(setting, pairs, t_s)
    return places_m[rows[:, 1]] - places_m[rows[:, 0]]
