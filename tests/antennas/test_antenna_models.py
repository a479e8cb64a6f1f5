"""Mounts, slews and keyholes against ERFA, dense sampling and figures worked by hand."""

import erfa
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from satsked.antennas.antenna import Antenna, Axis, KeepOut, Mask, Mount, SlowZone
from satsked.antennas.packed import pack
from satsked.antennas.pointing import axis_angles_deg, look, step_excess
from satsked.antennas.slew import slews_s
from satsked.antennas.wrap import sector_centre_deg, unwrapped_deg, wraps_of

LATITUDE_RAD = np.radians(-25.9)
AZIMUTH, ELEVATION = Axis(5.0, 8, 180, 720), Axis(1.0, 5, 5, 90)


def packed(mount=Mount.AZEL, axes=(AZIMUTH, ELEVATION), **more):
    return pack([Antenna(mount, axes, 12.0, **more)], [erfa.gd2gc(1, 0.5, LATITUDE_RAD, 0.0)])


def enu(azimuth_deg, elevation_deg):
    return erfa.s2c(np.radians(90 - azimuth_deg), np.radians(elevation_deg))


def slew_s(antennas, start, end):
    return slews_s(antennas, np.zeros(1), np.array([start]), np.array([end]))[0]


@given(st.floats(1, 359), st.floats(30, 89))
def test_hour_angle_and_declination_agree_with_erfa(azimuth_deg, elevation_deg):
    expected = np.degrees(erfa.ae2hd(np.radians(azimuth_deg), np.radians(elevation_deg), LATITUDE_RAD))
    antenna, sight = packed(Mount.HADC)[0], enu(azimuth_deg, elevation_deg)
    assert axis_angles_deg(antenna, sight) == pytest.approx(tuple(expected), abs=1e-6)
    assert look(antenna, *sight)[2:4] == pytest.approx(tuple(expected), abs=1e-6)


@pytest.mark.parametrize(("mount", "keyhole_azimuth_deg"), [(Mount.XYEW, 90), (Mount.XYNS, 0)])
def test_xy_mounts_have_their_keyholes_on_the_horizon(mount, keyhole_azimuth_deg):
    antenna = packed(mount)[0]
    assert axis_angles_deg(antenna, enu(keyhole_azimuth_deg, 10)) == pytest.approx((0, 80))


def test_a_slew_takes_the_slower_axis():
    assert slew_s(packed(), (200, 10), (300, 20)) == pytest.approx(8 + 20 + 1)
    assert slew_s(packed(), (200, 10), (201, 50)) == pytest.approx(5 + 40 + 1)
    assert slew_s(packed(), (200, 10), (201.25, 10)) == pytest.approx(8 + 1)  # never reaches full rate


def test_a_slow_zone_holds_only_towards_its_limit():
    antennas = packed(axes=(Axis(10.0, 0, -90, 450, (SlowZone(400, 2.0), SlowZone(420, 1.0))), Axis(9.0, 0, 5, 90)))
    assert slew_s(antennas, (300, 10), (430, 10)) == pytest.approx(10 + 10 + 10 + 1)
    assert slew_s(antennas, (430, 10), (300, 10)) == pytest.approx(13 + 1)


def test_a_slew_goes_over_the_keep_out_peak():
    plain, wary = packed(), packed(keep_out=KeepOut(192, 42))
    up_across_down_s = 2 * (5 + 33 + 1) + 84 / 5
    assert slew_s(wary, (480, 10), (630, 10)) == slew_s(wary, (630, 10), (480, 10)) == pytest.approx(up_across_down_s)
    for ends in (((480, 60), (630, 50)), ((250, 10), (480, 10))):
        assert slew_s(wary, *ends) == slew_s(plain, *ends)


@given(st.floats(0.002, 0.5), st.floats(0.05, 0.95))
def test_a_peak_of_the_azimuth_rate_between_two_samples_is_found(miss_deg, when):
    def sight(t_s):
        return erfa.pn(np.stack(np.broadcast_arrays(np.radians(t_s - when), np.radians(miss_deg), 1.0), -1))[1]

    antenna, t_s = packed()[0], np.linspace(0, 1, 20001)
    dense_deg_s = np.abs(np.diff(np.unwrap(axis_angles_deg(antenna, sight(t_s))[0], period=360))).max() / t_s[1]
    excess = step_excess(antenna, 5.0, look(antenna, *sight(0.0)), look(antenna, *sight(1.0)), 1.0)
    assert excess.first_rate_deg_s + AZIMUTH.rate_deg_s == pytest.approx(dense_deg_s, rel=0.01)


def test_a_narrow_mask_peak_between_two_samples_is_found_across_north():
    antenna = packed(horizon_mask=Mask((0, 0.1, 0.2, 360), (5, 30, 5)))[0]
    excess = step_excess(antenna, 5.0, look(antenna, *enu(359.7, 20)), look(antenna, *enu(0.5, 20)), 1.0)
    assert excess.mask_deg == pytest.approx(10)


@given(st.floats(-400, 400), st.floats(200, 1500), st.floats(0.001, 0.999))
def test_a_sector_names_the_turn_that_it_was_taken_from(low_deg, span_deg, share):
    antenna = Antenna(Mount.AZEL, (Axis(1, 0, low_deg, low_deg + span_deg), ELEVATION), 12.0)
    first_deg = low_deg + span_deg / 2 + min(span_deg, 720) * (share - 0.5)
    centre_deg = sector_centre_deg(antenna, *wraps_of(antenna, [first_deg]))
    assert unwrapped_deg(first_deg % 360, centre_deg) == pytest.approx(first_deg, abs=1e-6)
