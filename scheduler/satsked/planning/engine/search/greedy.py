"""Scan by scan: each time, the one with the highest score."""

import math
from collections import deque
from collections.abc import Iterable

import numpy as np

from satsked.model.limit_records import NO_LIMIT
from satsked.model.session import Engine, Weights
from satsked.planning.engine.rules.tracks import Track, Tracks
from satsked.planning.engine.search.adding import add_scan, copy_tracks, make_exact
from satsked.planning.engine.search.leeway import Leeway, settle
from satsked.planning.engine.search.screening import load_candidate, screen
from satsked.planning.engine.search.shaping import shape
from satsked.planning.engine.search.starting import new_search, starting_drafts
from satsked.planning.engine.search.state import Previews, Search
from satsked.planning.engine.search.steps import begin_step
from satsked.planning.engine.search.time_costs import TimeCosts
from satsked.planning.engine.tables.tables import Tables
from satsked.planning.engine.timeline import Timeline
from satsked.support.arrays import Floats
from satsked.support.compiled import integer, lean_kernel
from satsked.support.progress import Progress, silent

CYCLES_PER_STRETCH = 15  # between two updates of the time costs
WARM_UP_STRETCHES = 3


@lean_kernel
def advance(search: Search, until_s: int, tracks: Tracks) -> int:
    """Add scans until the clock passes `until_s` or `tracks` is full. Returns how many tracks were made."""
    draft, stations, made = integer(0), len(search.tables.antennas), integer(0)
    totals, shortlist, choices = search.drafts.totals[draft], search.shortlist, search.shortlist.choices
    while totals.clock_s < until_s and made + stations <= len(tracks):
        begin_step(search, draft)
        if search.step.now_s == NO_LIMIT:
            totals.clock_s = NO_LIMIT
            break
        screen(search, draft)
        for rank in range(shortlist.count):
            shape(search, load_candidate(search, draft, choices[rank].target), choices[rank])
        members = integer(0)
        while not members and shortlist.count:
            best = 0
            for rank in range(shortlist.count):
                best = rank if choices[rank].score > choices[best].score else best
            if choices[best].score == -np.inf:
                break
            members, choices[best].score = make_exact(search, draft, choices[best]), -np.inf
        if not members:
            totals.clock_s += int(search.options.cycle_s / 4) + 1
            totals.is_stuck = True
            continue
        add_scan(search, draft, members)
        made = copy_tracks(search.candidate, search.trial, members, tracks, made)
    return made


def _run(
    search: Search,
    costs: TimeCosts,
    stretches: float,
    progress: Progress,
    activity: str,
    leeways: Iterable[Leeway] = (),
) -> Tracks:
    duration_s, totals = int(search.tables.limits.ends_s[-1]), search.drafts.totals[0]
    stretch_s = math.ceil(CYCLES_PER_STRETCH * search.options.cycle_s)
    room, found = Track.zeros(200 * len(search.tables.antennas)), []
    waiting = deque(sorted(leeways, key=lambda leeway: leeway.earliest_s))

    def advance_to(until_s: int) -> Tracks:
        return room[: advance(search, until_s, room)].copy()

    while totals.clock_s < duration_s and stretches > 0:
        from_s, made = int(totals.clock_s), []
        progress(from_s / duration_s, activity)
        while waiting and waiting[0].tried_from_s(search) < from_s + stretch_s:
            made += [advance_to(waiting[0].tried_from_s(search)), settle(search, waiting.popleft(), advance_to)]
        made.append(advance_to(from_s + stretch_s))
        if any(map(len, made)):
            found += made
            costs.learn(search.drafts.earned[0], min(int(totals.clock_s), duration_s) - from_s)
            search.drafts.earned[0], stretches = 0.0, stretches - 1
    return Track.joined(found)


def _time_costs(search: Search, weights: Weights) -> TimeCosts:
    return TimeCosts(search, min(max(math.sqrt(weights.duration), 0.05), 4.0))


def usual_time_costs(tables: Tables, engine: Engine, weights: Weights, previews: Previews) -> Floats:
    """`Scoring.cost_per_s`, as a search learns it when no placed scan is in its way."""
    search = new_search(Timeline(tables), engine, weights, previews)
    _run(search, _time_costs(search, weights), WARM_UP_STRETCHES, silent, "")
    return search.scoring.cost_per_s.copy()


def choose_scans(
    timeline: Timeline, engine: Engine, weights: Weights, previews: Previews, progress: Progress, fill_in: bool = False
) -> Tracks:
    """New scans wherever the timeline has room. Fill-in scans run beside others even without subnets.

    The timeline's scans that have leeway are moved to suit the new ones.
    """
    search = new_search(timeline, engine, weights, previews)
    search.options.subnets |= fill_in
    costs = _time_costs(search, weights)
    if not fill_in:
        _run(search, costs, WARM_UP_STRETCHES, lambda _, activity: progress(0.0, activity), "Choosing scans")
        search = search._replace(drafts=starting_drafts(search.tables, search.placed, 1))
    leeways = [Leeway(scan, *span_s) for scan, span_s in timeline.leeway_s.items() if not fill_in]
    tracks = _run(search, costs, math.inf, progress, "Filling gaps" if fill_in else "Choosing scans", leeways)
    if leeways:
        timeline.settle(search.placed)
    return tracks
