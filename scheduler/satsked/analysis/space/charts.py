"""The views of a station in orbit, for the window and the notes."""

import datetime as dt
from collections.abc import Iterable, Iterator
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from satsked.analysis.sightlines import directions_j2000
from satsked.analysis.space.blockers import FREE, SPACE_RULES, Blockers, blockers
from satsked.analysis.space.data_path import stored_gb
from satsked.analysis.space.surroundings import east_and_north
from satsked.analysis.uv import uv_coverage
from satsked.model.limits import StationLimits, TargetLimits
from satsked.model.rules import Rule, Rules, Spans
from satsked.model.schedule import Schedule, Setting
from satsked.model.target import Quasar
from satsked.orbits.kepler import KeplerOrbit
from satsked.sky.frames import EARTH_RADIUS_M, LIGHT_M_S, gcrs_to_itrs, itrs_to_enu, rotate_back
from satsked.sky.times import Times
from satsked.support.arrays import Bools, Floats
from satsked.support.charts import GREY, Chart, Series

YEAR_STEP_DAYS, _YEAR_CELL_S = 7, 1800
_SKY_STEP_DEG = 2.5
# Each rule keeps its colour from chart to chart. 0 is for what is observed or free, and GREY for what is at hand.
_COLOURS = {Rule.SUN: 1, Rule.LIMB: 2, Rule.DOWNLINK: 3, Rule.MOON: 4, Rule.STAR_TRACKER: 5, Rule.RADIATOR: 6}
_COLOURS |= {Rule.SOLAR_PANEL: 7, Rule.SEARCH_WINDOW: 8}


class Charted(NamedTuple):
    """The sources that are to be drawn, and what keeps each spacecraft from them."""

    setting: Setting  # with only those targets
    blockers: dict[int, Blockers]

    @classmethod
    def of(cls, setting: Setting, sources: Iterable[str]) -> "Charted":
        setting = replace(setting, targets=tuple(setting.target_named[source] for source in sources))
        return cls(setting, blockers(setting))

    def only(self, source: str) -> "Charted":
        rows = [list(self.setting.target_named).index(source)]
        found = {key: Blockers(own.edges_s, own.verdicts[rows], own.rolls[rows]) for key, own in self.blockers.items()}
        return Charted(replace(self.setting, targets=(self.setting.target_named[source],)), found)


def _by_verdict(verdicts: np.ndarray) -> Iterator[tuple[str, int, Bools]]:
    for verdict in np.unique(verdicts[verdicts != FREE]):
        rule = SPACE_RULES[verdict]
        yield f"lost: {rule}", _COLOURS.get(rule, 9), verdicts == verdict


def _middles(setting: Setting, found: Blockers) -> Times:
    return Times.at(setting.start, (found.edges_s[:-1] + found.edges_s[1:]) / 2)


def orbit_chart(schedule: Schedule, charted: Charted, station: int, source: str) -> Chart:
    """As the source sees it, so that the chart is also the baseline to the Earth's centre."""
    setting, of_each = charted.only(source)
    found, name = of_each[station], setting.stations[station].name
    t_s, (east, north) = found.edges_s[:-1], east_and_north(directions_j2000(setting.targets)[0])
    r_km = setting.in_orbit[station].orbit.state_gcrs(_middles(setting, found))[0] / 1e3
    observing = np.zeros(len(t_s), bool)
    for track in (t for scan in schedule.scans if scan.target == source for t in scan.tracks if t.station == name):
        observing |= (track.start_s < found.edges_s[1:]) & (t_s < track.stop_s)
    around, x_km, y_km = np.linspace(0, 2 * np.pi, 91), r_km @ east, r_km @ north
    series = [
        Series("the Earth", EARTH_RADIUS_M / 1e3 * np.cos(around), EARTH_RADIUS_M / 1e3 * np.sin(around), colour=GREY)
    ]
    parts = [("", GREY, found.verdicts[0] == FREE), *_by_verdict(found.verdicts[0]), ("observing", 0, observing)]
    series += [Series(label, x_km[own], y_km[own], "dots", colour, 4.0) for label, colour, own in parts if own.any()]
    return Chart("Orbit", f"The orbit of {name}, seen from {source}", "East, km", "North, km", series, "equal")


def _possible_baselines_m(setting: Setting, station: int, found: dict[int, Blockers]) -> tuple[Floats, np.ndarray]:
    """In the celestial frame, to every station that sees the source, with the verdict on this one at that time."""
    times, direction = _middles(setting, found[station]), directions_j2000(setting.targets)[0]
    to_itrs, own_m = gcrs_to_itrs(times), setting.stations[station].places_itrs_m(times)
    baselines_m, verdicts = [np.empty((0, 3))], [np.empty(0, int)]
    for index, other in enumerate(setting.stations):
        if other.spacecraft:
            sees = (found[index].verdicts[0] == FREE) | (found[station].verdicts[0] != FREE)
        else:
            cut_off = np.sin(np.radians(setting.rules.stations[other.name].at(0).min_elevation_deg))
            sees = rotate_back(to_itrs, itrs_to_enu(other.position_itrs_m)[2]) @ direction > cut_off
        if index != station:
            baselines_m.append(rotate_back(to_itrs, other.places_itrs_m(times) - own_m)[sees])
            verdicts.append(found[station].verdicts[0][sees])
    return np.concatenate(baselines_m), np.concatenate(verdicts)


def uv_chart(schedule: Schedule, charted: Charted, station: int, source: str) -> Chart:
    setting, of_each = charted.only(source)
    baselines_m, verdicts = _possible_baselines_m(setting, station, of_each)
    per_m = setting.target_mode(source, 0).highest_frequency_hz / LIGHT_M_S / 1e9
    u_m, v_m = (baselines_m @ axis for axis in east_and_north(directions_j2000(setting.targets)[0]))
    parts = [("possible, and not scheduled", GREY, verdicts == FREE), *_by_verdict(verdicts)]
    points = [(label, colour, u_m[own], v_m[own]) for label, colour, own in parts]
    seen = uv_coverage(schedule, source)
    points.append(("detected", 0, 1e3 * seen.u_km[seen.detected], 1e3 * seen.v_km[seen.detected]))
    series = [
        Series(label, per_m * np.append(u, -u), per_m * np.append(v, -v), "dots", colour)
        for label, colour, u, v in points
        if len(u)
    ]
    title = f"uv coverage of {source}, and what the rules of {setting.stations[station].name} took away"
    return Chart("uv coverage", title, "u, Gλ", "v, Gλ", series, "equal")


def sky_chart(setting: Setting, station: int, t_s: int) -> Chart:
    """Where the antenna may not point at one moment, by any of its rules."""
    dec_deg, ra_deg = (grid.ravel() for grid in np.mgrid[-88.75:90:_SKY_STEP_DEG, 0:360:_SKY_STEP_DEG])  # type: ignore[misc]
    probes = tuple(
        Quasar(str(index), *place) for index, place in enumerate(zip(ra_deg.tolist(), dec_deg.tolist(), strict=True))
    )
    quasars, t_s = (
        [item for item in setting.targets if isinstance(item, Quasar)],
        min(max(t_s, 0), setting.duration_s - 1),
    )
    moment = _moved(
        replace(setting, targets=probes), station, setting.moment(t_s), 1, quasars[0].name if quasars else None
    )
    verdicts = blockers(moment)[0].verdicts[:, 0]
    series = [
        Series(label.removeprefix("lost: "), ra_deg[own], dec_deg[own], "dots", colour, 5.5)
        for label, colour, own in _by_verdict(verdicts)
    ]
    places_deg = np.array([(item.ra_deg, item.dec_deg) for item in quasars]).reshape(-1, 2)
    series.append(Series("sources", places_deg[:, 0], places_deg[:, 1], "dots", 0, 10.0 if len(quasars) < 30 else 4.0))
    title = f"The forbidden sky of {setting.stations[station].name} at {setting.moment(t_s):%Y-%m-%d %H:%M} UTC"
    return Chart("Sky", title, "Right ascension, °", "Declination, °", series, y_range=(-90, 90))


def _moved(setting: Setting, station: int, start: dt.datetime, duration_s: int, like: str | None) -> Setting:
    """One spacecraft alone at another time, with only the rules of its geometry. All sources are `like` that one."""
    own = setting.stations[station]
    craft = replace(
        setting.in_orbit[station], max_delay_window_ns=None, max_rate_window_hz=None, max_acceleration_window_hz_s=None
    )
    sun_deg = setting.rules.targets[like].at(0).min_sun_deg if like else 0.0
    targets = dict.fromkeys((target.name for target in setting.targets), Spans((TargetLimits(min_sun_deg=sun_deg),)))
    rules = Rules({own.name: Spans((StationLimits(),))}, targets)
    return replace(setting, start=start, duration_s=duration_s, stations=(replace(own, spacecraft=craft),), rules=rules)


def year_hours(setting: Setting, station: int) -> tuple[Floats, Floats]:
    """Days from the start, and the hours (day, target, verdict) of each. The orbit goes on by its elements."""
    craft, days = setting.in_orbit[station], np.arange(0.0, 366, YEAR_STEP_DAYS)
    if not isinstance(craft.orbit, KeplerOrbit):
        craft = replace(craft, orbit=KeplerOrbit.through(craft.orbit, setting.start))
    flying = replace(setting, stations=(replace(setting.stations[station], spacecraft=craft),))
    edges_s = 86400 * days.astype(int)[:, None] + np.arange(0, 86401, _YEAR_CELL_S)
    moved = _moved(flying, 0, setting.start, int(edges_s.max()), setting.targets[0].name)
    verdicts = np.pad(blockers(moved, edges_s=edges_s.ravel())[0].verdicts, ((0, 0), (0, 1)))
    by_day = verdicts.reshape(-1, *edges_s.shape)[..., :-1, None]  # without the cell from one such day to the next
    return days, (by_day == np.arange(FREE + 1)).sum(axis=2).swapaxes(0, 1) * _YEAR_CELL_S / 3600


def year_chart(setting: Setting, station: int, source: str, year: tuple[Floats, Floats]) -> Chart:
    """`year` is what `year_hours` gives for this setting."""
    days, hours = year
    hours = hours[:, list(setting.target_named).index(source)]
    series = [
        Series(label, days, hours[:, own.argmax()], colour=colour)
        for label, colour, own in _by_verdict(np.arange(FREE))
        if hours[:, own.argmax()].any()
    ]
    series.append(Series("can be observed", days, hours[:, FREE], colour=0))
    title = f"When {setting.stations[station].name} can observe {source} in a year"
    return Chart("Year", title, f"Days from {setting.start:%Y-%m-%d}", "Hours a day", series, y_range=(0, 24))


def recorder_chart(schedule: Schedule, station: int) -> Chart:
    level_gb = stored_gb(schedule, station)[::30]
    series = [Series("", np.arange(len(level_gb)) / 120, level_gb, colour=0)]
    title, top_gb = (
        f"The recorder of {schedule.setting.stations[station].name}",
        schedule.setting.in_orbit[station].recorder_gb,
    )
    return Chart("Recorder", title, "Hours from the start", "Stored, GB", series, y_range=(0, top_gb or 1))
