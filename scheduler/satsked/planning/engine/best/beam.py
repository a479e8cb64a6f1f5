"""Beam search: many drafts go forward together, and those that have learnt the most survive.

Only drafts that have used about the same time are compared: they are kept in buckets along the session.
"""

from typing import NamedTuple

import numpy as np

from satsked.model.limit_records import NO_LIMIT
from satsked.planning.engine.best.information import Filters, project_scan, rate_baselines, update_filter
from satsked.planning.engine.best.source_positions import learn_source, project_source
from satsked.planning.engine.rules.tracks import Track, Tracks
from satsked.planning.engine.search.adding import add_scan, copy_tracks, make_exact
from satsked.planning.engine.search.scoring import earnings
from satsked.planning.engine.search.screening import load_candidate, screen
from satsked.planning.engine.search.shaping import shape
from satsked.planning.engine.search.state import Choice, Drafts, Search, Step
from satsked.planning.engine.search.steps import begin_step
from satsked.support.arrays import Floats, Ints
from satsked.support.compiled import inner_kernel, integer, lean_kernel
from satsked.support.records import Record, Records

BUCKETS = 12  # in use at once
WAIT = -1  # as a target
LAST_RESORT = -1e12  # as a score


class Child(Record):
    """A draft and one more scan."""

    choice: Choice  # its score is that of the whole child, less the cost of the time by which it passes its bucket
    parent: int  # in a bucket, the draft; in the log, the row


class BeamStatus(Record):
    bucket_s: float
    bucket: int  # the one to work off next
    logged: int
    leader: int  # the best draft of the last bucket
    best_score: float
    best_row: int  # in the log


class Beam(NamedTuple):
    status: BeamStatus
    children: Records[Child]  # (bucket modulo BUCKETS, slot): those that are not drafts yet
    counts: Ints  # (bucket)
    worst: Ints  # (bucket): the slot to give up first
    scores: Floats  # (draft); draft 0 is the empty schedule, and the others follow the children
    rows: Ints  # (draft): in the log
    log: Records[Child]  # all that became drafts


def starting_beam(width: int, bucket_s: float) -> Beam:
    status, drafts = BeamStatus.new(), 1 + BUCKETS * width
    status.bucket_s, status.best_row = bucket_s, -1
    counts, worst = np.zeros((2, BUCKETS), np.int64)
    children = Child.zeros(BUCKETS, width)
    children[0, 0].choice.target, counts[0] = WAIT, 1  # until the start
    return Beam(status, children, counts, worst, np.zeros(drafts), np.full(drafts, -1), Child.zeros(0))


@inner_kernel
def _copy_floats(to: Floats, source: Floats) -> None:
    for i in range(to.shape[0]):
        for j in range(to.shape[1]):
            to[i, j] = source[i, j]


@inner_kernel
def _copy_draft(drafts: Drafts, filters: Filters, draft: int, parent: int) -> None:
    drafts.totals[draft], filters.times_s[draft] = drafts.totals[parent], filters.times_s[parent]
    for station in range(drafts.stations.shape[1]):
        drafts.stations[draft, station] = drafts.stations[parent, station]
    for target in range(drafts.targets.shape[1]):
        drafts.targets[draft, target] = drafts.targets[parent, target]
    _copy_floats(drafts.earned[draft], drafts.earned[parent])
    _copy_floats(filters.matrices[draft], filters.matrices[parent])
    _copy_floats(filters.source_information[draft], filters.source_information[parent])


@inner_kernel
def _offer(beam: Beam, step: Step, draft: int, choice: Choice) -> None:
    """Put a child in the bucket of the time that it will have used, if it ranks among the best there."""
    status = beam.status
    used_s = (step.cost_so_far + choice.cost) / step.total_cost_per_s
    bucket = min(max(int(used_s / status.bucket_s), status.bucket + 1), status.bucket + BUCKETS - 1)
    ahead_s = max(used_s - bucket * status.bucket_s, -status.bucket_s)
    score = beam.scores[draft] + choice.score + choice.cost - step.total_cost_per_s * ahead_s
    row, width = bucket % BUCKETS, beam.children.shape[1]
    slot = beam.counts[row] if beam.counts[row] < width else beam.worst[row]
    if beam.counts[row] == width and score <= beam.children[row, slot].choice.score:
        return
    child = beam.children[row, slot]
    child.choice, child.parent = choice, draft
    child.choice.score, beam.counts[row] = score, min(beam.counts[row] + 1, width)
    if beam.counts[row] == width:
        for other in range(width):
            if beam.children[row, other].choice.score < beam.children[row, slot].choice.score:
                slot = other
        beam.worst[row] = slot


@inner_kernel
def _turn_into_wait(search: Search, beam: Beam, draft: int, choice: Choice) -> None:
    choice.target, choice.start_s = WAIT, search.drafts.totals[draft].clock_s + int(beam.status.bucket_s) + 1


@inner_kernel
def _waiting_children(beam: Beam) -> int:
    waiting = 0
    for count in beam.counts:
        waiting += count
    return waiting


@inner_kernel
def _offer_children(search: Search, filters: Filters, beam: Beam, draft: int) -> None:
    tables, step, candidate, offered = search.tables, search.step, search.candidate, False
    screen(search, draft)
    for rank in range(search.shortlist.count):
        choice = search.shortlist.choices[rank]
        row = load_candidate(search, draft, choice.target)
        candidate.target_weight = tables.limits.targets[step.span, choice.target].weight
        middle_s = min(step.now_s + int(search.options.cycle_s / 4), tables.limits.ends_s[-1])
        project_scan(tables, filters, candidate, draft, choice.target, middle_s)
        project_source(tables, filters, candidate, draft, choice.target, middle_s)
        rate_baselines(filters, candidate)
        shape(search, row, choice)
        if choice.score > -np.inf:
            _offer(beam, step, draft, choice)
            offered = True
    if not offered or draft == beam.status.leader:  # the search must outlive children that prove impossible
        choice = search.shortlist.choices[0]
        _turn_into_wait(search, beam, draft, choice)
        choice.cost = step.total_cost_per_s * beam.status.bucket_s
        choice.score = LAST_RESORT if offered else -choice.cost
        _offer(beam, step, draft, choice)


@inner_kernel
def _take(search: Search, filters: Filters, draft: int, choice: Choice) -> tuple[float, int]:
    """Add a choice to a draft. Returns what it earns, negative if it cannot be observed, and its members."""
    target, candidate, trial = choice.target, search.candidate, search.trial
    if target == WAIT:
        search.drafts.totals[draft].clock_s, search.drafts.totals[draft].is_stuck = choice.start_s, True
        return 0.0, 0
    begin_step(search, draft)
    members = make_exact(search, draft, choice)
    if not members:
        return -1.0, 0
    start_s = integer(0)
    for i in range(candidate.count):
        start_s = trial.tracks[i].start_s if members >> i & 1 else start_s
    project_scan(search.tables, filters, candidate, draft, target, start_s)
    project_source(search.tables, filters, candidate, draft, target, start_s)
    rate_baselines(filters, candidate)
    add_scan(search, draft, members)
    candidate.information.is_set = False  # the filter's update gives it exactly
    earned = max(earnings(search.scoring, candidate, trial, members, None), 0.0)
    earned += update_filter(filters, candidate, trial, draft, start_s)
    learn_source(filters, candidate.count, draft, target)
    return search.tables.limits.targets[search.step.span, target].weight * earned, members


@lean_kernel
def _advance(search: Search, filters: Filters, beam: Beam, buckets: int) -> bool:
    status, width = beam.status, beam.children.shape[1]
    for _ in range(buckets):
        row, top_score = status.bucket % BUCKETS, -np.inf
        for slot in range(beam.counts[row]):
            child, draft = beam.children[row, slot], 1 + row * width + slot
            _copy_draft(search.drafts, filters, draft, child.parent)
            earned = _take(search, filters, draft, child.choice)[0]
            if earned < 0.0:
                if slot + 1 < _waiting_children(beam):
                    continue
                # The last child of all waits instead, or the search would end in the middle of the session.
                _copy_draft(search.drafts, filters, draft, child.parent)
                _turn_into_wait(search, beam, draft, child.choice)
                earned = _take(search, filters, draft, child.choice)[0]
            # The time of placed scans is no fault of the draft that has passed them.
            placed_s = begin_step(search, draft) / len(search.tables.antennas)
            beam.scores[draft] = beam.scores[child.parent] + earned + placed_s * search.step.total_cost_per_s
            beam.log[status.logged] = child
            beam.log[status.logged].parent, beam.rows[draft] = beam.rows[child.parent], status.logged
            status.logged += 1
            if beam.scores[draft] > status.best_score:
                status.best_score, status.best_row = beam.scores[draft], beam.rows[draft]
            if child.choice.score > top_score:
                top_score, status.leader = child.choice.score, draft
            if search.step.now_s != NO_LIMIT:
                _offer_children(search, filters, beam, draft)
        beam.counts[row] = 0
        status.bucket += 1
    return _waiting_children(beam) > 0


def advance(search: Search, filters: Filters, beam: Beam, buckets: int) -> tuple[Beam, bool]:
    """Work off some buckets. Returns the beam, whose log may have grown, and whether it goes on."""
    needed = int(beam.status.logged) + buckets * beam.children.shape[1]
    if needed > len(beam.log):
        beam = beam._replace(log=Child.joined([beam.log, Child.zeros(needed)]))
    return beam, _advance(search, filters, beam, buckets)


@lean_kernel
def _replay(search: Search, filters: Filters, children: Records[Child], tracks: Tracks) -> int:
    draft, made = integer(0), integer(0)
    for child in children:
        members = _take(search, filters, draft, child.choice)[1]
        made = copy_tracks(search.candidate, search.trial, members, tracks, made)
        begin_step(search, draft)
    return made


def best_tracks(search: Search, filters: Filters, beam: Beam) -> Tracks:
    """The tracks of the best draft, by taking its steps again from the empty one."""
    rows, row, parents = [], int(beam.status.best_row), beam.log.parent
    while row >= 0:
        rows.append(row)
        row = int(parents[row])
    tracks = Track.zeros(len(rows) * len(search.tables.antennas))
    return tracks[: _replay(search, filters, beam.log[rows[::-1]], tracks)]
