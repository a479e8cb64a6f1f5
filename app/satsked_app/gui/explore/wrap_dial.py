"""The travel of a station's first axis as a spiral, with each turn in which it can point at the satellite."""

import itertools

import numpy as np
from numpy.typing import ArrayLike
from PySide6.QtCore import QRectF

from satsked.analysis.station_sky import first_axis_deg, look_deg, turns_within_travel
from satsked.antennas.antenna import Mount, Wrap
from satsked.antennas.wrap import wraps_of
from satsked.export.palette import FAULT, NEUTRAL, SATELLITE
from satsked.model.station import Station
from satsked.support.arrays import Floats
from satsked_app.gui.explore.curves import draft_path_m, positions_m
from satsked_app.gui.kit import theme
from satsked_app.gui.kit.plot import Plot
from satsked_app.gui.state.shared import State

_SECTORS = {Wrap.CCW: ("ccw", "#56b4e9"), Wrap.NEUTRAL: ("neutral", NEUTRAL), Wrap.CW: ("cw", "#cc79a7")}
_FIRST_AXES = {Mount.AZEL: "Cable wrap", Mount.HADC: "Hour angle", Mount.XYEW: "X axis", Mount.XYNS: "X axis"}
_INNER, _OUTER = 0.62, 0.95


def _on_spiral(station: Station, angle_deg: ArrayLike) -> tuple[Floats, Floats]:
    axis = station.antenna.axes[0]
    radius = _OUTER - (_OUTER - _INNER) * (axis.high_deg - np.asarray(angle_deg)) / max(
        axis.high_deg - axis.low_deg, 540
    )
    return radius * np.sin(np.radians(angle_deg)), radius * np.cos(np.radians(angle_deg))


class WrapDial(Plot):
    def __init__(self, state: State) -> None:
        super().__init__("Cable wrap")
        self.hide_axes()
        self.box.setAspectLocked()
        self.box.setMouseEnabled(False, False)
        self.state, self.layer, self.now = state, self.add_layer(), self.add_layer(cached=False)
        self.reading = ""
        self.box.sigResized.connect(self.reset_view)
        for changed in (state.course, state.station, state.problem):
            changed.subscribe(self.refresh)
        for moved in (state.cursor_s, state.draft):
            moved.subscribe(self.refresh_moving)

    def reset_view(self) -> None:
        self.box.setRange(QRectF(-1.2, -1.2, 2.4, 2.4), padding=0)

    def _station(self) -> tuple[Station, float] | None:
        """With its margin."""
        course, name = self.state.course.value, self.state.station.value
        if course is None or name not in course.setting.station_named:
            return None
        limits = course.setting.rules.stations[name].at(self.state.cursor_s.value)
        return course.setting.station_named[name], limits.wrap_margin_deg

    def redraw(self) -> None:
        self.set_message(self.state.why_no_course())
        self.layer.clear()
        self.set_heading("Cable wrap")
        if not (chosen := self._station()):
            return
        (station, margin_deg), colours, legend = chosen, theme.current(), []
        antenna, axis = station.antenna, station.antenna.axes[0]
        travel_deg = np.linspace(axis.low_deg, axis.high_deg, 400)
        wraps = dict(zip(travel_deg, wraps_of(antenna, travel_deg), strict=True))
        for wrap, run in itertools.groupby(travel_deg, wraps.__getitem__):
            self.layer.line(*_on_spiral(station, list(run)), _SECTORS[wrap][1], 7)
            legend.append(_SECTORS[wrap])
        for end_deg, inward in ((axis.low_deg, 1), (axis.high_deg, -1)):
            self.layer.line(*_on_spiral(station, end_deg + inward * np.linspace(0, margin_deg, 20)), FAULT, 7)
        for angle_deg, name in zip(
            (0, 90, 180, 270), "NESW" if antenna.mount == Mount.AZEL else ("0°", "90°", "", "-90°"), strict=True
        ):
            self.layer.text(
                1.11 * np.sin(np.radians(angle_deg)), 1.11 * np.cos(np.radians(angle_deg)), name, colours.muted
            )
        self.set_heading(_FIRST_AXES[antenna.mount], list(dict.fromkeys(legend)) if len(legend) > 1 else [])

    def redraw_moving(self) -> None:
        self.now.clear()
        course, colours, draft = self.state.course.value, theme.current(), self.state.draft.value
        if course is None or not (chosen := self._station()):
            return
        station, margin_deg = chosen
        if draft and station.name in draft.stations and len(path_m := draft_path_m(self.state)):
            for path_deg in turns_within_travel(station, first_axis_deg(station, path_m), margin_deg):
                self.now.line(*_on_spiral(station, path_deg), colours.text, 7)
        r_itrs_m, self.reading = positions_m(course, self.state.cursor_s.value), "Below the\nhorizon"
        if len(r_itrs_m) and look_deg(station, r_itrs_m)[1][0] > 0:
            angles_deg = [
                float(turn[0]) for turn in turns_within_travel(station, first_axis_deg(station, r_itrs_m), margin_deg)
            ]
            self.now.dots(*_on_spiral(station, angles_deg), SATELLITE, 15, colours.text, diamond=True)
            sector = {
                angle: _SECTORS[wrap][0] * (station.antenna.mount == Mount.AZEL)
                for angle, wrap in zip(angles_deg, wraps_of(station.antenna, angles_deg), strict=True)
            }
            self.reading = "\n".join(f"{angle:.0f}° {name}".strip() for angle, name in sector.items()) or "Out of reach"
        self.now.text(0, 0, f"{station.code}\n{self.reading}", colours.text)

    def describe(self, x: float, y: float) -> str:
        if not (chosen := self._station()):
            return ""
        axis = chosen[0].antenna.axes[0]
        return (
            f"{chosen[0].name} turns from {axis.low_deg:g}° to {axis.high_deg:g}° at {axis.rate_deg_s:.2g} °/s, "
            f"and keeps {chosen[1]:g}° clear of each end. A diamond marks each way to point at the satellite."
        )
