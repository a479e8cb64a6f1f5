from pathlib import Path

import numpy as np
import pytest
import tomlkit

from od_scenarios import edited
from satsked.formats.orbits.files import read_satellites
from satsked.od.dynamics.elements import Elements
from satsked.od.dynamics.forces import ForceModel, Forces
from satsked.od.dynamics.propagator import propagate
from satsked.od.estimators.estimate import FinalState
from satsked.od.estimators.prediction import predict, state_before
from satsked.od.estimators.wander import Wander, likely_scale
from satsked.od.measurements.statistics import rms
from satsked.od.output import write_result
from satsked.od.run import run_scenario, scenario_from_text
from satsked.orbits.estimate import orbit_frame
from satsked.sky.times import Times

START = Times(59680, np.zeros(1))
BARE = {"solid_tides": False, "pole_tides": False, "ocean_tide_degree": 0, "planets": False, "sun_and_moon": False}
KEPLER = ForceModel(Forces(gravity_degree=0, reflectivity=0, drag_coefficient=0, **BARE), START)
CIRCLE = Elements(altitude_km=6000.0, inclination_deg=60.0).state(START)
RATE_RAD_S = np.linalg.norm(CIRCLE[3:]) / np.linalg.norm(CIRCLE[:3])


def local_variances(predicted):
    frame = orbit_frame(predicted.states_gcrs[:, :3], predicted.states_gcrs[:, 3:])
    return np.einsum("nij,njk,nik->ni", frame, predicted.covariances[:, :3, :3], frame)


def along_track(at):
    return orbit_frame(at.r_m, at.v_m_s)[:, 1, :, None]


def test_white_noise_grows_as_in_hills_equations():
    """The integrals of the squares of Hill's impulse responses, after whole revolutions."""
    t_s, noise_m_s = 2 * np.pi / RATE_RAD_S * np.array([1.0, 3.0]), 1e-6
    final = FinalState(
        KEPLER, START, CIRCLE, (), None, np.empty(0), np.zeros((6, 6)), lambda x: noise_m_s + 0 * x[:, 0]
    )
    scale = noise_m_s**2 * t_s / RATE_RAD_S**2
    expected = np.column_stack([6.5 * scale, (38 + 3 * (RATE_RAD_S * t_s) ** 2) * scale, 0.5 * scale])
    assert local_variances(predict("A", final, START.shifted(t_s))) == pytest.approx(expected, rel=1e-3)


def test_an_unknown_thrust_grows_with_the_square_of_the_time():
    t_s, covariance = 2 * np.pi / RATE_RAD_S * np.array([2.0, 4.0]), np.diag([0.0] * 6 + [1e-9**2])
    final = FinalState(KEPLER, START, CIRCLE, (), along_track, np.zeros(1), covariance)
    sigmas_m = np.sqrt(local_variances(predict("A", final, START.shifted(t_s)))[:, 1])
    assert sigmas_m == pytest.approx(1.5e-9 * t_s**2, rel=1e-3)


def test_thrusts_that_last_a_piece_each_add_their_variances():
    """A thrust a from 0 to T has moved the orbit by 3 a T (t − T / 2) at a time t, after whole revolutions."""
    piece_s = 2 * np.pi / RATE_RAD_S
    wander = Wander(lambda at: 1e-9 * along_track(at), piece_s, pieces=4)
    final = FinalState(KEPLER, START, CIRCLE, (), None, np.empty(0), np.zeros((6, 6)), wander=wander)
    by_piece_m = 3e-9 * piece_s**2 * np.array([2.5, 1.5, 0.5])
    expected_m2 = np.sum(by_piece_m**2) + by_piece_m.sum() ** 2 / 4
    assert local_variances(predict("A", final, START.shifted(3 * piece_s)))[0, 1] == pytest.approx(
        expected_m2, rel=1e-3
    )


@pytest.mark.parametrize(("true_scale", "noise", "expected"), [(0.05, 0.01, 0.05), (8.0, 0.5, 8.0), (0.05, 1e4, 1.0)])
def test_the_size_of_the_pieces_is_learned_where_the_data_show_it(true_scale, noise, expected):
    random, learned = np.random.default_rng(2), 1 / (1 + noise**2)
    values = learned * random.normal(0, np.hypot(true_scale, noise), 200)
    assert likely_scale(values, (1 - learned) * np.eye(200)) == pytest.approx(expected, rel=0.15)


def test_a_filters_prediction_is_as_far_off_as_it_says():
    """The filter knows the forces, so that only their noise and its own error are left."""
    forces = {"gravity_degree": 2, "acceleration_noise_m_s": 1e-5, **BARE}
    scenario = edited(duration_h=1, predict_h=6, truth=forces, filter=forces | {"omission_factor": 0})
    ratios = [run_scenario(scenario, seed).metrics["predicted_error_to_sigma"] for seed in range(6)]
    assert rms(np.array(ratios)) == pytest.approx(1, abs=0.3)


def test_the_files_reach_past_the_data(tmp_path, undrawn):
    scenario = edited(predict_h=5)
    result = run_scenario(scenario)
    write_result(scenario, result, tmp_path)
    times = Times.at(scenario.settings.start, [7200, 7 * 3600])
    oem, sp3 = (
        read_satellites(tmp_path / f"orbit-scout.{kind}", scenario.settings.start)[0] for kind in ("oem", "sp3")
    )
    at_end_m, ahead_m = np.sqrt(np.einsum("nii->n", oem.orbit.covariance_gcrs(times)[:, :3, :3]))
    assert ahead_m == pytest.approx(result.metrics["predicted_final_sigma_m"]) and ahead_m > 3 * at_end_m
    assert oem.orbit.data_end.datetimes() == times[0].datetimes() and sp3.orbit.covers(times).all()


def test_both_of_a_pair_are_predicted_and_their_baseline_has_windows():
    forces = {"gravity_degree": 8, "ocean_tide_degree": 0}
    changes = {
        "scored_h": 4,
        "margin_h": 1,
        "step_s": 120,
        "predict_h": 2,
        "truth": forces,
        "estimator": {"forces": forces},
    }
    result = run_scenario(scenario_from_text(tomlkit.dumps({"kind": "pair", **changes}), Path("pair.toml")))
    assert [np.ptp(orbit.times.tai_s) / 3600 for orbit in result.orbits] == [7, 7]
    assert result.metrics["predicted_rms_m"] < 5 * result.metrics["predicted_sigma_m"] < 5
    assert result.metrics["delay_window_ns"] == pytest.approx(3 * np.hypot(50, 50), rel=1e-3)
    assert result.metrics["coherence_s"] == pytest.approx(1 / (2 * np.pi * 690e9 * np.hypot(1e-13, 1e-13)), rel=0.01)


def test_a_real_orbit_stays_within_its_predicted_covariance(shared):
    text = 'kind = "orbit-fit"\norbit = "S6ACPOD22964.sp3"\nduration_h = 12\npredict_h = 12\nforces.gravity_degree = 70'
    metrics = run_scenario(scenario_from_text(text, shared / "data/od/fit.toml")).metrics
    assert 0.25 < metrics["predicted_error_to_sigma"] < 2 and metrics["predicted_rms_m"] < 3


@pytest.mark.parametrize("elements", [{"altitude_km": 500.0}, {"semi_major_axis_km": 26600.0, "eccentricity": 0.7}])
def test_going_back_undoes_going_forward(elements):
    forces = ForceModel(Forces(gravity_degree=4, ocean_tide_degree=0), START)
    first = Elements(inclination_deg=63.0, true_anomaly_deg=40.0, **elements).state(START)
    last = propagate(forces, START, first, 30_000).states(30_000)[0]
    assert state_before(forces, START.shifted(30_000), last, 30_000)[:3] == pytest.approx(first[:3], abs=0.5)
