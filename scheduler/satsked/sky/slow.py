"""Interpolation of costly series that change over days, such as nutation and the Earth's orbit."""

import functools
from collections.abc import Callable

import numpy as np

from satsked.sky.times import Times
from satsked.support.arrays import Floats

Series = Callable[[float, Floats], Floats]
_NODES_PER_DAY = 8  # a cubic then follows nutation to 0.1 µas


@functools.lru_cache(maxsize=32)  # the engine, the check and the files ask for the same days
def _at_nodes(series: Series, day: float, nodes: tuple[float, ...]) -> Floats:
    return series(day, np.array(nodes) / _NODES_PER_DAY)


def interpolate_slow(times: Times, series: Series) -> Floats:
    """`series(day, fractions)` gives one row per two-part TT date. It is called for a few dates only."""
    day, fraction = times.julian_date("TT")
    if len(times) <= 4:
        return series(day, fraction)
    below = np.floor(fraction * _NODES_PER_DAY)
    nodes = np.unique(np.unique(below)[:, None] + np.arange(-1, 3))
    values = _at_nodes(series, day, tuple(nodes.tolist()))
    at, x = np.searchsorted(nodes, below), (fraction * _NODES_PER_DAY - below)[:, None]
    return (
        values[at - 1] * (-x * (x - 1) * (x - 2) / 6)
        + values[at] * ((x + 1) * (x - 1) * (x - 2) / 2)
        + values[at + 1] * (-(x + 1) * x * (x - 2) / 2)
        + values[at + 2] * ((x + 1) * x * (x - 1) / 6)
    )
