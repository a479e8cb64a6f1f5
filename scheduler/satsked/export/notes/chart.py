"""A chart of lines and dots as SVG."""

import numpy as np

from satsked.export.notes.markup import Markup, figure, legend
from satsked.export.notes.svg import Drawing, round_above
from satsked.export.palette import category_colour
from satsked.support.arrays import Floats
from satsked.support.charts import Chart

_LEFT, _RIGHT, _TOP, _BOTTOM = 56, 24, 24, 40


def _ticks(low: float, high: float) -> Floats:
    step = next(
        step for step in 10.0 ** np.floor(np.log10(high - low)) * np.array([0.2, 0.5, 1, 2]) if high - low <= 7 * step
    )
    return step * np.arange(np.ceil(low / step), np.floor(high / step) + 1) + 0.0


def _ranges(chart: Chart) -> list[tuple[float, float]]:
    x, y = (np.concatenate([[0.0], *(getattr(series, axis) for series in chart.series)]) for axis in "xy")
    if chart.shape == "equal":
        reach = round_above(max(np.abs([x, y]).max(), 1e-9))
        return [(-reach, reach)] * 2
    return [(x.min(), max(x.max(), x.min() + 1e-9)), chart.y_range or (y.min(), y.max() + 1e-9)]


def chart_figure(chart: Chart, width: int = 520) -> Markup:
    across = width - _LEFT - _RIGHT
    high = across if chart.shape == "equal" else across // 2
    drawing, ((left, right), (bottom, top)) = Drawing(width, _TOP + high + _BOTTOM, chart.title), _ranges(chart)

    def x_px(x: Floats) -> Floats:
        return _LEFT + across * (x - left) / (right - left)

    def y_px(y: Floats) -> Floats:
        return _TOP + high * (top - y) / (top - bottom)

    for value, x in zip(ticks := _ticks(left, right), x_px(ticks), strict=True):
        drawing.grid_line(x, _TOP, x, _TOP + high)
        drawing.text(x, _TOP + high + 10, f"{value:,g}")
    for value, y in zip(ticks := _ticks(bottom, top), y_px(ticks), strict=True):
        drawing.grid_line(_LEFT, y, _LEFT + across, y)
        drawing.text(_LEFT - 5, y, f"{value:,g}", "end")
    drawing.text(_LEFT + across / 2, _TOP + high + 28, chart.x_label)
    drawing.text(0, 8, chart.y_label, "start")
    colours = [category_colour(chart.colour_of(index)) for index in range(len(chart.series))]
    for series, colour in zip(chart.series, colours, strict=True):
        if series.style == "dots":
            drawing.dots(x_px(series.x), y_px(series.y), colour, series.dot_px or 2.5)
        else:
            drawing.line(x_px(series.x), y_px(series.y), colour)
    named = [(series.name, colour) for series, colour in zip(chart.series, colours, strict=True) if series.name]
    return figure(chart.title, legend(named), drawing.finished())
