"""One station's share of a schedule with satellites, in the form that drudg can turn into commands."""

import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from satsked.export.pointing import ra_dec_deg
from satsked.export.steps import StepPlan
from satsked.formats.schedules.common.contents import (
    Entry,
    FileContents,
    Position,
    limits_alone,
    positions_of,
    without_unobserved,
)
from satsked.formats.schedules.common.names import QUASAR_LENGTH, plain_name
from satsked.model.rules import Rules
from satsked.model.schedule import Scan, Schedule, Setting, Track
from satsked.model.station import Station

_STEP_DIGITS = 4  # enough for the 4,990 sources that drudg holds. Our own SNAP files may need more
Own = Sequence[tuple[int, Track]]  # a station's tracks, each with the index of its scan
Runs = dict[int, list[tuple[Entry, Position]]]  # by scan: the one entry of a quasar, or the steps of a satellite


def quasar_runs(network: FileContents, own: Own) -> Runs:
    fixed, runs = {position.name: position for position in network.positions}, {}
    for index, track in own:
        name, source, _, _, mode = network.entries[index]
        if source in fixed:
            runs[index] = [(Entry(name, source, track.start_s, (track,), mode), fixed[source])]
    return runs


def with_steps(network: FileContents, of_quasars: Runs, plan: StepPlan) -> Runs:
    """Satellite scans without steps are left out."""
    names = _StepNames(network, sum(len(steps.tracks) for steps in plan.steps.values()))
    sources = [names.next(network.entries[index].source) for index, steps in plan.steps.items() for _ in steps.tracks]
    directions = np.concatenate([np.empty((0, 3)), *(steps.j2000 for steps in plan.steps.values())])
    places = iter(positions_of([(source, source) for source in sources], *ra_dec_deg(directions)))
    runs = dict(of_quasars)
    for index, steps in plan.steps.items():
        name, _, _, _, mode = network.entries[index]
        # The first step keeps the scan's name: the recording gets it, and the correlator looks for it.
        runs[index] = [
            (Entry(f"{name}_{at:03}" if at else name, place.name, step.start_s, (step,), mode), place)
            for at, (step, place) in enumerate(zip(steps.tracks, places, strict=False))
        ]
    return {index: runs[index] for index in sorted(runs)}


def stepped_contents(network: FileContents, station: Station, own: Own, plan: StepPlan, runs: Runs) -> FileContents:
    whole = ((network.schedule.scans[index], track) for index, track in own if index in runs)
    scans = [Scan(scan.target, (track,), scan.kind, scan.mode) for scan, track in whole]
    entries = [entry for run in runs.values() for entry, _ in run]
    observed = {entry.source for entry in entries}
    positions = [position for position in network.positions if position.name in observed]
    positions += [place for index in plan.steps for _, place in runs[index]]
    steps = [[entry for entry, _ in runs[index]] for index in plan.steps]
    schedule = without_unobserved(Schedule(_alone(network.setting, station), tuple(scans)))
    return FileContents(schedule, network.labels, entries, positions, steps=steps)


class _StepNames:
    """The satellite's catalog number, or else the start of its name, and a count that is unique in the file."""

    def __init__(self, network: FileContents, count: int) -> None:
        self._digits = max(_STEP_DIGITS, len(str(count + len(network.positions))))
        length = QUASAR_LENGTH - self._digits - 1
        self._prefixes = {}
        for satellite in network.satellites:
            label, number = network.labels.targets[satellite.name], str(satellite.number or "")
            self._prefixes[label] = number if 0 < len(number) <= length else plain_name(label, length)
        self._taken = {position.name.upper() for position in network.positions}
        self._counts: Iterator[int] = itertools.count(1)

    def next(self, satellite: str) -> str:
        while True:
            name = f"{self._prefixes[satellite]}_{str(next(self._counts)).zfill(self._digits)}"
            if name.upper() not in self._taken:
                return name


def _alone(setting: Setting, station: Station) -> Setting:
    """Without the other stations, and without the rules that concern the network as a whole."""
    rules = setting.rules
    alone = {spans: limits_alone(spans) for spans in set(rules.targets.values())}
    limits = Rules({station.name: rules.stations[station.name]}, {name: alone[s] for name, s in rules.targets.items()})
    first, *others = (
        replace(
            mode,
            setups={name: setup for name, setup in mode.setups.items() if name == station.name},
            without=tuple(name for name in mode.without if name == station.name),
        )
        for mode in setting.modes
    )
    return replace(setting, stations=(station,), rules=limits, mode=first, other_modes=tuple(others))
