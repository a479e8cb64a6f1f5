"""Where each scan's target and the Sun are, at nodes so close that the way between them is straight."""

from typing import NamedTuple

import numpy as np

from satsked.analysis.sightlines import QUASAR_RANGE_M, directions_j2000
from satsked.check.tracks import Tables
from satsked.model.target import Quasar
from satsked.sky.frames import gcrs_to_itrs, rotate
from satsked.sky.sun import apparent_gcrs, sun_gcrs_m
from satsked.sky.times import DAY_S, Times
from satsked.support.arrays import Bools, Floats, Ints
from satsked.support.compiled import inner_kernel
from satsked.support.errors import InputError

SKY_STEP_S = 60  # the sky turns by 0.25°, and a chord strays from that arc by under 0.0001°


class Nodes(NamedTuple):
    """Earth-fixed positions in m, at even steps through each scan."""

    first: Ints  # (scan): its first row of `vectors`
    start_s: Ints
    step_s: Ints
    vectors: Floats


class Paths(NamedTuple):
    target: Nodes
    sun: Nodes
    known: Bools  # (scan)
    uncovered_s: Ints  # (scan): for how long the satellite's orbit has no answer


@inner_kernel
def between(vectors: Floats, place: float) -> tuple[float, float, float]:
    """The vector at a fractional row."""
    row = min(int(place), len(vectors) - 2)
    share = place - row
    return (
        vectors[row, 0] + share * (vectors[row + 1, 0] - vectors[row, 0]),
        vectors[row, 1] + share * (vectors[row + 1, 1] - vectors[row, 1]),
        vectors[row, 2] + share * (vectors[row + 1, 2] - vectors[row, 2]),
    )


@inner_kernel
def vector_at(nodes: Nodes, scan: int, t_s: float) -> tuple[float, float, float]:
    return between(nodes.vectors, nodes.first[scan] + (t_s - nodes.start_s[scan]) / nodes.step_s[scan])


def _lay_out(tables: Tables, wanted: Bools, step_s: Ints) -> tuple[Nodes, Ints, Ints]:
    """Nodes without their vectors yet, and the scan and time of each."""
    counts = wanted * (np.maximum(-((tables.scan_start_s - tables.scan_stop_s) // step_s), 1) + 1)
    first, scans = np.cumsum(counts) - counts, np.repeat(np.arange(len(counts)), counts)
    t_s = tables.scan_start_s[scans] + (np.arange(len(scans)) - first[scans]) * step_s[scans]
    return Nodes(first, tables.scan_start_s, step_s, np.zeros((len(scans), 3))), scans, t_s


def trace(tables: Tables) -> Paths:
    start = tables.setting.start
    is_quasar = np.array([isinstance(target, Quasar) for target in tables.targets], dtype=bool)
    has_place = np.array([isinstance(t, Quasar) or t.orbit is not None for t in tables.targets], dtype=bool)
    # A damaged file can have a scan of years. That breaks the session's limits, and is not worth following.
    near_session = (tables.scan_start_s > -DAY_S) & (tables.scan_stop_s < tables.setting.duration_s + DAY_S)
    known, on_quasar = has_place[tables.scan_target] & near_session, is_quasar[tables.scan_target]
    sun, sun_scans, sun_s = _lay_out(tables, known, np.full(len(known), SKY_STEP_S))
    nodes, scans, t_s = _lay_out(tables, known, np.where(on_quasar, SKY_STEP_S, 1))
    uncovered_s = np.zeros(len(known), dtype=np.int64)
    if not known.any():
        return Paths(nodes, sun, known, uncovered_s)

    times = Times.at(start, sun_s)
    to_itrs = gcrs_to_itrs(times)
    sun.vectors[:] = rotate(to_itrs, sun_gcrs_m(times))
    if (rows := on_quasar[sun_scans]).any():
        apparent = apparent_gcrs(directions_j2000(tables.targets)[tables.scan_target[sun_scans[rows]]], times[rows])
        nodes.vectors[on_quasar[scans]] = QUASAR_RANGE_M * rotate(to_itrs[rows], apparent)

    node_targets = tables.scan_target[scans]
    order = np.argsort(node_targets, kind="stable")
    by_target = np.split(order, np.searchsorted(node_targets[order], np.arange(1, len(tables.targets))))
    for target, rows in zip(tables.targets, by_target, strict=True):
        if isinstance(target, Quasar) or target.orbit is None or not len(rows):
            continue
        times = Times.at(start, t_s[rows])
        try:
            nodes.vectors[rows] = target.orbit.position_itrs_m(times)
        except InputError:
            covered = target.orbit.covers(times)
            np.add.at(uncovered_s, scans[rows[~covered]], 1)
            if covered.any():
                nodes.vectors[rows[covered]] = target.orbit.position_itrs_m(times[covered])
    return Paths(nodes, sun, known & (uncovered_s == 0), uncovered_s)
