"""Seeded schedules of random visible targets. They need no engine, and keep no slew rule."""

from pathlib import Path

import numpy as np

from satsked.analysis.sightlines import directions_j2000, position_itrs_m
from satsked.loading.session import session_from_text
from satsked.model.schedule import Scan, Schedule, Track
from satsked.model.target import Quasar, Satellite
from satsked.sky.frames import gcrs_to_itrs, itrs_to_enu, unit
from satsked.sky.times import Times

EUROPE = ["MATERA", "NYALE13S", "ONSALA60", "RAEGSMAR", "WETTZELL"]
ATLANTIC = [*EUROPE, "WESTFORD", "HART15M", "KOKEE", "NOTO", "SEJONG"]


def setting_of(network, hours, satellites=(), more=""):
    text = f"""
        format = 1
        name = "random"
        start = 2026-01-02T00:00:00Z
        duration_h = {hours}
        network = {list(network)}
        [mode]
        name = "256-16(R1-R4)"
        min_snr = {{ X = 20, S = 15 }}
        {more}
    """
    if satellites:
        text += f'[satellites]\norbits = ["builtin:galileo-nominal.tle"]\nselect = {list(satellites)}\nscan_s = 60\n'
    return session_from_text(text, Path("random.toml")).setting


def random_schedule(setting, scans, seed=0, satellite_every=5):
    """Evenly spaced scans. Each is the best seen of a few random quasars, or at times of the satellites."""
    generator, step_s = np.random.default_rng(seed), setting.duration_s // scans
    times = Times.at(setting.start, step_s * np.arange(scans))
    quasars = [target for target in setting.targets if isinstance(target, Quasar)]
    satellites = [target for target in setting.targets if isinstance(target, Satellite)]
    sites = np.array([station.position_itrs_m for station in setting.stations])
    ups = np.array([itrs_to_enu(site)[2] for site in sites])
    far_m = 1e18 * directions_j2000(quasars)
    near_m = np.array([position_itrs_m(satellite, times) for satellite in satellites])
    made = []
    for index, to_itrs in enumerate(gcrs_to_itrs(times)):
        if satellites and index % satellite_every == 0:
            choice = generator.permutation(len(satellites))
            targets, r_m = [satellites[i] for i in choice], near_m[choice, index]
        else:
            choice = generator.integers(len(quasars), size=6)
            targets, r_m = [quasars[i] for i in choice], far_m[choice] @ to_itrs.T
        visible = np.vecdot(unit(r_m[:, None] - sites), ups) > 0.12
        best, start_s = visible.sum(axis=1).argmax(), index * step_s
        names = [station.name for station, sees in zip(setting.stations, visible[best], strict=True) if sees]
        if len(names) > 1:
            stops_s = start_s + generator.integers(step_s // 3, step_s // 2, len(names), endpoint=True)
            tracks = tuple(Track(name, start_s, int(stop_s)) for name, stop_s in zip(names, stops_s, strict=True))
            made.append(Scan(targets[best].name, tracks))
    return Schedule(setting, tuple(made))
