"""Placed scans that may start a little earlier or later: try each start, and keep the one that costs the least.

A scan at a set second leaves its stations waiting, or cuts the scan before it short. A start that suits them does not.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from satsked.planning.engine.rules.detection import needed_s
from satsked.planning.engine.rules.repeats import ScanStarts, repeat_time_kept
from satsked.planning.engine.rules.tracks import Track, Tracks, fits
from satsked.planning.engine.search.state import Search
from satsked.planning.engine.timeline import USUAL_IDLE_S
from satsked.support.arrays import Ints

STARTS = 10
CYCLES_BEFORE, CYCLES_AFTER = 2, 3  # that are searched again for each start


class Leeway(NamedTuple):
    scan: int
    earliest_s: int
    latest_s: int

    def tried_from_s(self, search: Search) -> int:
        return int(self.earliest_s - CYCLES_BEFORE * search.options.cycle_s)


def _place_among_starts(search: Search, scan: Tracks) -> int:
    starts, target = search.placed.starts, scan.target[0]
    own_s = starts.starts_s[starts.first[target] : starts.first[target + 1]]
    return int(starts.first[target] + np.searchsorted(own_s, scan.start_s[0]))


def _detected(search: Search, scan: Tracks, start_s: int) -> np.ndarray:
    needs_s = needed_s(search.tables, int(scan.target[0]), start_s, scan.station.tolist())
    return needs_s <= scan.stop_s[0] - scan.start_s[0]


def _moved(search: Search, rows: Ints, start_s: int) -> Tracks | None:
    """The placed tracks of these rows at another start, if all of them fit there."""
    placed, drafts, moved = search.placed.tracks, search.drafts.stations[0, :], []
    for row in rows:
        so_far = drafts[placed[row].station]
        three = placed[[row - 1, row, row + 1]]
        if so_far.next_placed == row:
            three[0] = so_far.last_track
        track = three[1]
        track.start_s, track.stop_s = start_s, track.stop_s + start_s - track.start_s
        has_room = so_far.next_placed <= row and three[0].stop_s <= start_s and track.stop_s <= three[2].start_s
        if not (has_room and fits(search.tables, three, USUAL_IDLE_S)):
            return None
        moved.append(three[1:2])
    return Track.joined(moved)


def _versions(search: Search, rows: Ints, leeway: Leeway) -> Iterator[Tracks]:
    """The scan as it is, and at the other starts at which it keeps every rule and every detection."""
    limits, scan, starts = search.tables.limits, search.placed.tracks[rows], search.placed.starts
    yield scan
    target, span, detected = (
        int(scan.target[0]),
        limits.span_at(scan.start_s[0]),
        _detected(search, scan, scan.start_s[0]),
    )
    place = _place_among_starts(search, scan)
    others = ScanStarts(
        np.delete(starts.starts_s, place),
        np.delete(starts.is_fill_in, place),
        starts.first - (np.arange(len(starts.first)) > target),
    )
    starts_s = np.unique(np.linspace(leeway.earliest_s, leeway.latest_s, STARTS).astype(np.int64))
    starts_s = starts_s[(starts_s >= 0) & (starts_s != scan.start_s[0]) & (limits.spans_at(starts_s) == span)]
    for start_s in starts_s[repeat_time_kept(limits, others, target, starts_s)].tolist():
        if (moved := _moved(search, rows, start_s)) is not None and _detected(search, scan, start_s)[detected].all():
            yield moved


def _balance(search: Search) -> float:
    """What the draft has earned, less the cost of the time up to when each baseline is free."""
    drafts, stations = search.drafts, len(search.tables.antennas)
    clock_s = min(drafts.totals[0].clock_s, search.tables.limits.ends_s[-1])
    free_s = np.maximum(drafts.stations.last_track.stop_s[0], clock_s - search.options.usual_gap_s[:stations])
    cost = search.scoring.cost_per_s[:stations, :stations] * np.maximum.outer(free_s, free_s)
    return float(np.tril(drafts.earned[0]).sum() - cost.sum())


def settle(search: Search, leeway: Leeway, advance_to: Callable[[int], Tracks]) -> Tracks:
    """Search past one placed scan, which stays at its cheapest start. Returns the tracks that were made meanwhile."""
    placed, rows = search.placed, np.flatnonzero(search.placed.tracks.scan == leeway.scan)
    versions, place = list(_versions(search, rows, leeway)), _place_among_starts(search, placed.tracks[rows])
    until_s = int(max(version.stop_s[0] for version in versions) + CYCLES_AFTER * search.options.cycle_s)

    def restore(version: Tracks, drafts: list[np.ndarray]) -> None:
        placed.tracks[rows], placed.starts.starts_s[place] = version, version.start_s[0]
        for part, saved in zip(parts, drafts, strict=True):
            np.copyto(part, saved)

    parts = [np.asarray(part) for part in search.drafts]
    before, outcomes = [np.copy(part) for part in parts], []
    for version in versions:
        restore(version, before)
        made = advance_to(until_s)
        outcomes.append((_balance(search), version, [np.copy(part) for part in parts], made))
    _, version, drafts, made = max(outcomes, key=lambda outcome: outcome[0])
    restore(version, drafts)
    starts, target = placed.starts, version.target[0]
    own = slice(starts.first[target], starts.first[target + 1])
    order = np.argsort(starts.starts_s[own], kind="stable")
    starts.starts_s[own], starts.is_fill_in[own] = starts.starts_s[own][order], starts.is_fill_in[own][order]
    return made
