"""What a second costs: as much as each baseline has lately been earning in one."""

import math

import numpy as np

from satsked.planning.engine.search.state import Search
from satsked.support.arrays import Floats

MEMORY_CYCLES = 100
EVEN_SHARE = 0.2  # of the cost, which keeps the time of a baseline that has earned nothing from being free


class TimeCosts:
    """A running mean of what each baseline earns in a second, which keeps a search's scoring up to date."""

    def __init__(self, search: Search, factor: float) -> None:
        stations = len(search.tables.antennas)
        self._scoring, self._cycle_s, self._factor = search.scoring, search.options.cycle_s, factor
        self._lower = np.tri(stations)
        self._even = self._lower / self._lower.sum()
        self._earned = np.tril(self._scoring.screening_detection[:stations, :stations]) / 2
        self._seconds = 2.0 * self._cycle_s
        self.learn(np.zeros_like(self._earned), 0.0)

    def learn(self, earned: Floats, seconds: float) -> None:
        kept = math.exp(-seconds / (MEMORY_CYCLES * self._cycle_s))
        self._earned, self._seconds = kept * self._earned + earned, kept * self._seconds + seconds
        rates = np.maximum(self._lower * self._earned, 1e-9 * self._even) / self._seconds
        cost = self._factor * ((1 - EVEN_SHARE) * rates + EVEN_SHARE * rates.sum() * self._even)
        self._scoring.cost_per_s[: len(cost), : len(cost)] = cost

    def rate_detections(self) -> None:
        """Screen by what each baseline's detections have earned, drawn towards the mean where they are few."""
        earned, detections = np.tril(self._earned, -1).clip(0), np.triu(self._earned, 1).T.clip(0)
        mean = earned.sum() / max(detections.sum(), 1.0)
        score = np.tril((earned + 3 * mean) / (detections + 3), -1) + 1e-6
        self._scoring.screening_detection[: len(score), : len(score)] = score + score.T
