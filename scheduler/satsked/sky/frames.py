"""Rotations between the celestial (GCRS), Earth-fixed (ITRS), TLE (TEME) and local frames."""

import erfa
import numpy as np
from numpy.typing import ArrayLike

from satsked.sky.earth_orientation import EarthOrientation, earth_orientation
from satsked.sky.slow import interpolate_slow
from satsked.sky.times import DAY_S, MJD_ZERO_JD, Times
from satsked.support.arrays import Floats

EARTH_RADIUS_M = 6378137.0
EARTH_RATE_RAD_S = 7.292115146706979e-5
LIGHT_M_S = 299792458.0


def _ut1(times: Times, orientation: EarthOrientation) -> tuple[float, Floats]:
    return MJD_ZERO_JD + times.mjd, (times.tai_s + orientation.ut1_minus_tai_s) / DAY_S


def earth_rotation_angle_rad(times: Times) -> Floats:
    return erfa.era00(*_ut1(times, earth_orientation(times)))


def sidereal_time_rad(times: Times) -> Floats:
    """Greenwich mean sidereal time."""
    return erfa.gmst06(*_ut1(times, earth_orientation(times)), *times.julian_date("TT"))


def _celestial_pole(day: float, fraction: Floats) -> Floats:
    return np.column_stack(erfa.xys06a(day, fraction))


def gcrs_to_itrs(times: Times) -> Floats:
    """Matrices (n, 3, 3) after IAU 2006/2000A, without the sub-daily terms of Earth orientation."""
    orientation = earth_orientation(times)
    x, y, s = interpolate_slow(times, _celestial_pole).T
    pole = erfa.pom00(orientation.x_pole_rad, orientation.y_pole_rad, erfa.sp00(*times.julian_date("TT")))
    intermediate = erfa.c2ixys(x + orientation.dx_rad, y + orientation.dy_rad, s)
    return erfa.c2tcio(intermediate, erfa.era00(*_ut1(times, orientation)), pole)


def teme_to_itrs(times: Times) -> Floats:
    """Matrices (n, 3, 3) from the frame of SGP4 (Vallado and others, AIAA 2006-6753, appendix C)."""
    orientation = earth_orientation(times)
    pole = erfa.pom00(orientation.x_pole_rad, orientation.y_pole_rad, 0.0)
    return erfa.c2tcio(np.eye(3), erfa.gmst82(*_ut1(times, orientation)), pole)


def rotate(matrices: Floats, vectors: Floats) -> Floats:
    return erfa.rxp(matrices, vectors)


def rotate_back(matrices: Floats, vectors: Floats) -> Floats:
    return erfa.trxp(matrices, vectors)


def _spin_m_s(r_itrs_m: Floats) -> Floats:
    """About the z axis, not the true pole: up to 4 mm/s off at GNSS height, which cancels on the way back."""
    return EARTH_RATE_RAD_S * np.cross([0.0, 0.0, 1.0], r_itrs_m)


def state_to_itrs(to_itrs: Floats, r_m: Floats, v_m_s: Floats) -> tuple[Floats, Floats]:
    """An inertial position and velocity as seen from the turning Earth."""
    r_itrs_m = rotate(to_itrs, r_m)
    return r_itrs_m, rotate(to_itrs, v_m_s) - _spin_m_s(r_itrs_m)


def state_from_itrs(to_itrs: Floats, r_itrs_m: Floats, v_itrs_m_s: Floats) -> tuple[Floats, Floats]:
    return rotate_back(to_itrs, r_itrs_m), rotate_back(to_itrs, v_itrs_m_s + _spin_m_s(r_itrs_m))


def geodetic(r_itrs_m: ArrayLike) -> tuple[Floats, Floats, Floats]:
    """East longitude and latitude in radians, and height in metres, on WGS 84."""
    return erfa.gc2gd(1, r_itrs_m)


def itrs_to_enu(site_itrs_m: ArrayLike) -> Floats:
    """The matrix whose rows are east, north and up at a site."""
    longitude, latitude, _ = geodetic(site_itrs_m)
    sin, cos, north, out = np.sin(longitude), np.cos(longitude), np.sin(latitude), np.cos(latitude)
    return np.array([[-sin, cos, 0.0], [-north * cos, -north * sin, out], [out * cos, out * sin, north]])


def azimuth_elevation_deg(enu: Floats) -> tuple[Floats, Floats]:
    east, north, up = np.moveaxis(enu, -1, 0)
    return np.degrees(np.arctan2(east, north)) % 360, np.degrees(np.arctan2(up, np.hypot(east, north)))


def unit(vectors: Floats) -> Floats:
    return vectors / np.sqrt(np.einsum("...i,...i", vectors, vectors))[..., None]
