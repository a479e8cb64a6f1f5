"""Each station's own files, where one file for the network does not do."""

import math
import sys
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np

from satsked.analysis.beam import SHORTEST_STEP_S
from satsked.export.drudg_files import add_drudg_files, add_procedure_files, drudg_file, drudg_run
from satsked.export.drudg_limits import MOST_SCANS, MOST_SOURCES
from satsked.export.pointing import Pointing, ra_dec_deg, satellite_pointings
from satsked.export.stepped import Own, Runs, quasar_runs, stepped_contents, with_steps
from satsked.export.steps import StepPlan, plan_steps
from satsked.export.texts import STATIONS_FOLDER, Run, Texts
from satsked.export.tracking_table import tracking_csv
from satsked.formats.schedules.common.contents import FileContents, Position, positions_of
from satsked.formats.schedules.common.equipment import BUFFERED_RECORDER, listed_recorder
from satsked.formats.schedules.common.names import QUASAR_LENGTH
from satsked.formats.schedules.snap import Recording, setup_procedures, snap_text
from satsked.model.limits import Tracking
from satsked.model.station import Station
from satsked.model.target import Satellite
from satsked.orbits.tle import TleOrbit
from satsked.orbits.tle_fit import fitted_tle, pointing_error_rad
from satsked.support.remarks import Remark, Urgency
from satsked.support.wording import listed, plural

_ANY_WAY: tuple[Tracking, ...] = ("tle", "steps", "table")
_OWN_SNAP = "Run it as it is, with the procedures that drudg makes from {file}."


class FittedTles:
    """One for each scan of an orbit that is no TLE, which all of its stations share."""

    def __init__(self, network: FileContents) -> None:
        self._schedule = network.schedule
        self._fitted: dict[int, TleOrbit | None] = {}

    def of_scan(self, index: int) -> TleOrbit | None:
        if index not in self._fitted:
            scan, setting = self._schedule.scans[index], self._schedule.setting
            satellite = setting.target_named[scan.target]
            assert isinstance(satellite, Satellite) and satellite.orbit is not None
            self._fitted[index] = fitted_tle(satellite.orbit, setting.start, scan.start_s, scan.stop_s)
        return self._fitted[index]


class StationFiles:
    def __init__(
        self, texts: Texts, network: FileContents, stem: str, station: Station, own: Own, pointings: Sequence[Pointing]
    ) -> None:
        """`own` has the station's tracks by scan, and `pointings` those of them that are on satellites."""
        self._texts, self._network, self._station, self._own, self._pointings = texts, network, station, own, pointings
        code = network.labels.codes[station.name]
        self._stem = f"{STATIONS_FOLDER}/{stem}_{code}"
        # With the name that drudg would give it, the Field System finds the procedures that drudg makes.
        self._snap_name = f"{stem}_{code}{code}.snp".lower()
        self._limits, self._on_quasars = network.setting.rules.stations[station.name], quasar_runs(network, own)

    def add(self, fitted: FittedTles) -> None:
        """The run that is settled last holds."""
        plan = plan_steps(self._station, self._pointings, self._room())
        runs = with_steps(self._network, self._on_quasars, plan)
        advice = self._add_stepped_snap(plan, runs)
        contents = stepped_contents(self._network, self._station, self._own, plan, runs)
        if contents.entries:
            add_drudg_files(self._texts, replace(contents, comments=[*advice, *self._omissions(plan)]), self._stem)
            add_procedure_files(self._texts, contents, self._stem)
            self._texts.runs.setdefault(self._station.name, drudg_run(contents, self._station, self._stem))
        elif self._own:
            finding = "There is no .skd or VEX file for {subjects}, for lack of a scan that drudg can run."
            cure = "The station must use its own procedures."
            self._remark("no-station-file", finding, cure)
        if self._pointings:
            self._add_tracking_files(plan, fitted)

    def _room(self) -> int:
        """For steps in drudg."""
        sources = [self._network.entries[index].source for index in self._on_quasars]
        return min(MOST_SOURCES - len(set(sources)), MOST_SCANS - len(sources))

    def _ways(self, pointing: Pointing) -> tuple[Tracking, ...] | None:
        return self._limits.at(pointing.track.start_s).tracking

    def _follows_smoothly(self) -> bool:
        """Whether the limits say that the station can do more than step, or cannot step."""
        return any(self._ways(item) not in (None, ("steps",)) for item in self._pointings)

    def _add_stepped_snap(self, plan: StepPlan, runs: Runs) -> list[str]:
        """Where drudg's would be wrong, or would lack scans that can be stepped. Returns advice for drudg's files."""
        setups, station = setup_procedures(self._network, self._station), self._station
        has_steps = any(len(steps.tracks) > 1 for steps in plan.steps.values())
        modes = {self._network.entries[index].mode for index, _ in self._own}
        if "setupbb" in setups.values() and {setups.get(mode) for mode in modes} - {"setupbb"}:
            flaw = "calls setupbb in every mode"
        elif listed_recorder(station) == BUFFERED_RECORDER and has_steps:
            flaw = "makes a Mark6 record only the first step of a satellite scan"
        elif plan.no_room:
            flaw = f"lacks the scans that pass its capacity of {MOST_SOURCES:,} sources or {MOST_SCANS:,} scans"
        else:
            return []
        if plan.no_room:
            plan = plan_steps(station, self._pointings, sys.maxsize)
            runs = with_steps(self._network, self._on_quasars, plan)
        if not runs:
            return []
        name = f"{STATIONS_FOLDER}/{self._snap_name}"
        recordings = [Recording(run) for run in runs.values()]
        self._texts.files[name] = snap_text(self._network, station, recordings, list(self._omissions(plan)))
        self._texts.runs[station.name] = Run(name, _OWN_SNAP.format(file=self._drudg_file()))
        if not (plan.too_fast or self._follows_smoothly()):
            finding = f"drudg's SNAP file for {{subjects}} {flaw}."
            cure = f"Run the one in {STATIONS_FOLDER}/, and use drudg only for the procedures."
            self._remark("own-snap", finding, cure, self._snap_name, Urgency.NOTE)
        return [f"RUN {self._snap_name} AS WRITTEN BY SATSKED.", f"The SNAP file of drudg {flaw}."]

    def _drudg_file(self) -> str:
        return drudg_file(self._network.setting, self._stem).removeprefix(f"{STATIONS_FOLDER}/")

    def _omissions(self, plan: StepPlan) -> Iterator[str]:
        """Every scan that a stepped file lacks is named at its top."""
        for index, _ in self._own:
            if index not in self._on_quasars and index not in plan.steps:
                entry = self._network.entries[index]
                yield f"NOT IN THIS FILE: scan {entry.name} on {entry.source}. It needs continuous tracking."

    def _add_tracking_files(self, plan: StepPlan, fitted: FittedTles) -> None:
        network, station = self._network, self._station
        places = _first_places(network, self._pointings)
        followed, errors_rad = self._by_tles(places, fitted)
        steppable = [
            item for item in self._pointings if item.scan not in followed and "steps" in (self._ways(item) or _ANY_WAY)
        ]
        runs = with_steps(network, self._on_quasars, plan_steps(station, steppable, sys.maxsize))
        by_table = [item for item in self._pointings if item.scan not in followed and item.scan not in runs]
        for item in by_table:
            comment = "Drive the antenna from the tracking table, the CSV file beside this one."
            followed[item.scan] = self._in_one_piece(item, places[item.scan])._replace(comment=comment)
        recordings = {index: Recording(run) for index, run in runs.items()} | followed
        name, in_order = f"{self._stem}_tracking.snp", [recordings[at] for at, _ in self._own if at in recordings]
        comments = [f"The whole schedule. Install it as {self._snap_name}, to go with the procedures of drudg."]
        self._texts.files[name] = snap_text(network, station, in_order, comments)
        self._texts.files[f"{self._stem}_tracking.csv"] = tracking_csv(network, station, self._pointings)
        if errors_rad:
            finding = "In the _tracking.snp file, {subjects} follows TLEs that were fitted to the orbit, scan by scan."
            detail = f"off by at most {_degrees(max(errors_rad))}°"
            self._remark("fitted-tles", finding, "", detail, Urgency.NOTE)
        if not (plan.too_fast or self._follows_smoothly()):
            return
        how = f"Install it as {self._snap_name}, with the procedures that drudg makes from {self._drudg_file()}."
        self._texts.runs[station.name] = Run(name, how)
        if unsure := [item.scan for item in self._pointings if item.scan in plan.too_fast and self._ways(item) is None]:
            finding = (
                f"{{subjects}} must track continuously: the satellite crosses the beam in under {SHORTEST_STEP_S} s, "
                "the shortest step. The stepped files leave these scans out."
            )
            cure = "Run the _tracking.snp file if the antenna can. Otherwise set `tracking` under [stations]."
            self._remark("needs-tracking", finding, cure, self._scan_names(unsure), Urgency.DANGER)
        if by_table:
            finding = "No command in the _tracking.snp file makes {subjects} follow the satellite."
            cure = "Drive the antenna from the _tracking.csv file."
            self._remark("needs-table", finding, cure, self._scan_names(item.scan for item in by_table))

    def _by_tles(self, places: Mapping[int, Position], fitted: FittedTles) -> tuple[dict[int, Recording], list[float]]:
        """The scans that can be followed from a TLE, and the pointing errors of those whose TLE is fitted."""
        setting, recordings, errors_rad = self._network.setting, {}, []
        for item in self._pointings:
            satellite = setting.target_named[self._network.schedule.scans[item.scan].target]
            assert isinstance(satellite, Satellite) and satellite.orbit is not None
            if "tle" not in (self._ways(item) or _ANY_WAY):
                continue
            recording = self._in_one_piece(item, places[item.scan])._replace(number=satellite.number)
            if isinstance(satellite.orbit, TleOrbit):
                recordings[item.scan] = recording._replace(tle=satellite.orbit)
                continue
            tle, site_m = fitted.of_scan(item.scan), np.array(self._station.position_itrs_m)
            error_rad = pointing_error_rad(tle, satellite.orbit, site_m, setting.start, *item.track[1:3])
            if error_rad <= item.beam_radius_rad:
                comment = f"This TLE is fitted to the orbit for this scan only. It is off by {_degrees(error_rad)} deg."
                recordings[item.scan] = recording._replace(tle=tle, comment=comment)
                errors_rad.append(error_rad)
        return recordings, errors_rad

    def _in_one_piece(self, pointing: Pointing, place: Position) -> Recording:
        entry = self._network.entries[pointing.scan]
        return Recording([(entry._replace(start_s=pointing.track.start_s, tracks=(pointing.track,)), place)])

    def _scan_names(self, scans: Iterable[int]) -> str:
        names = [self._network.entries[index].name for index in scans]
        return f"{plural(len(names), 'scan')} {listed(names)}"

    def _remark(self, kind: str, finding: str, cure: str, detail: str = "", urgency: Urgency = Urgency.TO_DO) -> None:
        self._texts.remarks.append(Remark(kind, finding, self._station.name, cure, [detail], urgency))


def _first_places(network: FileContents, pointings: Sequence[Pointing]) -> dict[int, Position]:
    names = [(network.entries[item.scan].source[:QUASAR_LENGTH], "") for item in pointings]
    places = positions_of(names, *ra_dec_deg(np.array([item.j2000[0] for item in pointings])))
    return {item.scan: place for item, place in zip(pointings, places, strict=True)}


def _degrees(angle_rad: float) -> str:
    """Rounded up."""
    return f"{math.ceil(math.degrees(angle_rad) * 1e4) / 1e4:.4f}"


def add_own_files(texts: Texts, network: FileContents, stem: str, stations: Sequence[Station]) -> None:
    pointings, fitted, own = satellite_pointings(network.schedule), FittedTles(network), defaultdict(list)
    for index, scan in enumerate(network.schedule.scans):
        for track in scan.tracks:
            own[track.station].append((index, track))
    for station in stations:
        StationFiles(texts, network, stem, station, own[station.name], pointings[station.name]).add(fitted)
