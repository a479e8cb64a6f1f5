"""From a session to its schedule."""

from dataclasses import dataclass

from satsked.model.schedule import Schedule
from satsked.model.session import Session
from satsked.planning.engine.best.versions import Version
from satsked.planning.engine.diagnosis import explain_absences
from satsked.planning.engine.fast_run import FastRun, run_fast, run_lifted
from satsked.planning.engine.preplaced.blocks import add_blocks
from satsked.planning.engine.preplaced.calibrators import add_regular, remark_on_stations_missed
from satsked.planning.engine.preplaced.given import given_timeline
from satsked.planning.engine.preplaced.nodding import add_brackets, add_flanking_quasars
from satsked.planning.engine.preplaced.parallactic import add_parallactic
from satsked.planning.engine.rules.spread import with_spread
from satsked.planning.engine.shares import Lifts
from satsked.planning.engine.tables.tables import tabulate
from satsked.planning.engine.tables.uv_grid import uv_grid
from satsked.planning.engine.timeline import Timeline
from satsked.support.compiled import on_compiling
from satsked.support.errors import InputError
from satsked.support.progress import Progress, silent
from satsked.support.remarks import Remark

COMPILING = "Compiling the engine. This happens once after installing, and takes up to a minute"


@dataclass(frozen=True)
class Plan:
    schedule: Schedule
    remarks: tuple[Remark, ...]  # on what got no scans and why, and on how the search ended
    versions: tuple[Version, ...] = ()  # of the grid of weights and the seeds, if they were asked for


def _place_by_udop(session: Session, preplaced: Timeline, progress: Progress) -> None:
    """UDOP moves satellite scans, and adds none: there are as many as the cap, or as would win by their weight."""
    from satsked.planning.engine.preplaced.udop_scans import add_by_udop  # most sessions start sooner without it

    total = session.setting.rules.max_satellite_scans
    if total is None:
        total = run_fast(FastRun(preplaced, session.engine, session.weights), progress).satellite_scans
    limits = preplaced.tables.limits._replace(max_satellite_scans=total)
    preplaced.tables = preplaced.tables._replace(limits=limits)
    count = round(min(session.weights.udop, 1.0) * (total - preplaced.satellite_scans))
    add_by_udop(session.setting, preplaced, count, session.engine.weak_baselines)


def _place_by_cadence(session: Session, preplaced: Timeline, progress: Progress) -> list[Remark]:
    """The search then adds no satellite scan of its own."""
    from satsked.planning.engine.preplaced.cadence import add_by_cadence  # most sessions start sooner without it

    setting, cadence, is_satellite = session.setting, session.cadence, preplaced.tables.limits.is_satellite
    aims_at_tie = session.priorities.tie > 0 and session.engine.effort == "best" and not cadence.nodding_cycle_s
    even = preplaced.copy() if aims_at_tie else preplaced
    runs, remarks = add_by_cadence(even, cadence, session.engine.weak_baselines)
    if cadence.nodding_cycle_s:
        remarks += add_flanking_quasars(setting, even, session.calibrators, runs)
    even.close_targets(is_satellite)
    if aims_at_tie and runs:
        from satsked.planning.engine.preplaced.tie_scans import add_for_tie  # the others need not import the simulator

        finished = run_fast(FastRun(even, session.engine, session.weights), progress)
        add_for_tie(setting, preplaced, finished, cadence, session.engine.weak_baselines)
        finding = "The satellite scans are placed for the frame tie, and so do not keep the cadence."
        remarks = [Remark("tie-scans", finding, cure="[priorities] tie = 0 keeps it.")]
    preplaced.close_targets(is_satellite)
    return remarks


def plan(
    session: Session, progress: Progress = silent, cluster: str | None = None, keep_versions: bool = False
) -> Plan:
    """Schedule a session. Once there is a first schedule, `Cancelled` or an interrupt returns the best so far."""
    setting, engine = session.setting, session.engine
    versions: tuple[Version, ...] = ()
    with on_compiling(lambda: progress(0.0, COMPILING)):
        progress(0.0, "Finding when each target is up")
        tables, blocked_s = tabulate(setting, session.sequence)
        tables = with_spread(tables)._replace(uv=uv_grid(setting, session.priorities))
        preplaced = given_timeline(session, tables)
        remarks = add_brackets(setting, preplaced, session.calibrators, session.fixed_scans)
        for add in (add_blocks, add_regular, add_parallactic):
            remarks += add(setting, preplaced, session.calibrators)
        if session.cadence.period_s:
            remarks += _place_by_cadence(session, preplaced, progress)
        elif session.weights.udop > 0 and tables.limits.is_satellite.any():
            _place_by_udop(session, preplaced, progress)
        lifts = Lifts(setting)
        timeline = run_lifted(FastRun(preplaced, engine, session.weights), lifts, progress)
        many = engine.effort == "best" or (engine.seeds or 1) > 1 or session.weight_grid
        if many and len(timeline.kinds) > len(preplaced.kinds):
            from satsked.planning.engine.best.improving import improve  # a single run need not import it

            timeline, outcome, versions = improve(session, preplaced, timeline, lifts, progress, cluster, keep_versions)
            remarks.append(outcome)
        timeline.tables = tables
        remarks += remark_on_stations_missed(setting, timeline, session.calibrators)
        absences = explain_absences(session, timeline, blocked_s)
    if not timeline.kinds:
        raise InputError(f"no scan can be scheduled. {' '.join(absences)}")
    return Plan(Schedule(setting, timeline.scans(setting)), (*absences, *remarks), versions)
