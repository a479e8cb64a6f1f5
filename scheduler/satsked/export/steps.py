"""Cutting satellite scans into steps: fixed positions, each held while the satellite crosses the beam."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from satsked.analysis.beam import SHORTEST_STEP_S, crossing_s
from satsked.antennas.wrap import wraps_of
from satsked.export.pointing import Pointing
from satsked.model.schedule import Track, tracks_of
from satsked.model.station import Station
from satsked.support.arrays import Floats

_BEAM_SHARES = (0.5, 0.625, 0.75, 0.875, 1.0)  # of the half-power radius: the first that drudg has room for is used


class Steps(NamedTuple):
    tracks: list[Track]
    j2000: Floats  # one direction for the middle of each step


class StepPlan(NamedTuple):
    steps: dict[int, Steps]  # by scan
    too_fast: list[int]  # the scans in which even the shortest step leaves the beam
    no_room: list[int]


def plan_steps(station: Station, pointings: Sequence[Pointing], room: int) -> StepPlan:
    """At most `room` steps for a station. If they cannot cover all scans, the earliest are covered."""
    crossings_s = {pointing.scan: crossing_s(pointing.j2000, pointing.beam_radius_rad) for pointing in pointings}
    slow = [item for item in pointings if crossings_s[item.scan] >= min(SHORTEST_STEP_S, _length_s(item))]
    for share in _BEAM_SHARES:
        longest_s = [max(math.floor(share * crossings_s[item.scan]), SHORTEST_STEP_S) for item in slow]
        counts = [math.ceil(_length_s(item) / step_s) or 1 for item, step_s in zip(slow, longest_s, strict=True)]
        if sum(counts) <= room:
            break
    fitting = int(np.searchsorted(np.cumsum(counts), room, side="right"))
    return StepPlan(
        steps=_cut(station, slow[:fitting], counts[:fitting]),
        too_fast=sorted(crossings_s.keys() - {item.scan for item in slow}),
        no_room=[item.scan for item in slow[fitting:]],
    )


def _length_s(pointing: Pointing) -> int:
    return pointing.track.stop_s - pointing.track.start_s


def _cut(station: Station, pointings: Sequence[Pointing], counts: Sequence[int]) -> dict[int, Steps]:
    """Each pointing into its count of steps, all in one pass."""
    if not pointings:
        return {}
    lengths_s = np.array([_length_s(item) for item in pointings])
    ends, owner = np.cumsum(counts), np.repeat(np.arange(len(counts)), counts)
    count = np.array(counts)[owner]
    place = np.arange(ends[-1]) - (ends[owner] - count)
    from_s, to_s = place * lengths_s[owner] // count, (place + 1) * lengths_s[owner] // count
    # The middle is a whole second, or lies between two: the satellite is slow enough to take their mean.
    first_row = (np.cumsum(lengths_s + 1) - lengths_s - 1)[owner]
    before, after = first_row + (from_s + to_s) // 2, first_row + (from_s + to_s + 1) // 2
    azimuth_deg = np.concatenate([item.azimuth_deg for item in pointings])
    j2000 = np.concatenate([item.j2000 for item in pointings])
    start_s = np.array([item.track.start_s for item in pointings])[owner]
    wraps = wraps_of(station.antenna, (azimuth_deg[before] + azimuth_deg[after]) / 2)
    tracks = tracks_of(station.name, (start_s + from_s).tolist(), (start_s + to_s).tolist(), wraps)
    middles = j2000[before] + j2000[after]
    return {
        item.scan: Steps(tracks[end - size : end], middles[end - size : end])
        for item, size, end in zip(pointings, counts, ends.tolist(), strict=True)
    }
