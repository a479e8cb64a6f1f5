"""The engine's windows beside a look at every second."""

import random
from dataclasses import replace

import numpy as np
import pytest

from dense_replay import Sky
from random_sessions import random_mask, random_setting
from satsked.analysis.sightlines import sightline_enu
from satsked.antennas.antenna import Antenna, Axis, Mount
from satsked.antennas.masks import mask_limits_deg
from satsked.model.rules import Rules, Spans, StationLimits, TargetLimits
from satsked.model.target import Quasar
from satsked.planning.engine.tables.tables import tabulate
from satsked.planning.engine.tables.windows import open_throughout
from satsked.sky.frames import azimuth_elevation_deg

AXES = Axis(12, 0, -270, 270), Axis(6, 0, 0, 90)
LONGEST_LOSS_S = 62  # a stride, and a second at each end


@pytest.mark.parametrize("seed", range(3))
def test_a_jagged_horizon_is_never_crossed_and_costs_at_most_a_stride_at_each_edge(seed):
    rng, setting = random.Random(seed), random_setting(seed, quasars=20)
    stations = tuple(
        replace(item, antenna=Antenna(Mount.AZEL, AXES, diameter_m=12.0, horizon_mask=random_mask(rng, 0, 360, 0, 50)))
        for item in setting.stations[:3]
    )
    quasars = tuple(target for target in setting.targets if isinstance(target, Quasar))
    rules = Rules(
        {item.name: Spans((StationLimits(),)) for item in stations},
        {item.name: Spans((TargetLimits(min_sun_deg=0),)) for item in quasars},
    )
    setting = replace(setting, duration_s=30_000, stations=stations, targets=quasars, rules=rules)
    windows, sky, t_s, behind_s = tabulate(setting)[0].windows, Sky(setting), np.arange(setting.duration_s + 1), 0
    for target, quasar in enumerate(quasars):
        found, path_m = open_throughout(windows, target, len(stations), t_s, t_s), sky.path_m(quasar, 0, t_s[-1])
        for station, is_open in zip(stations, found.T, strict=True):
            azimuth_deg, elevation_deg = azimuth_elevation_deg(sightline_enu(station, path_m))
            above_deg = elevation_deg - np.maximum(mask_limits_deg(station.antenna.horizon_mask, azimuth_deg), 5)
            assert (above_deg[is_open] > 0).all()
            doubtful = np.cumsum((above_deg < 0.02) | (elevation_deg > 89))
            near = doubtful.take(t_s + LONGEST_LOSS_S, mode="clip") - doubtful.take(t_s - LONGEST_LOSS_S, mode="clip")
            assert is_open[(near == 0) & (above_deg > 0.02)].all()
            behind_s += ((elevation_deg > 5) & (above_deg < 0)).sum()
    assert behind_s > 10_000
