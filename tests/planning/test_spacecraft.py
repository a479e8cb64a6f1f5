"""Telescopes in orbit as stations."""

import csv
import datetime as dt
import itertools
import os
import random
import re
from dataclasses import replace

import erfa
import numpy as np
import pytest
from scipy.spatial.transform import Rotation
from skyfield.api import EarthSatellite, load

from orbit_samples import tle_lines
from satsked import (
    InputError,
    ScheduleEditor,
    Times,
    check_schedule,
    formal_errors,
    load_schedule,
    oem_text,
    plan,
    statistics,
    write_schedule,
)
from satsked.analysis.observations import observations
from satsked.analysis.space import charts
from satsked.analysis.space.blockers import FREE, SPACE_RULES, blockers
from satsked.analysis.space.fringe_search import baseline_windows
from satsked.analysis.uv import uv_coverage
from satsked.model.rules import Rule
from satsked.orbits.estimate import OrbitEstimate
from satsked.orbits.kepler import KeplerOrbit
from satsked.orbits.table import TableOrbit
from satsked.planning.engine.best import imaging
from space_sessions import EARTH_KM, angles_deg, attitude, bhex, elevations_deg, moments, site_km, source_frame
from station_programs import drudg, run
from station_programs import observations as snap_observations

START = dt.datetime(2026, 4, 27, tzinfo=dt.UTC)
SEEDS = range(*map(int, os.environ.get("SATSKED_TEST_SEEDS", "10").split(":")))
CRAFT = "spacecraft.BHEX"
BARE = {f"{CRAFT}.cones": None, f"{CRAFT}.fewest_star_trackers": None}


def sound(session):
    schedule = plan(session).schedule
    assert [fault.message for fault in check_schedule(schedule).faults] == []
    return schedule


def tracks_in_orbit(schedule, name="BHEX"):
    return [(scan, track) for scan in schedule.scans for track in scan.tracks if track.station == name]


def with_craft(schedule, **changes):
    stations = tuple(
        replace(s, spacecraft=replace(s.spacecraft, **changes)) if s.spacecraft else s
        for s in schedule.setting.stations
    )
    return replace(schedule, setting=replace(schedule.setting, stations=stations))


@pytest.fixture(scope="module")
def day(tmp_path_factory):
    return sound(bhex(tmp_path_factory.mktemp("day"), hours=24))


def by_tle(folder, kind, values):
    lines = tle_lines(kind, epoch=START, node_deg=190.0)
    (folder / "one.tle").write_text("\n".join(lines))
    session = bhex(folder, {f"{CRAFT}.elements": None, f"{CRAFT}.orbits": "one.tle", **values}, hours=12)
    return session, EarthSatellite(*lines, ts=load.timescale())


def test_uv_points_agree_with_skyfield(tmp_path):
    session, satellite = by_tle(tmp_path, "medium", BARE)
    setting, uv = session.setting, uv_coverage(sound(session), "M87")
    times, (east, north, _) = moments(setting, uv.t_s), source_frame(setting.target_named["M87"])
    places_km = np.array(
        [
            satellite.at(times).position.km.T if s.spacecraft else site_km(s.position_itrs_m, times)
            for s in setting.stations
        ]
    )
    baselines_km = (
        places_km[uv.stations[:, 1], np.arange(len(times))] - places_km[uv.stations[:, 0], np.arange(len(times))]
    )
    # Ours are in the frame of date, which precession has turned about this source by 0.02°.
    off_km = np.hypot(baselines_km @ east - uv.u_km, baselines_km @ north - uv.v_km)
    assert np.hypot(uv.u_km, uv.v_km).max() > 20_000 and off_km.max() < 15
    assert np.hypot(uv.u_km, uv.v_km) == pytest.approx(np.hypot(baselines_km @ east, baselines_km @ north), abs=3)


@pytest.mark.parametrize("kind", ["low", "molniya"])
def test_occultations_agree_with_skyfield(tmp_path, kind):
    values = BARE | {f"{CRAFT}.min_sun_deg": 0, f"{CRAFT}.min_limb_deg": 0, f"{CRAFT}.downlinks": []}
    session, satellite = by_tle(tmp_path, kind, values)
    setting = session.setting
    (found,) = blockers(setting).values()
    r_km = satellite.at(moments(setting, (found.edges_s[:-1] + found.edges_s[1:]) / 2)).position.km.T
    hidden = np.array(
        [
            (r_km @ z < 0) & (np.linalg.norm(np.cross(r_km, z), axis=1) < EARTH_KM)
            for *_, z in map(source_frame, setting.targets)
        ]
    )
    assert hidden.sum() > 20 and ((found.verdicts == SPACE_RULES.index(Rule.LIMB)) != hidden).sum() <= 1


def random_values(rng):
    def cone(kind):
        keys = {"solar_panel": ["max_sun_deg"], "terminal": ["max_downlink_deg"]}.get(kind)
        limits = (
            {keys[0]: rng.uniform(70, 130)}
            if keys
            else {f"min_{body}_deg": rng.uniform(0, 45) for body in rng.sample(["sun", "moon", "limb"], 2)}
        )
        return {"kind": kind, "axis": [rng.gauss(0, 1) for _ in range(3)], **limits}

    has_recorder, e = rng.random() < 0.5, rng.choice([0, 0, 0.6])
    kinds = ["star_tracker"] * 2 + rng.sample(
        ["radiator", "solar_panel", "star_tracker" if has_recorder else "terminal"], 2
    )
    elements = {"semi_major_axis_km": rng.choice([7500, 12000, 26000]) / (1 - e), "eccentricity": e}
    elements |= {key: rng.uniform(0, 180) for key in ("inclination_deg", "node_deg", "mean_anomaly_deg")}
    values = {
        "elements": elements,
        "cones": list(map(cone, kinds)),
        "min_sun_deg": rng.choice([0, 40]),
        "min_moon_deg": rng.choice([0, 20]),
    }
    values |= {"slew_rate_deg_s": rng.choice([0.05, 1]), "fewest_star_trackers": rng.choice([1, 2])}
    values |= (
        {"recorder_gb": rng.choice([4000, 20000]), "downlink_mbps": rng.choice([2000, 20000, 90000])}
        if has_recorder
        else {}
    )
    others = {"start": START + dt.timedelta(days=rng.randrange(300)), "quasars.scan_s": rng.choice([60, 240])}
    return {f"{CRAFT}.{key}": value for key, value in values.items()} | others


def assert_rules_kept(schedule):
    """Each second of each track. The Sun and the Moon are ERFA's, and the orbit is ours."""
    setting = schedule.setting
    station, own = setting.station_named["BHEX"], tracks_in_orbit(schedule)
    craft, t_s = station.spacecraft, np.arange(0, setting.duration_s + 1)
    coarse = moments(setting, t_s[::60])
    r_km = craft.orbit.state_gcrs(Times.at(setting.start, t_s[::5]))[0] / 1e3

    def each_second(rows, step):
        return np.column_stack([np.interp(t_s, t_s[::step], column) for column in np.reshape(rows, (len(rows), -1)).T])

    r_km, au_km = each_second(r_km, 5), erfa.DAU / 1e3
    sun = each_second(-erfa.epv00(coarse.tt, 0)[0]["p"] * au_km, 60) - r_km
    moon = each_second(erfa.moon98(coarse.tt, 0)["p"] * au_km, 60) - r_km
    limb_deg, fine = np.degrees(np.arcsin(EARTH_KM / np.linalg.norm(r_km, axis=1))), moments(setting, t_s[::20])
    in_view = [
        each_second(elevations_deg(d.position_itrs_m, r_km[::20], fine), 20)[:, 0] > d.min_elevation_deg - 0.02
        for d in craft.downlinks
    ]
    to_ground = [each_second(site_km(d.position_itrs_m, fine), 20) - r_km for d in craft.downlinks]

    def is_clear(axis, limits, at):
        clear = angles_deg(axis, sun[at]) >= (limits.min_sun_deg or 0)
        clear &= angles_deg(axis, moon[at]) >= (limits.min_moon_deg or 0)
        clear &= limits.min_limb_deg is None or angles_deg(axis, -r_km[at]) - limb_deg[at] >= limits.min_limb_deg
        clear &= angles_deg(axis, sun[at]) <= (getattr(limits, "max_sun_deg", None) or 180)
        if reach_deg := getattr(limits, "max_downlink_deg", 180 * craft.is_live):
            clear &= np.any(
                [
                    seen[at] & (angles_deg(axis, to[at]) <= reach_deg)
                    for seen, to in zip(in_view, to_ground, strict=True)
                ],
                axis=0,
            )
        return clear

    bodies, recording = (
        [attitude(setting.target_named[scan.target], dict(scan.rolls_deg)["BHEX"]) for scan, _ in own],
        np.zeros(len(t_s)),
    )
    for body, (_, track) in zip(bodies, own, strict=True):
        at = slice(track.start_s, track.stop_s + 1)
        recording[track.start_s : track.stop_s] = setting.mode.bit_rate_bps / 8e9
        assert is_clear(body[:, 2], craft, at).all()
        trackers = sum(is_clear(body @ cone.axis, cone, at).astype(int) for cone in craft.cones_of("star_tracker"))
        assert trackers.min() >= craft.fewest_star_trackers
        assert all(is_clear(body @ cone.axis, cone, at).all() for cone in craft.cones if cone.kind != "star_tracker")
    for (first, (_, before)), (second, (_, after)) in itertools.pairwise(zip(bodies, own, strict=True)):
        turn_deg, axis = np.degrees(Rotation.from_matrix(first.T @ second).magnitude()), station.antenna.axes[0]
        assert after.start_s - before.stop_s >= turn_deg / axis.rate_deg_s + axis.settle_s * (turn_deg > 0.01)
    level_gb = 0.0
    for coming_gb, is_in_view in zip(recording, np.any(in_view, axis=0), strict=True) if craft.recorder_gb else ():
        level_gb = max(level_gb + coming_gb - is_in_view * craft.downlink_mbps / 8000, 0)
        assert level_gb <= craft.recorder_gb
    return len(own)


def test_the_example_keeps_every_rule_each_second_and_observes_both_black_holes(day):
    assert assert_rules_kept(day) > 100
    assert {scan.target for scan, _ in tracks_in_orbit(day)} == {"M87", "SGRA"}
    assert len({scan.rolls_deg for scan, _ in tracks_in_orbit(day)}) > 2


@pytest.mark.parametrize("seed", SEEDS)
def test_random_spacecraft_keep_every_rule_and_read_back(tmp_path, seed):
    session = bhex(tmp_path, random_values(random.Random(seed)), hours=4)
    planned = plan(session)
    schedule = planned.schedule
    assert assert_rules_kept(schedule) or any(remark.startswith("BHEX got no scans") for remark in planned.remarks)
    write_schedule(schedule, tmp_path / "out")
    back = load_schedule(tmp_path / "out" / "bhex.vex")
    assert back.scans == schedule.scans and back.setting.stations == schedule.setting.stations
    assert not check_schedule(back).faults


@pytest.mark.parametrize(
    ("changes", "rule"),
    [
        ({"min_sun_deg": 160}, Rule.SUN),
        ({"min_limb_deg": 60}, Rule.LIMB),
        ({"min_moon_deg": 100}, Rule.MOON),
        ({"fewest_star_trackers": 2}, Rule.STAR_TRACKER),
        ({"recorder_gb": 5000.0, "downlink_mbps": 100.0}, Rule.RECORDER_FULL),
        ({"max_delay_window_ns": 100.0}, Rule.SEARCH_WINDOW),
    ],
)
def test_the_check_finds_each_broken_rule(day, changes, rule):
    assert {(fault.rule, fault.station) for fault in check_schedule(with_craft(day, **changes)).faults} == {
        (rule, "BHEX")
    }


def test_the_check_replays_the_roll_and_the_downlink(day):
    turned = tuple(
        replace(scan, rolls_deg=tuple((name, roll + 180) for name, roll in scan.rolls_deg)) for scan in day.scans
    )
    assert {Rule.DOWNLINK, Rule.RADIATOR} <= {fault.rule for fault in check_schedule(replace(day, scans=turned)).faults}
    one = with_craft(day, cones=(), downlinks=day.setting.station_named["BHEX"].spacecraft.downlinks[:1])
    assert {fault.rule for fault in check_schedule(one).faults} == {Rule.DOWNLINK}
    (lost,) = (remark for remark in check_schedule(day).remarks if remark.kind == "lost-time")
    assert "3C84 (free 0.0%, Sun distance 100.0%)" in lost and "downlink" in lost and "Earth's limb" in lost


def test_an_edited_scan_takes_a_roll_that_fits(day):
    editor, (scan, _) = ScheduleEditor(day), tracks_in_orbit(day)[3]
    editor.drop_station(day.scans.index(scan), "SMT")
    assert not check_schedule(editor.schedule).faults and not editor.schedule.scans[day.scans.index(scan)].rolls_deg


def test_a_recorder_is_filled_and_emptied(tmp_path):
    values = BARE | {f"{CRAFT}.recorder_gb": 10000, f"{CRAFT}.downlinks": ["PERTH"]}
    slow, fast = (sound(bhex(tmp_path, values | {f"{CRAFT}.downlink_mbps": rate}, hours=24)) for rate in (1, 20000))
    recorded_gb = [next(s.data_gb for s in statistics(each).stations if s.name == "BHEX") for each in (slow, fast)]
    assert 8000 < recorded_gb[0] <= 10010 and recorded_gb[1] > 3 * 10000


def test_snr_to_space_stops_growing_at_the_coherence_time(day):
    seen, setting = observations(day), day.setting
    names = list(setting.station_named)
    row = np.flatnonzero(
        (seen.stations == [names.index("ALMA"), names.index("BHEX")]).all(axis=1) & (seen.target == 0)
    )[0]
    times = Times.at(setting.start, seen.tracks.scan_start_s[seen.scan[row]])
    baseline_m = (
        setting.in_orbit[names.index("BHEX")].orbit.state_gcrs(times)[0][0]
        - 1e3
        * site_km(setting.stations[0].position_itrs_m, moments(setting, [seen.tracks.scan_start_s[seen.scan[row]]]))[0]
    )
    waves = np.linalg.norm(np.cross(baseline_m, source_frame(setting.targets[0])[2])) * 230e9 / 299792458
    flux_jy = sum(
        jy * np.exp(-((np.pi * mas * erfa.DMAS2R * waves) ** 2) / (4 * np.log(2)))
        for jy, mas in ((0.6, 0.04), (0.08, 0.002))
    )
    assert seen.snr[row, 0] == pytest.approx(0.64 * flux_jy * np.sqrt(32.768e9 * 10 / (90 * 18000)), rel=2e-3)


def test_a_flux_model_that_ends_on_the_ground_is_named(tmp_path):
    values = {"sources": None, "antennas": None, "network": ["WETTZELL", "KOKEE", "BHEX"]}
    values |= {f"{CRAFT}.sefd_jy": {"X": 100, "S": 100}, "stations": None, "quasars": None, "priorities": None}
    values["mode"] = {"sample_rate_mhz": 16, "bits": 2, "bands": {"X": {"frequency_mhz": 8400, "channels": 8}}}
    (remark,) = (remark for remark in plan(bhex(tmp_path, values, hours=1)).remarks if remark.kind == "flux-reach")
    assert "counts as no detection" in remark and len(remark.subjects) > 5


def filled_cells(schedule, source):
    uv = uv_coverage(schedule, source)
    sign = np.where(uv.u_km < 0, -1, 1)
    return len(
        {tuple(cell) for cell in np.round(np.column_stack([uv.u_km, uv.v_km]) * sign[:, None] / 680)[uv.detected]}
    )


def test_the_uv_priority_fills_more_cells_at_both_efforts(tmp_path, monkeypatch):
    monkeypatch.setenv("SATSKED_WORKERS", "1")
    monkeypatch.setattr(imaging, "ROUNDS", 2)
    variants = {"priorities.uv_coverage": 0}, {}, {"engine.effort": "best"}
    schedules = [sound(bhex(tmp_path, values, hours=12)) for values in variants]
    without, fast, best = (
        sum(filled_cells(each, name) ** 0.5 for name in each.setting.target_named) for each in schedules
    )
    assert 1.05 * without < fast < best


def estimate_file(folder):
    """The example's orbit, with an error that grows from 1 m to 100 m along the track."""
    times = Times.at(START, np.arange(-600.0, 6 * 3600 + 700, 60))
    table = TableOrbit(times, *KeplerOrbit(START, 26564, 0.001, 90, 247.7, 0, 0).state_itrs(times))
    sigmas_m = np.linspace(1, 100, len(times))[:, None] * [1, 1, 1, 1e-4, 1e-4, 1e-4]
    orbit = OrbitEstimate.of(table, times, sigmas_m[:, :, None] ** 2 * np.eye(6))
    (folder / "estimate.oem").write_text(oem_text("BHEX", orbit, times))
    return {f"{CRAFT}.{key}": None for key in ("elements", "position_error_m", "velocity_error_m_s")} | {
        f"{CRAFT}.orbits": "estimate.oem"
    }


def test_an_estimate_gives_each_scan_its_windows_and_a_limit_ends_the_observing(tmp_path):
    values = estimate_file(tmp_path)
    free = sound(bhex(tmp_path, values))
    found = baseline_windows(free)
    start_s = np.array([free.scans[scan].start_s for scan in found.scan])
    sigma_m = 1 + 99 * (start_s + 600) / (6 * 3600 + 1260)
    assert found.windows.baseline_error_m == pytest.approx(sigma_m, rel=0.01)
    assert found.windows.delay_ns == pytest.approx(3 * np.sqrt((sigma_m / 0.299792458) ** 2 + 2 * 50**2), rel=0.01)
    limited = sound(bhex(tmp_path, values | {f"{CRAFT}.max_delay_window_ns": 500}))
    assert 450 < baseline_windows(limited).windows.delay_ns.max() <= 500 < found.windows.delay_ns.max()
    write_schedule(limited, tmp_path / "out")
    back = load_schedule(tmp_path / "out" / "bhex.vex")
    assert not check_schedule(back).faults
    assert baseline_windows(back).windows.delay_ns == pytest.approx(
        baseline_windows(limited).windows.delay_ns, rel=5e-3
    )


def test_a_pair_needs_no_ground(tmp_path):
    schedule = sound(bhex(tmp_path, hours=24, example="ehi"))
    assert sum(scan.stop_s - scan.start_s for scan in schedule.scans) > 18 * 3600
    names = {path.name for path in write_schedule(schedule, tmp_path).paths}
    assert {"ehi.vex", "ehi_E1.oem", "ehi_E2_pointing.csv"} <= names and "ehi.v2d" not in names
    assert load_schedule(tmp_path / "ehi.vex").scans == schedule.scans
    with pytest.raises(InputError, match="no observation"):
        formal_errors(schedule)


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"min_sun_deg": 179}, "Sun distance.*spacecraft's min_sun_deg"),
        ({"min_limb_deg": 170}, "Earth's limb|Sun distance"),
        (
            {
                "min_sun_deg": 0,
                "cones": [{"kind": "radiator", "axis": [1, 0, 0], "min_sun_deg": 180}],
                "fewest_star_trackers": None,
            },
            "radiator",
        ),
        ({"max_delay_window_ns": 1}, "search window"),
        ({"cones": None, "fewest_star_trackers": None, "recorder_gb": 1, "downlink_mbps": 5}, "recorder's capacity"),
        ({"sefd_jy": {"M": 1e9}}, "SNR"),
    ],
)
def test_a_telescope_that_can_never_observe_is_told_the_rule(tmp_path, values, said):
    remarks = plan(bhex(tmp_path, {f"{CRAFT}.{key}": value for key, value in values.items()}, hours=3)).remarks
    assert any(remark.startswith("BHEX got no scans") and re.search(said, remark) for remark in remarks), remarks


def test_a_pair_that_can_never_observe_is_told_the_rule(tmp_path):
    with pytest.raises(InputError, match="EHI-1 can never observe, because of the Sun distance"):
        plan(bhex(tmp_path, {"spacecraft.EHI-1.min_sun_deg": 179}, example="ehi"))


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({f"{CRAFT}.orbits": "a.oem"}, "either orbits or"),
        ({f"{CRAFT}.sefd_jy": {"X": 5}}, "no SEFD in band M"),
        ({f"{CRAFT}.downlink_mbps": 100}, "live downlink takes 100"),
        ({f"{CRAFT}.recorder_gb": 100}, "terminal limits only a live"),
        ({f"{CRAFT}.downlinks": ["PERHT"]}, "Did you mean PERTH"),
        (
            {f"{CRAFT}.position_error_m": None, f"{CRAFT}.velocity_error_m_s": None, f"{CRAFT}.max_rate_window_hz": 9},
            "needs the orbit's error",
        ),
        ({"antennas.ALMA.position_m": [2225.0, -5440.0, -2481.0]}, "Give it in metres"),
        ({"sources.M87.ra_deg": "noon"}, "12:30:49"),
    ],
)
def test_bad_keys_are_refused_with_their_line(tmp_path, values, said):
    with pytest.raises(InputError, match=rf"space\.toml, line \d+: .*{said}"):
        bhex(tmp_path, values)


def test_the_files(day, tmp_path):
    written = write_schedule(day, tmp_path)
    assert (tmp_path / "bhex.vex").read_text().count("site_type = earth_orbit") == 1
    assert {row.party: row.file for row in written.readiness}["BHEX"] == "bhex_Bh_pointing.csv"
    rows = list(csv.DictReader((tmp_path / "bhex_Bh_pointing.csv").read_text().splitlines()))
    assert [float(row["roll_deg"]) for row in rows if row["scan"]] == [
        scan.rolls_deg[0][1] for scan, _ in tracks_in_orbit(day)
    ]
    contacts = [(row["start_utc"], row["stop_utc"]) for row in rows if row["activity"] == "contact"]
    assert all(
        any(a <= row[end] <= b for a, b in contacts) for row in rows if row["scan"] for end in ("start_utc", "stop_utc")
    )
    again = bhex(tmp_path, {f"{CRAFT}.elements": None, f"{CRAFT}.orbits": "bhex_Bh.oem"}, hours=24).setting
    times = Times.at(START, np.arange(7.0, 86400, 997))
    assert "REF_FRAME = GCRF" in (tmp_path / "bhex_Bh.oem").read_text()
    assert np.abs(again.stations[-1].places_itrs_m(times) - day.setting.stations[-1].places_itrs_m(times)).max() < 0.05
    page = (tmp_path / "bhex.html").read_text(encoding="utf-8")
    assert all(title in page for title in ("The orbit of BHEX", "uv coverage of M87", "forbidden sky", "in a year"))


def test_station_software_takes_the_files(day, tmp_path):
    write_schedule(day, tmp_path / "out")
    for station in day.setting.on_ground.stations:
        for suffix in (".vex", ".skd"):
            snap, complaints = drudg(
                tmp_path / "out" / "stations" / f"bhex_{station.code}{suffix}", station.code, ".snp", tmp_path
            )
            assert not complaints and len(snap_observations(snap)) == len(tracks_in_orbit(day, station.name))
    status, output = run("SATSKED_VEX_PARSER", tmp_path / "out" / "bhex.vex", tmp_path / "parsed", ["bhex.vex"])
    assert status == 0 and "error" not in output.lower().replace("_error_", "")


def test_the_year_closes_a_source_for_the_half_in_which_the_sun_is_near(day):
    days, hours = charts.year_hours(day.setting, 8)
    sun = -erfa.epv00(2461157.5 + days + 0.5, 0)[0]["p"]
    near = angles_deg(sun, source_frame(day.setting.targets[0])[2]) < 90
    assert 22 < near.sum() < 31 and ((hours[:, 0, FREE] == 0) != near).sum() <= 2


def test_any_orbit_goes_on_by_its_elements():
    orbit, times = KeplerOrbit(START, 30000, 0.5, 63, 100, 270, 20), Times.at(START, [0, 30000, 86400])
    off_m = KeplerOrbit.through(orbit, START).position_itrs_m(times) - orbit.position_itrs_m(times)
    assert np.abs(off_m[0]).max() < 1 and np.abs(off_m).max() < 200e3


def test_the_precision_says_that_it_leaves_the_spacecraft_out(day):
    (remark,) = [remark for remark in formal_errors(day).remarks if remark.kind == "in-orbit-left-out"]
    assert "BHEX" in remark
