"""A schedule's least-squares solution, ready to be applied to any simulated delays."""

from dataclasses import dataclass

import numpy as np
from scipy import linalg

from satsked.analysis.estimation import design
from satsked.analysis.estimation.adjustment import Adjustment, adjustment
from satsked.analysis.estimation.noise import Noise
from satsked.analysis.estimation.sightings import Sightings, sightings
from satsked.analysis.estimation.solution import INTENSIVE_S, Solution, usual_groups
from satsked.analysis.estimation.sources import FEWEST_DELAYS, FEWEST_SCANS, NO_SOURCES, Sources, source_parameters
from satsked.analysis.tracks import track_table
from satsked.model.schedule import Schedule
from satsked.support.arrays import Bools, Floats
from satsked.support.errors import InputError
from satsked.support.remarks import Remark

MOST_PARAMETERS = 4000  # that hold for the whole session


@dataclass(frozen=True, eq=False)
class Estimator:
    """One label, variance and row of `gain` for each reported parameter."""

    adjusted: Adjustment
    labels: list[tuple[str, str, str]]  # group, name and unit
    variance: Floats
    determined: Bools
    gain: Floats  # (reported, unknowns): rows of the inverse normal matrix
    remarks: tuple[Remark, ...]

    def estimates(self, delays_mm: Floats) -> Floats:
        """(reported, runs) from delays (delays, runs), observed minus computed."""
        return self.gain @ self.adjusted.right_sides(delays_mm)


def _sources(schedule: Schedule, seen: Sightings, estimate: frozenset[str], remarks: list[Remark]) -> Sources:
    sources = source_parameters(schedule.setting, seen)
    least = f"{FEWEST_SCANS} scans and {FEWEST_DELAYS} delays"
    if not sources.reported and not estimate & {"ut1", "pole", "nutation", "stations"}:
        raise InputError(f"no quasar has the {least} that its position needs. Estimate ut1 in their place.")
    if len(sources.reported) + len(sources.unreported) > MOST_PARAMETERS:
        raise InputError(f"the quasars have over {MOST_PARAMETERS:,} coordinates. Estimate no sources.")
    if sources.rare:
        finding = f"A position needs {least}, so none is given for {{subjects}}."
        remarks.append(Remark("rare-sources", finding, sources.rare))
    return sources


def _parameters(schedule: Schedule, seen: Sightings, estimate: frozenset[str]) -> list[design.Parameter]:
    setting, tracks = schedule.setting, track_table(schedule)
    parameters = list(design.earth_parameters(seen, estimate))
    if "stations" in estimate:
        parameters += design.station_parameters(setting, seen)
    satellites = np.unique(tracks.scan_target[tracks.scan_on_satellite]).tolist()
    if estimate & {"node", "elements"}:
        for satellite in satellites:
            parameters += design.orbit_parameters(setting, seen, satellite, "elements" in estimate)
            if len(parameters) > MOST_PARAMETERS:
                raise InputError(f"the orbits have over {MOST_PARAMETERS:,} elements. Estimate the tie in their place.")
    if satellites:
        parameters += design.tie_parameters(seen, estimate)
    if not parameters and "sources" not in estimate:
        raise InputError("the schedule has no satellite scans. Estimate ut1, pole, nutation or stations.")
    return parameters


def _freedoms(groups: np.ndarray, held: str, conditions: dict[str, Floats]) -> Floats:
    """A column for each way in which the parameters may move, with one group held and each group's datum kept."""
    identity = np.eye(len(groups))
    bound = [
        identity[:, groups == name] @ linalg.null_space(rows) for name, rows in conditions.items() if name in groups
    ]
    return np.hstack([identity[:, ~np.isin(groups, [held, *conditions])], *bound])


def estimator(schedule: Schedule, noise: Noise, solution: Solution) -> Estimator:
    in_orbit, schedule = [item.name for item in schedule.setting.stations if item.spacecraft], schedule.on_ground
    setting, seen = schedule.setting, sightings(schedule, solution)
    remarks = list(seen.remarks)
    if in_orbit:
        finding = "Only baselines on the ground count for the geodetic precision, and not those to {subjects}."
        remarks.append(Remark("in-orbit-left-out", finding, in_orbit))
    if not len(seen.delays):
        raise InputError(" ".join(["the schedule has no observation to analyse.", *remarks]))
    estimate = usual_groups(setting.duration_s) if solution.estimate is None else frozenset(solution.estimate)
    if solution.estimate is None and setting.duration_s <= INTENSIVE_S:
        finding = "As in an Intensive, the pole, nutation, station positions and gradients are held fixed."
        remarks.append(Remark("intensive", finding))
    counts = np.bincount(seen.station, minlength=len(setting.stations))
    datum = design.datum_stations(counts)
    if "stations" in estimate and len(datum) < len(counts):
        names = [station.name for index, station in enumerate(setting.stations) if index not in datum]
        remarks.append(Remark("datum", "Left out of the datum for having too few scans: {subjects}.", names))

    sources = _sources(schedule, seen, estimate, remarks) if "sources" in estimate else NO_SOURCES
    reported = _parameters(schedule, seen, estimate) + sources.reported
    adjusted = adjustment(seen, reported + sources.unreported, noise, solution, "gradients" in estimate)

    # Turning every orbit is the same as changing their elements, so the tie gets a solution with the orbits held.
    groups = np.array(adjusted.groups)
    sites_m = np.array([station.position_itrs_m for station in setting.stations])
    conditions = {"component": design.datum_conditions(sites_m, datum), "coordinate": sources.conditions}
    solved = adjusted.equations.solve(_freedoms(groups, "tie" if "orbit" in groups else "", conditions))
    if "orbit" in groups and "tie" in groups:
        tied = adjusted.equations.solve(_freedoms(groups, "orbit", conditions))
        for mine, other in zip(solved, tied, strict=True):
            mine[groups == "tie"] = other[groups == "tie"]
    rows = slice(len(reported))
    return Estimator(
        adjusted,
        [(parameter.group, parameter.name, parameter.unit) for parameter in reported],
        solved.variance[rows],
        solved.determined[rows],
        np.hstack([solved.by_parameter[rows], solved.by_node[rows]]),
        tuple(remarks),
    )
