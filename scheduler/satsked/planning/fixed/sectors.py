"""The wrap sectors of a-priori scans, chosen together so that each can finish and reach the next."""

import numpy as np

from satsked.antennas.wrap import wraps_of
from satsked.check.motion import (
    ANGLE_TOLERANCE_DEG,
    SLEW_TOLERANCE_S,
    needed_gap_s,
    travel_excess_deg,
    turns_deg,
)
from satsked.check.replay import Replay
from satsked.check.tracks import WRAPS, successions
from satsked.support.arrays import Floats, Ints

# Costs are in seconds of other scans that are lost. Each of these outweighs all that follow it.
_PAST_LIMIT, _TOO_LATE, _MISNAMED, _PER_SLEW_S, _PER_DEG_OFF_CENTRE = 1e12, 1e8, 1e6, 1e-3, 1e-6
_LONGEST_SLEW_S = 3600
_SECTORS = len(WRAPS)


def _lost_s(replayed: Replay, turns: Floats, count: int) -> Floats:
    """What each sector (count, 3) of the first `count` tracks takes from the others, which must yield."""
    tables, sweeps = replayed.tables, replayed.sweeps
    tracks, lost_s = tables.tracks, np.zeros((count, _SECTORS))
    start_s, stop_s = tracks.start_s, tracks.stop_s
    for row in range(count if count < len(tracks) else 0):
        near = (start_s < stop_s[row] + _LONGEST_SLEW_S) & (stop_s > start_s[row] - _LONGEST_SLEW_S)
        others = count + np.flatnonzero((near & (tracks.station == tracks.station[row]))[count:])
        is_earlier, length_s = start_s[others] < start_s[row], stop_s[others] - start_s[others]
        before, after = np.where(is_earlier, others, row), np.where(is_earlier, row, others)
        for sector in range(_SECTORS):
            ends = (turns[rows, np.where(rows == row, sector, tracks.wrap[rows])] for rows in (before, after))
            short_s = needed_gap_s(tables, sweeps, before, after, *ends) - (start_s[after] - stop_s[before])
            lost_s[row, sector] = np.where(is_earlier, np.clip(short_s, 0, length_s), length_s * (short_s > 0)).sum()
    return lost_s


def _own_costs(replayed: Replay, turns: Floats, count: int) -> Floats:
    tables, sweeps = replayed.tables, replayed.sweeps
    excess_deg = np.column_stack([travel_excess_deg(tables, sweeps, column) for column in turns.T])[:count]
    excess_deg = np.maximum(excess_deg, -720)  # it is infinite without an orbit
    costs = np.where(excess_deg > ANGLE_TOLERANCE_DEG, _PAST_LIMIT * (1 + excess_deg / 360), 0.0)
    antennas = [tables.setting.stations[station].antenna for station in tables.tracks.station[:count]]
    starts_deg = (sweeps.start_deg[:count, :1] + turns[:count]).tolist()
    misnamed = [
        [found != wrap for found, wrap in zip(wraps_of(antenna, angles), WRAPS, strict=True)]
        for antenna, angles in zip(antennas, starts_deg, strict=True)
    ]
    costs += _MISNAMED * np.reshape(misnamed, costs.shape) + _PER_DEG_OFF_CENTRE * excess_deg
    return costs + _lost_s(replayed, turns, count)


def choose_sectors(replayed: Replay, count: int) -> Ints:
    """Indices into WRAPS for the first `count` tracks: the cheapest chain at each station, by Viterbi's method."""
    tables, sweeps = replayed.tables, replayed.sweeps
    tracks = tables.tracks
    turns = np.column_stack([turns_deg(tables, sweeps, np.full(len(tracks), sector)) for sector in range(_SECTORS)])
    totals = _own_costs(replayed, turns, count)
    before, after = successions(tracks.station[:count], tracks.start_s[:count])
    pair, earlier, later = np.indices((len(before), _SECTORS, _SECTORS)).reshape(3, -1)
    a, b = before[pair], after[pair]
    needed_s = needed_gap_s(tables, sweeps, a, b, turns[a, earlier], turns[b, later])
    short_s = needed_s - (tracks.start_s[b] - tracks.stop_s[a])
    steps = np.where(short_s > SLEW_TOLERANCE_S, _TOO_LATE * (1 + short_s / _LONGEST_SLEW_S), _PER_SLEW_S * needed_s)
    best_before = np.empty((len(before), _SECTORS), dtype=np.int64)
    for link, step in enumerate(steps.reshape(-1, _SECTORS, _SECTORS)):
        ways = (totals[before[link]] - totals[before[link]].min())[:, None] + step
        best_before[link] = ways.argmin(axis=0)
        totals[after[link]] += ways.min(axis=0)
    sectors = totals.argmin(axis=1)
    for link in reversed(range(len(before))):
        sectors[before[link]] = best_before[link, sectors[after[link]]]
    return sectors
