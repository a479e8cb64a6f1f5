"""Seeded random sessions: networks, mounts, masks, dates, orbits, overrides, tag-along stations and fixed scans.

`random_rules` adds the rules that fewer sessions have.
"""

import datetime as dt
import random
from dataclasses import replace

import numpy as np

from rule_scenes import MODE, satellite, station_at
from satsked.antennas.antenna import Antenna, Axis, KeepOut, Mask, Mount, Sefd, SlowZone
from satsked.model.rules import Avoidance, Rules, Spans, StationLimits, TargetLimits
from satsked.model.schedule import Scan, ScanKind, Setting, Track
from satsked.model.session import Calibrators, Engine, Session, Weights
from satsked.model.target import FluxComponents, FluxSteps, Gaussian, Quasar, Satellite
from satsked.orbits.kepler import KeplerOrbit
from satsked.planning.fixed import check_fixed_scans
from satsked.planning.passes import common_windows, observable_periods
from satsked.sky.frames import geodetic
from satsked.sky.times import Times

# Revolutions a day, and eccentricity.
ORBITS = [(15.5, 0.001), (12.8, 0.002), (6.4, 0.004), (1.7, 0.0), (1.0027, 0.0002), (2.006, 0.72)]
LEAP_SECOND = dt.datetime(2016, 12, 31, 23, 30, tzinfo=dt.UTC)


def random_mask(rng, low_deg, high_deg, least_deg, most_deg):
    edges = (low_deg, *sorted(rng.uniform(low_deg, high_deg) for _ in range(rng.randint(1, 12))), high_deg)
    count = len(edges) - rng.randint(0, 1)  # one fewer makes steps
    return Mask(edges, tuple(least_deg + (most_deg - least_deg) * rng.random() ** 2 for _ in range(count)))


def random_antenna(rng):
    mount = rng.choice([*[Mount.AZEL] * 3, Mount.HADC, Mount.XYEW, Mount.XYNS])
    if mount == Mount.AZEL:
        low_deg = rng.uniform(-270, 300)
        limits = (low_deg, low_deg + rng.choice([300, 360, 1440, 450, 540, 540, 720, 760]))
        limits = (limits, (rng.uniform(0, 8), rng.choice([85, 88, 90, 90])))
    else:
        limits = [(-rng.uniform(60, 100), rng.uniform(60, 100)), (-rng.uniform(50, 90), rng.choice([76, 88, 90]))]
    axes = [Axis(rng.choice([0.3, 0.7, 2, 6, 12]), rng.choice([0, 3, 20]), *ends) for ends in limits]
    if rng.random() < 0.2:
        axes = [replace(a, slow_zones=(SlowZone(a.low_deg + 15, 0.5), SlowZone(a.high_deg - 10, 0.2))) for a in axes]
    own_mask = {Mount.AZEL: (0, 360, 0, 20), Mount.HADC: (-50, 80, 90, 40)}.get(mount, (-90, 90, -80, -30))
    return Antenna(
        mount,
        tuple(axes),
        diameter_m=12.0,
        horizon_mask=random_mask(rng, 0, 360, 0, rng.choice([10, 40])) if rng.random() < 0.6 else None,
        coordinate_mask=random_mask(rng, *own_mask) if rng.random() < 0.25 else None,
        keep_out=KeepOut(rng.uniform(0, 360), 42) if mount == Mount.AZEL and rng.random() < 0.2 else None,
    )


def _station(rng, name, latitude_deg, longitude_deg):
    station = station_at(name, min(max(latitude_deg, -89), 89), longitude_deg, random_antenna(rng))
    model = rng.choice([(1.0, 1.0, 0.0), (1.0, 0.93, 0.07), (0.5, 0.8, 0.2)])
    return replace(station, sefd={band: Sefd(rng.choice([400, 1500, 5000]), *model) for band in "XS"})


def _quasar(rng, name):
    jy = 0.2 * 25 ** rng.random()
    steps = FluxSteps((0.0, 2000.0, rng.choice([7000.0, 13000.0])), (jy, jy / 2))
    blob = FluxComponents((Gaussian(jy, rng.uniform(0.1, 1), rng.uniform(0.2, 1), rng.uniform(0, 180)),))
    dec_deg = float(np.degrees(np.arcsin(rng.uniform(-1, 1))))
    return Quasar(name, rng.uniform(0, 360), dec_deg, {band: rng.choice([steps, blob]) for band in "XS"})


def _satellite(rng, name, start):
    revolutions, eccentricity = rng.choice(ORBITS)
    angles_deg = rng.uniform(0, 100), rng.uniform(0, 360), rng.uniform(0, 360)
    if rng.random() < 0.7:
        return satellite(name, revolutions, eccentricity, *angles_deg, epoch=start)
    return Satellite(name, KeplerOrbit(start, 42241 / revolutions ** (2 / 3), eccentricity, *angles_deg, 0.0))


def random_spans(rng, duration_s, usual, overrides):
    if rng.random() < 0.6:
        return Spans((usual,))
    changes_s = tuple(sorted(rng.sample(range(1, duration_s), rng.randint(1, 4))))
    values = [replace(usual, **rng.choice(overrides)) if k % 2 else usual for k in range(len(changes_s) + 1)]
    return Spans(tuple(values), changes_s)


def _station_limits(rng, duration_s, may_tag):
    usual = StationLimits(
        min_elevation_deg=rng.choice([0, 5, 5, 15]),
        min_scan_s=rng.choice([10, 30, 45]),
        max_scan_s=rng.choice([60, 200, 600]),
        setup_s=rng.choice([0, 6]),
        preob_s=rng.choice([0, 2, 10]),
        sync_s=rng.choice([0, 3]),
        wrap_margin_deg=rng.choice([0, 5]),
        keyhole_deg=rng.choice([0, 0, 8]),
        tag_along=may_tag and rng.random() < 0.25,
    )
    overrides = [{"available": False}] * 3 + [{"min_elevation_deg": 30}, {"wrap_margin_deg": 25}, {"keyhole_deg": 25}]
    overrides += [{"setup_s": 40}, {"min_scan_s": 55}, {"max_scan_s": 50}, {"tag_along": True}, {"sync_s": 8}]
    return random_spans(rng, duration_s, usual, overrides)


def _target_limits(rng, duration_s, target):
    usual = TargetLimits(rng.choice([2, 2, 3]), rng.choice([0, 300, 1800]), rng.choice([0, 4, 30]))
    usual = replace(usual, max_scans=rng.choice([None, None, 3]))
    if isinstance(target, Satellite):
        length = rng.choice([{"scan_s": 20}, {"scan_s": 90}, {"scan_s": 300}, {"flux_jy": 0.5}])
        usual = replace(usual, weight=10.0, min_repeat_s=rng.choice([0, 300]), **length)
    overrides = [{"available": False}, {"min_sun_deg": 70}, {"min_stations": 4}, {"min_repeat_s": 2400}, {"scan_s": 70}]
    return random_spans(rng, duration_s, usual, overrides)


def random_setting(seed, quasars=60):
    """The network lies around a point that the first satellite passes over."""
    rng = random.Random(seed)
    start = dt.datetime(1995, 1, 1, tzinfo=dt.UTC) + dt.timedelta(seconds=rng.randrange(40 * 365 * 86400))
    start, duration_s = rng.choice([start] * 7 + [LEAP_SECOND]), rng.choice([1800, 3600, 7200])
    satellites = [_satellite(rng, f"SAT{k}", start) for k in range(rng.randint(1, 4))]
    overhead_m = satellites[0].orbit.position_itrs_m(Times.at(start, rng.uniform(0, duration_s)))[0]
    longitude_deg, latitude_deg = np.degrees(geodetic(overhead_m)[:2])
    spread_deg = rng.choice([1, 8, 35])
    stations = [
        _station(rng, f"SITE{k}", rng.gauss(latitude_deg, spread_deg), rng.gauss(longitude_deg, spread_deg))
        for k in range(rng.randint(3, 7))
    ]
    targets = [*(_quasar(rng, f"Q{k}") for k in range(quasars)), *satellites]
    rules = Rules(
        {station.name: _station_limits(rng, duration_s, may_tag=k > 1) for k, station in enumerate(stations)},
        {target.name: _target_limits(rng, duration_s, target) for target in targets},
        {"X": 20.0, "S": 15.0},
        rng.choice([None, None, 6]),
        Avoidance(tuple(satellites), rng.choice([2.0, 15.0])) if rng.random() < 0.3 else None,
    )
    return Setting("random", start, duration_s, tuple(stations), tuple(targets), MODE, rules)


def random_fixed_scans(setting, rng, tries):
    """Those of some random scans in common windows that work together. Stations may have their own times."""
    satellites = [target for target in setting.targets if isinstance(target, Satellite)]
    windows = [
        (each.name, window)
        for each in satellites
        for window in common_windows(setting, each, observable_periods(setting, each))
        if window.stop_s - window.start_s >= 40
    ]
    scans = ()
    for name, window in rng.choices(windows, k=tries) if windows else ():
        start_s = rng.randint(window.start_s, window.stop_s - 40)
        stop_s, stagger_s = min(start_s + rng.choice([40, 120, 500]), window.stop_s), rng.choice([0, 15])
        tracks = [Track(s, start_s + rng.randint(0, stagger_s), stop_s - stagger_s) for s in window.stations]
        more = (*scans, Scan(name, tuple(tracks), ScanKind.FIXED))
        scans = scans if check_fixed_scans(Session(setting, more)) else more
    return scans


def random_options(setting, seed):
    """A session of the setting, with options of the engine and as yet no fixed scans."""
    rng = random.Random(-seed - 1)
    flags = {key: rng.random() < 0.75 for key in ("subnets", "fill_in", "extend_into_idle", "weak_baselines")}
    return Session(
        setting,
        engine=Engine(seed=seed, min_scans_per_source=rng.choice([1, 1, 1, 2]), **flags),
        weights=Weights(udop=rng.choice([0.0, 0.0, 1.0])),
        calibrators=Calibrators(every_s=rng.choice([None, 1200]), bracket_fixed_scans=rng.random() < 0.5),
    )
