"""UT1, the pole and the celestial pole offsets, from the IERS table in astropy-iers-data."""

import functools
from pathlib import Path
from typing import NamedTuple

import astropy_iers_data
import erfa
import numpy as np

from satsked.sky.times import DAY_S, Times, tai_minus_utc_s
from satsked.support.arrays import Floats
from satsked.support.errors import warn

# Columns of finals2000A: the final value (Bulletin B), then the rapid or predicted one (Bulletin A).
_COLUMNS = [
    (slice(134, 144), slice(18, 27)),
    (slice(144, 154), slice(37, 46)),
    (slice(154, 165), slice(58, 68)),
    (slice(165, 175), slice(97, 106)),
    (slice(175, 185), slice(116, 125)),
]


class EarthOrientation(NamedTuple):
    x_pole_rad: Floats
    y_pole_rad: Floats
    ut1_minus_tai_s: Floats
    dx_rad: Floats
    dy_rad: Floats


class DailyValues(NamedTuple):
    mjd: int
    tai_minus_utc_s: float
    ut1_minus_utc_s: float
    x_pole_arcsec: float
    y_pole_arcsec: float
    is_measured: bool  # and not predicted


@functools.cache
def _table() -> tuple[range, bytes]:
    """The days that have values, and the text unsplit: a session needs only a few of its 20,000 lines."""
    text = Path(astropy_iers_data.IERS_A_FILE).read_bytes()
    end = len(text)
    while not (line := text[text.rfind(b"\n", 0, end) + 1 : end])[58:68].strip():
        end -= len(line) + 1
    return range(int(float(text[7:15])), int(float(line[7:15])) + 1), text


@functools.cache
def _line(mjd: int) -> bytes:
    """Outside the table, the nearest."""
    days, text = _table()
    start = text.rindex(b" %d.00 " % min(max(mjd, days[0]), days[-1])) - 6
    return text[start : text.find(b"\n", start)]


@functools.cache
def _day(mjd: int) -> list[float]:
    line = _line(mjd)
    x, y, ut1_minus_utc_s, dx, dy = (float(line[b].strip() or line[a].strip() or 0) for b, a in _COLUMNS)
    ut1_minus_tai_s = ut1_minus_utc_s - float(tai_minus_utc_s(mjd))
    return [x * erfa.DAS2R, y * erfa.DAS2R, ut1_minus_tai_s, dx * erfa.DMAS2R, dy * erfa.DMAS2R]


def daily_values(mjd: int) -> DailyValues:
    """At 0 h UTC."""
    x_rad, y_rad, ut1_minus_tai_s, _, _ = _day(mjd)
    leap_s, is_measured = float(tai_minus_utc_s(mjd)), int(mjd) in _table()[0] and _line(mjd)[57:58] == b"I"
    return DailyValues(mjd, leap_s, ut1_minus_tai_s + leap_s, x_rad * erfa.DR2AS, y_rad * erfa.DR2AS, is_measured)


def earth_orientation(times: Times) -> EarthOrientation:
    """Daily values, interpolated linearly. Outside the table the nearest value holds, with a warning."""
    if not len(times):
        return EarthOrientation(*np.empty((5, 0)))
    mjd = times.mjd + times.reading_s("UTC") / DAY_S
    days = range(int(mjd.min()), int(mjd.max()) + 2)
    if not all(day in _table()[0] for day in (days[0], days[-1])):
        warn(
            "the date is outside the Earth-orientation table, so pointing may be off by up to 0.008°. "
            "For a recent date, upgrade the package astropy-iers-data."
        )
    values = np.array([_day(day) for day in days])
    return EarthOrientation(*(np.interp(mjd, days, column) for column in values.T))
