"""A schedule replayed against every rule."""

import functools
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

from satsked.check import aims, equipment, motion, orbit_errors, reception, recorder, signal, timing
from satsked.check.findings import Findings
from satsked.check.inherited import FaultKey, fault_sizes, with_inherited_apart
from satsked.check.paths import Paths, trace
from satsked.check.sweep import Sweeps, follow
from satsked.check.tracks import Tables, tabulate
from satsked.model.fault import CheckReport
from satsked.model.schedule import Original, Schedule

if TYPE_CHECKING:
    from satsked.analysis.space.attitude import Flight


class Replay(NamedTuple):
    """The geometry of some scans, which does not depend on their wrap sectors."""

    tables: Tables
    paths: Paths
    sweeps: Sweeps
    flights: "dict[int, Flight]"  # by the index of a station in orbit


def replay(schedule: Schedule) -> Replay:
    tables = tabulate(schedule.setting, schedule.scans)
    paths = trace(tables)
    sweeps = follow(tables, paths)
    if not schedule.setting.in_orbit:
        return Replay(tables, paths, sweeps, {})
    from satsked.check.spacecraft import follow_spacecraft  # most sessions start sooner without it

    return Replay(tables, paths, sweeps, follow_spacecraft(tables, schedule.scans, sweeps))


def _findings(schedule: Schedule, replayed: Replay) -> CheckReport:
    tables, paths, sweeps, flights = replayed
    findings = Findings(schedule, tables.tracks)
    timing.check_orbits(tables, paths, findings)
    timing.check_unplaced_stations(tables, findings)
    timing.check_times(tables, findings)
    motion.check_pointing(tables, sweeps, findings)
    motion.check_wraps_and_slews(tables, sweeps, findings)
    equipment.check_modes(tables, findings)
    equipment.check_tracking(tables, paths, findings)
    timing.check_lengths(tables, findings)
    timing.check_equal_durations(tables, findings)
    recorder.check_recording_caps(tables, findings)
    timing.check_station_counts(tables, findings)
    timing.check_site_counts(tables, findings)
    timing.check_fill_in_targets(tables, findings)
    timing.check_repeats(tables, findings)
    timing.check_scan_counts(tables, findings)
    signal.check_fluxes(tables, findings)
    signal.check_baselines(tables, paths, sweeps, findings)
    reception.check_reception(tables, paths, findings)
    if schedule.setting.rules.avoidance:
        from satsked.check.avoidance import check_avoidance  # most sessions start sooner without it

        check_avoidance(schedule.setting.rules.avoidance, tables, paths, findings)
    orbit_errors.check_orbit_errors(tables, paths, findings)
    aims.check_aims(tables, findings)
    if schedule.setting.in_orbit and schedule.scans:
        from satsked.check.spacecraft import check_spacecraft

        check_spacecraft(tables, flights, findings)
    faults = sorted(findings.faults, key=lambda fault: fault.scan)
    return CheckReport(len(schedule.scans), tuple(faults), tuple(findings.remarks))


@functools.lru_cache(maxsize=4)
def _fault_sizes_of(original: Original) -> Mapping[FaultKey, float]:
    schedule = replace(original.schedule, setting=replace(original.schedule.setting, original=original))
    return fault_sizes(schedule, _findings(schedule, replay(schedule)))


def judge(schedule: Schedule, replayed: Replay) -> CheckReport:
    report, original = _findings(schedule, replayed), schedule.setting.original
    if not (report.faults and original and (original.author or original.is_amended)):
        return report
    return with_inherited_apart(schedule, report, original, _fault_sizes_of(original))


def check_schedule(schedule: Schedule) -> CheckReport:
    """Every rule that the schedule breaks, by scan, and remarks on what could not be checked."""
    return judge(schedule, replay(schedule))
