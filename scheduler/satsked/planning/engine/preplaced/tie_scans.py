"""Satellite scans where they tell the most about the stations' positions, for what an even cadence costs the quasars.

Scans are added one by one, each time the one that lowers the mean station's error most for its cost. An even cadence
spends most on the dense part of a network, while the mean is set by the stations that seldom share a view.
"""

import numpy as np

from satsked.analysis.estimation.noise import Noise
from satsked.analysis.estimation.partials import LOWEST_SINE
from satsked.analysis.estimation.solution import Solution
from satsked.analysis.sightlines import position_itrs_m
from satsked.model.schedule import ScanKind, Setting
from satsked.model.session import Cadence
from satsked.planning.engine.preplaced.cadence import Offers
from satsked.planning.engine.preplaced.satellite_scans import allowed_starts, satellite_tracks
from satsked.planning.engine.rules.scans import enough_stations_at
from satsked.planning.engine.rules.tracks import Tracks
from satsked.planning.engine.timeline import Timeline
from satsked.sky.frames import EARTH_RADIUS_M, unit
from satsked.sky.times import Times
from satsked.support.arrays import Bools, Floats, Ints

GRID_S = 30
TROPOSPHERE_MM = 3.0  # towards the zenith: what the quasars leave unknown of it in a satellite's direction
TROPOSPHERE_LASTS_S = 250.0  # 2 km of wet air at 8 m/s: a scan this soon after another meets much the same error
FREE_MM = 1e3


class _Geometry:
    """Scans as rows: where the satellite is from each station, and which stations observe."""

    def __init__(self, setting: Setting, sites_m: Floats, targets: Ints, starts_s: Ints) -> None:
        r_m = np.empty((len(targets), 3))
        for target in np.unique(targets):
            times = Times.at(setting.start, starts_s[targets == target])
            r_m[targets == target] = position_itrs_m(setting.targets[target], times)
        self._targets, self._starts_s, self._news = targets, starts_s, np.ones((len(targets), len(sites_m)))
        self.towards = unit(r_m[:, None] - sites_m)  # (row, station, 3)
        self._troposphere_mm2 = (TROPOSPHERE_MM / np.vecdot(self.towards, unit(sites_m)).clip(LOWEST_SINE)) ** 2

    def discount_near(self, row: int, observing: Bools) -> None:
        """Once a row is observed, its stations learn less from the rows around it that have the same satellite."""
        near = np.flatnonzero(self._targets == self._targets[row])
        shared = np.exp(-np.abs(self._starts_s[near] - self._starts_s[row]) / TROPOSPHERE_LASTS_S)
        self._news[np.ix_(near, observing)] *= np.maximum((1 - shared) / (1 + shared), 1e-6)[:, None]

    def weights(self, rows: Ints, members: Bools) -> Floats:
        """(row, station). A station's share of the white noise falls with the number of its baselines."""
        white_mm2 = (Noise().white_mm ** 2 + Solution().added_sigma_mm ** 2) / members.sum(axis=1, keepdims=True)
        return np.asarray(members / (white_mm2 + self._troposphere_mm2[rows] / self._news[rows]))

    def information(self, rows: Ints, members: Bools) -> Floats:
        """On all coordinates. A scan measures each station's path, less what all of them share."""
        weights, towards = self.weights(rows, members), self.towards[rows]
        own = np.einsum("rs,rsi,rsj,st->sitj", weights, towards, towards, np.eye(members.shape[1]), optimize=True)
        shared = (weights[:, :, None] * towards).reshape(len(rows), -1) / np.sqrt(weights.sum(axis=1))[:, None]
        return np.asarray(own.reshape(shared.shape[1], -1) - shared.T @ shared)

    def gains(self, rows: Ints, members: Bools, slope: Floats) -> Floats:
        """The trace of `slope` times each row's information."""
        weights, towards, stations = self.weights(rows, members), self.towards[rows], np.arange(members.shape[1])
        blocks = slope.reshape(len(stations), 3, len(stations), 3)[stations, :, stations]
        own = (weights * np.vecdot((towards.swapaxes(0, 1) @ blocks).swapaxes(0, 1), towards)).sum(axis=1)
        shared = (weights[:, :, None] * towards).reshape(len(rows), -1)
        return np.asarray(own - np.vecdot(shared @ slope, shared) / weights.sum(axis=1))


def _members(tracks: Tracks, stations: int) -> Bools:
    """(scan, station), for the scans that the tracks have, in the order of their numbers."""
    numbers, rows = np.unique(tracks.scan, return_inverse=True)
    members = np.zeros((len(numbers), stations), dtype=bool)
    members[rows, tracks.station] = True
    return members


def _slope(information: Floats, seen: Bools) -> Floats:
    """How the sum of the errors of the stations that are `seen` falls with more information."""
    covariance = np.linalg.inv(information + np.eye(len(information)) / FREE_MM**2)
    errors_mm = np.sqrt(covariance.diagonal().reshape(-1, 3).sum(axis=1))
    return np.asarray(covariance * np.repeat(seen / errors_mm, 3) @ covariance)


def add_for_tie(setting: Setting, timeline: Timeline, even: Timeline, cadence: Cadence, weak_baselines: bool) -> None:
    """`even` is a finished schedule that has the cadence's scans, and otherwise started as this timeline."""
    limits, sites_m, tracks = timeline.tables.limits, timeline.tables.antennas.site_itrs_m.copy(), even.tracks
    sites_m[list(setting.in_orbit)] = EARTH_RADIUS_M, 0, 0  # any place serves, since they join no satellite scan
    on_satellite = limits.is_satellite[tracks.target]
    of_quasars = _members(tracks[~on_satellite], len(sites_m)).astype(float)
    observations = np.tril(of_quasars.T @ of_quasars, -1) + 1e-9

    def costs(members: Bools) -> Floats:
        """The quasar observations that these stations are in."""
        return np.asarray(observations.sum() - np.vecdot(~members @ observations, ~members))

    paced = tracks[on_satellite & (tracks.scan >= len(timeline.kinds))]
    numbers, members = np.unique(paced.scan), _members(paced, len(sites_m))
    targets, starts_s = (column[numbers] for column in even.scan_starts())
    of_even = _Geometry(setting, sites_m, targets, starts_s).information(np.arange(len(numbers)), members)
    seen, budget = np.asarray(members.any(axis=0)), float(costs(members).sum())

    offers = Offers(timeline, GRID_S)
    satellites, columns = np.nonzero(offers.counts)
    targets, starts_s = np.array(offers.satellites)[satellites], offers.starts_s[columns]
    geometry, members = _Geometry(setting, sites_m, targets, starts_s), offers.able[satellites, columns]
    is_open = allowed_starts(timeline, offers.satellites, offers.starts_s)[satellites, columns]
    information, spent = np.zeros_like(of_even), 0.0
    while len(rows := np.flatnonzero(is_open & (costs(members) <= budget - spent))):
        # What is not placed yet is taken to be like the even cadence, so that the first scans have a goal.
        slope = _slope(information + (1 - spent / budget) * of_even, seen)
        row = rows[np.argmax(geometry.gains(rows, members[rows], slope) / costs(members[rows]))]
        target, start_s, kept = int(targets[row]), int(starts_s[row]), members[row]
        while True:  # leave out a station as long as the scan gains by it
            trials = np.vstack([kept, kept & ~np.eye(len(kept), dtype=bool)[kept]])
            trials = trials[[enough_stations_at(limits, target, start_s, np.flatnonzero(each)) for each in trials]]
            worths = geometry.gains(np.full(len(trials), row), trials, slope) / costs(trials)
            if not (best := int(worths.argmax())):
                break
            kept = trials[best]
        is_open[row] = False
        stations = np.flatnonzero(kept).tolist()
        if len(new := satellite_tracks(timeline, target, stations, start_s, weak_baselines, whole=True)):
            timeline.leeway_s[len(timeline.kinds)] = start_s - cadence.leeway_s, start_s + cadence.leeway_s
            timeline.add(new, ScanKind.STANDARD)
            observing = _members(new, len(sites_m))
            information += geometry.information(np.array([row]), observing)
            geometry.discount_near(row, observing[0])
            spent += float(costs(observing)[0])
            is_open &= allowed_starts(timeline, offers.satellites, offers.starts_s)[satellites, columns]
