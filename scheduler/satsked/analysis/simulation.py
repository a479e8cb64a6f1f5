"""Monte Carlo repeatabilities: simulate a session's delays many times, and solve each (Wolf 2021, equation 2.2)."""

import functools
from collections.abc import Iterator

import numpy as np

from satsked.analysis.estimation.adjustment import Adjustment
from satsked.analysis.estimation.clocks import draw_clock_mm
from satsked.analysis.estimation.estimator import Estimator, estimator
from satsked.analysis.estimation.noise import Noise
from satsked.analysis.estimation.partials import wet_mapping
from satsked.analysis.estimation.solution import Solution
from satsked.analysis.estimation.turbulence import WetDelays
from satsked.analysis.precision import Precision, summarise
from satsked.model.schedule import Schedule, Setting
from satsked.support.array_tools import groups
from satsked.support.arrays import Floats
from satsked.support.errors import InputError, suggestion
from satsked.support.parallel import job_progress, run_jobs
from satsked.support.progress import Progress, silent

MOST_RUNS = 1_000_000
# Fixed sizes, so that a seed gives the same result on any number of cores.
RUNS_PER_JOB = 5000
_RUNS_AT_ONCE = 50


def turbulence_by_station(setting: Setting, noise: Noise) -> list[float]:
    names = [station.name for station in setting.stations]
    by_folded = {station.code.casefold(): station.name for station in setting.stations}
    by_folded |= {name.casefold(): name for name in names}
    strengths = dict.fromkeys(names, noise.turbulence)
    for name, strength in noise.station_turbulence.items():
        if name.casefold() not in by_folded:
            raise InputError(
                f"a turbulence is given for {name}, which is not in the schedule.{suggestion(name, names)}"
            )
        strengths[by_folded[name.casefold()]] = strength
    return list(strengths.values())


def simulated_delays_mm(
    adjusted: Adjustment, noise: Noise, turbulence: list[float], generator: np.random.Generator, runs: int
) -> Iterator[Floats]:
    """The errors (delays, runs) of troposphere, clocks and white noise, some runs at a time."""
    seen, sites = adjusted.seen, []
    for rows in seen.by_site().values() if runs else ():
        to_slant = (np.take(turbulence, seen.station[rows]) * wet_mapping(seen.enu[rows]))[:, None]
        clocks = [rows[own] for _, own in groups(seen.station[rows])]
        sites.append((rows, to_slant, WetDelays(noise, seen.enu[rows], seen.t_s[rows]), clocks))
        job_progress(0.3 * len(sites) / (seen.site.max() + 1))
    for done in range(0, runs, _RUNS_AT_ONCE):
        now = min(_RUNS_AT_ONCE, runs - done)
        paths_mm = np.empty((len(seen.t_s), now))
        for rows, to_slant, wet, clocks in sites:
            paths_mm[rows] = to_slant * wet.draw_mm(generator, now)
            for own in clocks:
                paths_mm[own] += draw_clock_mm(noise, seen.t_s[own], generator, now)
        white_mm = adjusted.white_mm[:, None] * generator.standard_normal((len(seen.delays), now))
        yield adjusted.differences @ paths_mm + white_mm
        job_progress(0.3 + 0.7 * (done + now) / runs)


def _moments(
    solver: Estimator, noise: Noise, turbulence: list[float], job: tuple[np.random.SeedSequence, int]
) -> Floats:
    """The sums (2, reported) of the estimates of a number of runs, and of their squares."""
    sums = np.zeros((2, len(solver.labels)))
    for delays_mm in simulated_delays_mm(solver.adjusted, noise, turbulence, np.random.default_rng(job[0]), job[1]):
        estimates = solver.estimates(delays_mm)
        sums += estimates.sum(axis=1), (estimates**2).sum(axis=1)
    return sums


def check_runs(runs: int, seed: int) -> None:
    if runs != 0 and not 2 <= runs <= MOST_RUNS:
        raise InputError(f"{runs:,} runs cannot be made. Ask for 2 to {MOST_RUNS:,}, or 0 for formal errors alone.")
    if seed < 0:
        raise InputError(f"the seed is {seed}. It must not be negative.")


def simulate(
    schedule: Schedule,
    runs: int = 1000,
    seed: int = 0,
    noise: Noise | None = None,
    solution: Solution | None = None,
    progress: Progress = silent,
    cluster: str | None = None,
) -> Precision:
    """Formal errors, and the scatter of the estimates over the runs. With no runs, formal errors alone."""
    check_runs(runs, seed)
    noise = noise or Noise()
    turbulence = turbulence_by_station(schedule.setting.on_ground, noise)
    progress(0.0, "Simulating")
    solver = estimator(schedule, noise, solution or Solution())
    if not runs:
        return summarise(solver)
    sizes = [min(RUNS_PER_JOB, runs - done) for done in range(0, runs, RUNS_PER_JOB)]
    jobs = zip(np.random.SeedSequence(seed).spawn(len(sizes)), sizes, strict=True)
    moments = run_jobs(functools.partial(_moments, solver, noise, turbulence), jobs, progress, cluster, "Simulating")
    total, squares = np.sum(moments, axis=0)
    return summarise(solver, np.maximum(squares - total**2 / runs, 0.0) / (runs - 1), runs)
