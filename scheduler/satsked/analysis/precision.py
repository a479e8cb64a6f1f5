"""The precision that a schedule promises, from least squares alone."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from satsked.analysis.estimation.design import COMPONENTS
from satsked.analysis.estimation.estimator import Estimator, estimator
from satsked.analysis.estimation.noise import Noise
from satsked.analysis.estimation.solution import Solution
from satsked.analysis.estimation.sources import COORDINATES
from satsked.model.schedule import Schedule
from satsked.support.arrays import Floats
from satsked.support.remarks import Remark

MEAN_STATION, MEAN_SOURCE = "mean station", "mean source"


class _Frame(NamedTuple):
    """How the errors of coordinates add up to those of positions, and these to a mean."""

    coordinate_group: str
    coordinates: tuple[str, ...]
    position_group: str
    mean_group: str
    mean_name: str


_STATIONS = _Frame("component", COMPONENTS, "station", "network", MEAN_STATION)
_SOURCES = _Frame("coordinate", COORDINATES, "source", "sky", MEAN_SOURCE)


@dataclass(frozen=True)
class Estimate:
    # earth, orbit or tie; network (the mean), station (in 3D) or component; sky (the mean), source or coordinate
    group: str
    name: str
    unit: str
    formal_error: float | None  # None where the schedule cannot determine the parameter
    repeatability: float | None  # None there too, and without Monte Carlo runs


@dataclass(frozen=True)
class Precision:
    estimates: tuple[Estimate, ...]
    delays: int
    satellite_delays: int
    runs: int
    remarks: tuple[Remark, ...]

    def __getitem__(self, name: str) -> Estimate:
        return {estimate.name: estimate for estimate in self.estimates}[name]


def _estimate(group: str, name: str, unit: str, sigmas: Floats) -> Estimate:
    formal_error, repeatability = (None if math.isnan(sigma) else sigma for sigma in sigmas.tolist())
    return Estimate(group, name, unit, formal_error, repeatability)


def _positions(single: list[Estimate], sigmas: Floats, frame: _Frame) -> list[Estimate]:
    """The mean of the positions that are determined, and then each position."""
    rows = [row for row, estimate in enumerate(single) if estimate.group == frame.coordinate_group]
    if not rows:
        return []
    axes, unit = len(frame.coordinates), single[rows[0]].unit
    lengths = np.linalg.norm(sigmas[rows].reshape(-1, axes, 2), axis=1)
    names = [single[row].name.removesuffix(f" {frame.coordinates[0]}") for row in rows[::axes]]
    known = lengths[~np.isnan(lengths[:, 0])]
    mean = _estimate(frame.mean_group, frame.mean_name, unit, (known if len(known) else lengths).mean(axis=0))
    return [
        mean,
        *(_estimate(frame.position_group, name, unit, pair) for name, pair in zip(names, lengths, strict=True)),
    ]


def summarise(solver: Estimator, scatter: Floats | None = None, runs: int = 0) -> Precision:
    """`scatter` is the variance of each reported parameter over the runs."""
    variances = np.column_stack(
        [solver.variance, np.full(len(solver.variance), np.nan) if scatter is None else scatter]
    )
    sigmas = np.sqrt(np.where(solver.determined[:, None], variances, np.nan))
    single = [_estimate(*label, pair) for label, pair in zip(solver.labels, sigmas, strict=True)]
    positions = _positions(single, sigmas, _STATIONS) + _positions(single, sigmas, _SOURCES)
    order = ["earth", "network", "station", "sky", "source", "orbit", "tie", "component", "coordinate"]
    estimates = sorted([*single, *positions], key=lambda estimate: order.index(estimate.group))
    remarks, seen = list(solver.remarks), solver.adjusted.seen
    if any(estimate.group == "earth" and estimate.formal_error is None for estimate in estimates):
        finding = "The schedule cannot tell all of these parameters apart."
        remarks.append(Remark("singular", finding, cure="Estimate fewer, such as ut1 alone."))
    return Precision(
        tuple(estimates), len(seen.delays), int(seen.on_satellite[seen.delays[:, 0]].sum()), runs, tuple(remarks)
    )


def formal_errors(schedule: Schedule, noise: Noise | None = None, solution: Solution | None = None) -> Precision:
    """From the observations' weights alone. Of the noise, only the white part counts here."""
    return summarise(estimator(schedule, noise or Noise(), solution or Solution()))
