"""Satellite scans at a cadence, nodding, and scans placed for the frame tie."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from skyfield.api import EarthSatellite, load
from skyfield.positionlib import position_of_radec
from skyfield.toposlib import ITRSPosition
from skyfield.units import Distance

from satsked import InputError, check_schedule, common_windows, observable_periods, plan
from satsked.analysis.observations import observations
from satsked.analysis.tie.session import TieModel
from satsked.model.schedule import ScanKind
from satsked.planning.campaign import frame_tie, repeated

GALILEO = '[satellites]\norbits = "builtin:galileo-nominal.tle"\n'
GENESIS = '[[satellites.planned]]\nname = "G"\nsemi_major_axis_km = 12378\ninclination_deg = 95.5\nnode_deg = 40\n'


def of_satellites(schedule):
    return [scan for scan in schedule.scans if hasattr(schedule.setting.target_named[scan.target], "orbit")]


@pytest.mark.parametrize(("effort", "every_s"), [("fast", 400), ("fast", 1500), ("best", 900)])
def test_with_a_satellite_always_up_the_scans_keep_the_cadence(planned, effort, every_s):
    result = planned(f'{GALILEO}every_s = {every_s}\n[engine]\neffort = "{effort}"\ntime_budget_s = 0.5', hours=2)
    starts_s = np.array([scan.start_s for scan in of_satellites(result.schedule)])
    assert len(starts_s) in (7200 // every_s, 7200 // every_s + 1)
    assert np.abs(starts_s - every_s * np.arange(len(starts_s))).max() <= 0.1 * every_s
    assert not [remark for remark in result.remarks if remark.kind == "cadence-missed"]


def test_every_pass_is_observed_from_its_start_to_its_end(planned):
    schedule = planned(f"[satellites]\nevery_s = 600\n{GENESIS}", hours=12).schedule
    setting, starts_s = schedule.setting, np.array([scan.start_s for scan in of_satellites(schedule)])
    assert 240 < np.diff(starts_s).min() < 600  # the repeat time gives way, as the session sets none
    satellite = setting.target_named["G"]
    windows = common_windows(setting, satellite, observable_periods(setting, satellite), 2)
    assert len(windows) > 2
    for window in windows:
        for t_s in range(int(window.start_s), int(window.stop_s) - 90, 60):
            assert np.abs(starts_s - t_s).min() <= 720


def test_a_repeat_time_that_the_session_sets_holds_and_is_named(planned):
    result = planned(f"[satellites]\nevery_s = 300\nmin_repeat_s = 1000\n{GENESIS}", hours=6)
    assert np.diff([scan.start_s for scan in of_satellites(result.schedule)]).min() >= 1000
    assert any("repeat time" in remark and "min_repeat_s" in remark.cure for remark in result.remarks)


def test_the_most_scans_end_the_cadence(planned):
    assert len(of_satellites(planned(f"{GALILEO}every_s = 300\nmax_total_scans = 4").schedule)) == 4


def distance_deg(setting, quasar, satellite, station, t_s):
    moment = load.timescale().from_datetime(setting.moment(t_s))
    site = ITRSPosition(Distance(m=setting.station_named[station].position_itrs_m))
    sight = (EarthSatellite(*setting.target_named[satellite].orbit.lines) - site).at(moment)
    source = setting.target_named[quasar]
    return sight.separation_from(position_of_radec(source.ra_deg / 15, source.dec_deg)).degrees


@pytest.mark.parametrize("runs", ["every_s = 3000\n", ""])
def test_nodding_alternates_the_satellite_with_quasars_near_it(planned, runs):
    # The quasars' own scans are longer than the calibrators', which must not matter.
    more = f"{GALILEO}{runs}nodding_cycle_s = 400\n[quasars]\nscan_s = 200\n[calibrators]\nscan_s = 90"
    schedule = planned(more, ["MATERA", "ONSALA60", "WETTZELL"], hours=1.5).schedule
    own = [scan for scan in schedule.scans if any(track.station == "WETTZELL" for track in scan.tracks)]
    places = [place for place, scan in enumerate(own) if scan in of_satellites(schedule)]
    assert len(places) == 6 if runs else len(places) >= 13
    pairs = [(a, b) for a, b in itertools.pairwise(places) if own[b].start_s - own[a].start_s < 600]
    assert len(pairs) == 4 if runs else len(pairs) >= 12
    for a, b in pairs:
        assert abs(own[b].start_s - own[a].start_s - 400) <= (0 if runs else 80)
    flanked = [a for a, b in pairs if b == a + 2 and own[a + 1].kind == ScanKind.CALIBRATOR]
    assert len(flanked) >= 0.75 * len(pairs)
    for a in flanked:
        assert distance_deg(schedule.setting, own[a + 1].target, own[a].target, "WETTZELL", own[a].stop_s) < 33


def test_one_quasar_between_two_fixed_scans_serves_both(planned):
    scans = "".join(
        f'[[scans]]\nsatellite = "NOMINAL-A4"\nstart = 2026-04-27T01:{minute}:00Z\nduration_s = 60\n'
        'stations = ["ONSALA60", "WETTZELL"]\n'
        for minute in (20, 24)
    )
    more = f"{GALILEO}automatic = false\n[calibrators]\nbracket_fixed_scans = true\nscan_s = 90\n{scans}"
    result = planned(more)
    kinds = [scan.kind for scan in result.schedule.scans if scan.kind in (ScanKind.FIXED, ScanKind.CALIBRATOR)]
    assert kinds == [ScanKind.CALIBRATOR, ScanKind.FIXED] * 2 + [ScanKind.CALIBRATOR]
    assert not [remark for remark in result.remarks if "No calibrator" in remark]


@pytest.mark.parametrize(
    ("keys", "words"),
    [("nodding_cycle_s = 50", "cannot hold 60 s"), ("nodding_cycle_s = 300\nevery_s = 600", "takes 900 s")],
)
def test_a_cadence_that_cannot_be_kept_is_refused_at_its_line(session, keys, words):
    with pytest.raises(InputError, match=rf"line \d+: .*{words}"):
        session(GALILEO + keys)


def test_aiming_at_the_tie_gains_for_as_many_quasar_observations(session):
    network = ["HART15M", "KOKEE", "MATERA", "NOTO", "NYALE13S", "ONSALA60", "RAEGSMAR", "WESTFORD", "WETTZELL"]
    more = f"[satellites]\nevery_s = 900\nmin_repeat_s = 120\n{GENESIS}[priorities]\ntie = 1\n"
    aimed = session(more + '[engine]\neffort = "best"\ntime_budget_s = 0.01', network, hours=24)
    even = replace(aimed, priorities=replace(aimed.priorities, tie=0.0))
    errors_mm, observations = [], []
    for each in (even, aimed):
        schedule = plan(each).schedule
        assert not check_schedule(schedule).faults
        errors_mm.append(frame_tie([schedule], TieModel(runs=0)).stages[-1].mean.by_satellites.formal_mm)
        quasar_scans = [scan for scan in schedule.scans if scan.target != "G"]
        observations.append(sum(len(scan.tracks) * (len(scan.tracks) - 1) // 2 for scan in quasar_scans))
    assert errors_mm[1] < 0.9 * errors_mm[0]
    assert observations[1] > 0.97 * observations[0]


def test_a_session_is_repeated_on_evenly_spread_days_with_new_seeds(session):
    first = session()
    sessions = repeated(first, weeks=2, per_week=3)
    assert [(each.setting.start - first.setting.start).days for each in sessions] == [0, 2, 4, 7, 9, 11]
    assert len({each.engine.seed for each in sessions}) == 6
    with pytest.raises(InputError, match="too long"):
        repeated(session(hours=30), weeks=1, per_week=7)


@pytest.mark.parametrize("placing", ["every_s = 600", "max_total_scans = 6\n[weights]\nudop = 1"])
def test_placed_satellite_scans_have_no_weak_baseline_where_the_session_bars_them(planned, placing):
    def weak_and_all(allowed):
        text = f"{GALILEO}flux_jy = 0.3\n{placing}\n[engine]\nweak_baselines = {allowed}"
        seen = observations(planned(text).schedule)
        detected = seen.detected[seen.tracks.scan_on_satellite[seen.scan]]
        return (~detected).sum(), len(detected)

    assert weak_and_all("true")[0] > 0
    weak, count = weak_and_all("false")
    assert weak == 0 < count
