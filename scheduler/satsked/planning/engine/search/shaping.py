"""From a candidate to a scan: when it starts, which stations take part, and for how long."""

from typing import NamedTuple

import numpy as np

from satsked.model.limit_records import NO_LIMIT
from satsked.planning.engine.rules.detection import NEVER_S
from satsked.planning.engine.rules.scans import has_enough_stations
from satsked.planning.engine.search.previews import LONGER
from satsked.planning.engine.search.scoring import cost_until, earnings, free_after_s, holds_together, set_lengths
from satsked.planning.engine.search.state import Candidate, Choice, Options, Scoring, Search, Step, Trial
from satsked.planning.engine.search.uv_worth import rate_uv_cells
from satsked.planning.engine.tables.limits import TargetRow
from satsked.support.compiled import boolean, inlined_kernel, inner_kernel, integer


class _Shaping(NamedTuple):
    """What every trial of one candidate uses."""

    options: Options
    scoring: Scoring
    step: Step
    candidate: Candidate
    trial: Trial
    target_limits: TargetRow
    stations: int


@inlined_kernel
def _latest_arrival_s(candidate: Candidate, members: int) -> int:
    start_s = 0
    for i in range(candidate.count):
        start_s = max(start_s, (members >> i & 1) * candidate.arrival_s[i])
    return start_s


@inner_kernel
def _try(shaping: _Shaping, members: int, longest_s: int, best: Choice) -> bool:
    """Score one trial, and keep it if it is the best so far."""
    options, scoring, step, candidate, trial, target_limits, stations = shaping
    members = set_lengths(candidate, trial, members, _latest_arrival_s(candidate, members), longest_s)
    if not holds_together(candidate, trial, target_limits, members, boolean(True)):
        return False
    start_s, free_s, stop_s = _latest_arrival_s(candidate, members), trial.free_after_s, 0
    for station in range(stations):
        free_s[station] = max(step.free_s[station], start_s - options.usual_gap_s[station])
    for i in range(candidate.count):
        if members >> i & 1:
            if start_s - candidate.arrival_s[i] > candidate.longest_wait_s[i]:
                return False
            station = candidate.station[i]
            free_s[station] = free_after_s(options, station, start_s, start_s + trial.length_s[i])
            stop_s = max(stop_s, start_s + trial.length_s[i])
    for station in range(0 if options.subnets else stations):
        free_s[station] = max(free_s[station], stop_s - options.usual_gap_s[station])
    gain = candidate.target_weight * earnings(scoring, candidate, trial, members, None)
    cost = cost_until(scoring, stations, free_s) - step.cost_so_far
    if gain - cost <= best.score:
        return False
    best.score, best.cost, best.members = gain - cost, cost, members
    best.start_s, best.longest_s = start_s, stop_s - start_s
    return True


@inner_kernel
def _try_lengths(shaping: _Shaping, members: int, best: Choice) -> None:
    """Lengthen the scan, so that more baselines are detected, until that has failed to pay three times."""
    candidate, length_s, failures = shaping.candidate, integer(0), 0
    shortest_s, longest_s = candidate.shortest_s, candidate.longest_s
    while failures < 3:
        next_s = NEVER_S
        for i in range(candidate.count):
            for j in range(i if members >> i & 1 else 0):
                needed_s = max(candidate.needed_s[i, j], min(shortest_s[i], shortest_s[j]))
                is_gained = members >> j & (length_s < needed_s) & (needed_s <= min(longest_s[i], longest_s[j]))
                next_s = min(next_s, needed_s if is_gained else NEVER_S)
        if next_s == NEVER_S:
            return
        length_s = max(next_s, int(length_s * LONGER))
        failures = 0 if _try(shaping, members, length_s, best) or best.score == -np.inf else failures + 1


@inner_kernel
def shape(search: Search, row: int, best: Choice) -> None:
    """Find a good start for the candidate, then drop stations and change the length while that pays.

    `row` is the candidate's in the previews. The choice's score is -inf if there is no scan.
    """
    candidate, previews, target = search.candidate, search.previews, best.target
    target_limits, stations = search.tables.limits.targets[search.step.span, target], len(search.tables.antennas)
    shaping = _Shaping(search.options, search.scoring, search.step, candidate, search.trial, target_limits, stations)
    count, members = candidate.count, integer(0)
    for i in range(count):
        for j in range(count):
            candidate.needed_s[i, j] = previews.needed_s[row, target, i, j]
    best.score = -np.inf
    rate_uv_cells(search.tables, search.drafts.uv_visits, candidate, target, search.step.now_s)
    for last in range(count):
        if candidate.arrival_s[last] < NO_LIMIT:
            members |= 1 << last
            there, number = integer(0), integer(0)
            for i in range(count):
                is_there = candidate.arrival_s[i] <= candidate.arrival_s[last]
                there, number = there | is_there << i, number + is_there
            if has_enough_stations(target_limits, number):
                _try(shaping, there, previews.targets[row, target].usual_length_s, best)
    if best.score > -np.inf:
        for i in range(count):
            if candidate.arrival_s[i] > best.start_s:
                members &= ~(1 << i)
    improved = True
    while improved:
        _try_lengths(shaping, members, best)
        improved = False
        for i in range(count if best.score > -np.inf else 0):
            if best.members >> i & 1:
                improved |= _try(shaping, best.members & ~(1 << i), best.longest_s, best)
        members = best.members
    best.members = 0  # so far by the candidate's index, and from here on by the network's
    for i in range(count):
        best.members |= (members >> i & 1) << candidate.station[i]
