"""Satellite scans at an even pace, whenever enough stations see a satellite."""

import numpy as np

from satsked.model.schedule import ScanKind
from satsked.model.session import Cadence
from satsked.planning.engine.preplaced.satellite_scans import able_stations, allowed_starts, satellite_tracks
from satsked.planning.engine.rules.repeats import scans_left_throughout
from satsked.planning.engine.rules.tracks import Track, Tracks
from satsked.planning.engine.timeline import Timeline
from satsked.support.arrays import Bools, Ints
from satsked.support.remarks import Remark, Urgency
from satsked.support.wording import counted

STEPS_A_PERIOD, LONGEST_STEP_S = 40, 30
MOST_TRIED = 6  # of the starts and satellites that promise the most stations
# Continuous nodding stays on a satellite while it has this share of the best one's stations. Other cadences change to
# another satellite if that has this share of the last one's.
LOYALTY = 0.7


class Offers:
    """Which stations could observe each satellite, on a grid of starts."""

    def __init__(self, timeline: Timeline, step_s: int) -> None:
        tables = timeline.tables
        self.starts_s = np.arange(0, tables.limits.ends_s[-1], step_s)
        self.satellites: list[int] = np.flatnonzero(tables.limits.is_satellite).tolist()
        self.able: Bools = np.array([able_stations(tables, target, self.starts_s) for target in self.satellites])
        self.counts: Ints = self.able.sum(axis=2)  # (satellite, start)


class _Pacer:
    def __init__(self, timeline: Timeline, cadence: Cadence, period_s: int, weak_baselines: bool) -> None:
        self._timeline, self._cadence, self._period_s = timeline, cadence, period_s
        self._weak_baselines = weak_baselines
        self._offers = Offers(timeline, min(max(period_s // STEPS_A_PERIOD, 1), LONGEST_STEP_S))
        limits, satellites = timeline.tables.limits, self._offers.satellites
        weights = limits.targets.weight[limits.spans_at(self._offers.starts_s)][:, satellites].T
        self._merits = self._offers.counts * weights
        self._last_row = -1
        self.runs: list[list[int]] = []
        self.too_soon = self.no_room = 0

    def _tracks(self, target: int, able: Bools, start_s: int) -> Tracks:
        return satellite_tracks(self._timeline, target, np.flatnonzero(able).tolist(), start_s, self._weak_baselines)

    def _best_scan(self, due_s: int) -> Tracks:
        """The one with the most stations within the leeway. Of equal ones, the nearest to its time."""
        offers, timeline = self._offers, self._timeline
        columns = np.flatnonzero(np.abs(offers.starts_s - due_s) <= self._cadence.leeway_s)
        merits = self._merits[:, columns] * allowed_starts(timeline, offers.satellites, offers.starts_s[columns])
        self.too_soon += not merits.any()
        if self._last_row >= 0:
            merits[self._last_row] *= 1 / LOYALTY if self._cadence.is_continuous else LOYALTY
        rows, places = np.nonzero(merits)
        order = np.lexsort((np.abs(offers.starts_s[columns[places]] - due_s), -merits[rows, places]))
        best = Track.zeros(0)
        # The first few, and then some from all over the leeway, in case another scan is in their way.
        for choice in (*order[:MOST_TRIED], *order[MOST_TRIED :: max(len(order) // MOST_TRIED, 1)]):
            row, column = rows[choice], columns[places[choice]]
            if offers.counts[row, column] > len(best):
                tracks = self._tracks(offers.satellites[row], offers.able[row, column], int(offers.starts_s[column]))
                if len(tracks) > len(best):
                    best, self._last_row = tracks, int(row)
                if len(tracks) == offers.counts[row, column]:
                    break
        self.no_room += bool(merits.any()) and not len(best)
        return best

    def _add_run(self, tracks: Tracks, due_s: int) -> None:
        """A scan, and those that follow it while the antennas nod."""
        timeline, cadence, target, run = self._timeline, self._cadence, int(tracks.target[0]), []
        while len(tracks):
            run.append(len(timeline.kinds))
            timeline.add(tracks, ScanKind.STANDARD)
            if cadence.nodding_cycle_s is None:
                timeline.leeway_s[run[-1]] = due_s - cadence.leeway_s, due_s + cadence.leeway_s
            starts_s = tracks.start_s[:1] + (cadence.nodding_cycle_s or 0)
            if len(run) == cadence.scans_in_a_row or starts_s[0] >= timeline.tables.limits.ends_s[-1]:
                break
            able = able_stations(timeline.tables, target, starts_s)[0] & allowed_starts(timeline, [target], starts_s)[0]
            if not able.any():
                break
            tracks = self._tracks(target, able, int(starts_s[0]))
        self.runs.append(run)

    def place_all(self) -> None:
        offers, leeway_s, limits = self._offers, self._cadence.leeway_s, self._timeline.tables.limits
        due_s = 0
        while True:
            left = scans_left_throughout(limits, self._timeline.starts_by_target())[offers.satellites]
            seen_s = offers.starts_s[self._merits[left].any(axis=0) & (offers.starts_s >= due_s - leeway_s)]
            if not len(seen_s):
                return
            if seen_s[0] > due_s + leeway_s:  # a new pass
                due_s = int(seen_s[0]) + leeway_s
            if len(tracks := self._best_scan(due_s)):
                self._add_run(tracks, due_s)
            due_s += self._period_s


def add_by_cadence(timeline: Timeline, cadence: Cadence, weak_baselines: bool) -> tuple[list[list[int]], list[Remark]]:
    """Returns the numbers of the new scans, run by run, and remarks on those that were due and found no place."""
    if cadence.period_s is None or not timeline.tables.limits.is_satellite.any():
        return [], []
    pacer = _Pacer(timeline, cadence, cadence.period_s, weak_baselines)
    pacer.place_all()
    causes = (
        (pacer.too_soon, "the repeat time", "Lower [satellites] min_repeat_s, or select more satellites."),
        (
            pacer.no_room,
            "the SNR, the cable wrap or a scan that was placed first",
            "See [mode] min_snr and [calibrators].",
        ),
    )
    remarks = [
        Remark(
            "cadence-missed",
            f"The cadence lacks {counted(count, 'scan')}, because of {cause}.",
            (),
            cure,
            (),
            Urgency.TO_DO,
        )
        for count, cause, cure in causes
        if count
    ]
    return [[scan for run in pacer.runs for scan in run]] if cadence.is_continuous else pacer.runs, remarks
