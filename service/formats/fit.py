"""A fit: its points, curve, band and residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import numpy as np

from service.formats import Views
from service.formats.labels import fraction_label, parameter_label, percent, shortened, time_label
from service.formats.palette import BLACK, GREY, MARKERS, SERIES
from service.formats.table import Table
from service.schemas.base import Answer, Spec
from solver.arrays import Floats

if TYPE_CHECKING:
    from service.formats.picture import Picture

_MOST_ERROR_BARS = 500


def _table(spec: Spec, answer: Answer) -> Table:
    fitted, level, fraction = answer["fitted"], percent(spec["confidence"]), fraction_label(answer)
    table = {
        "observation": [each["name"] for each in fitted for _ in each["times"]],
        time_label(answer): _joined(fitted, "times"),
        f"measured {fraction}": _joined(fitted, "measured"),
        "sd": _deviations(spec),
        f"fitted {fraction}": _joined(fitted, "curve"),
        f"lower {level} band": _joined(fitted, "lower"),
        f"upper {level} band": _joined(fitted, "upper"),
        "residual": _joined(fitted, "residuals"),
    }
    # Repeated on every row, so that the file stays one table with one unit to a column.
    for parameter in answer["parameters"]:
        table[parameter_label(parameter["path"], answer)] = parameter["value"]
        for side in ("lower", "upper"):
            table[parameter_label(parameter["path"], answer, f"{side} {level} limit of ")] = parameter[side]
    return table | {"rmse": answer["rmse"], "r squared": answer["r_squared"], "aicc": answer["aicc"]}


def _draw(picture: Picture, spec: Spec, answer: Answer) -> None:
    fitted, smooth, level = answer["fitted"], answer["smooth"], percent(spec["confidence"])
    times, measured, residuals = (_joined(fitted, field) for field in ("times", "measured", "residuals"))
    deviations = np.nan_to_num(_deviations(spec)) * (len(times) <= _MOST_ERROR_BARS)
    lows, highs, barred = measured - deviations, measured + deviations, deviations > 0

    panel, beneath = picture.panels(4.0, 1.9)
    panel.axes.set_title(f"{len(times):,} points; RMSE {answer['rmse']:.3g}; R² {answer['r_squared']:.5g}")
    panel.time_axis("", times, zoom=False)
    panel.fraction_axis(fraction_label(answer), lows, highs, smooth["lower"], smooth["upper"])
    panel.curve(smooth["times"], smooth["curve"], BLACK, "fit", linewidth=1.3)
    panel.band(smooth["times"], smooth["lower"], smooth["upper"], GREY, f"{level} confidence band")
    if barred.any():
        bars = panel.axes.vlines(times[barred], lows[barred], highs[barred], colors=GREY, linewidth=0.8)
        panel.list_in_legend(bars, "± sd")
    beneath.time_axis(time_label(answer), times, zoom=False)
    below, above = (smooth[side] - smooth["curve"] for side in ("lower", "upper"))
    beneath.y_axis("measured − fit", 1.1 * residuals, -1.1 * residuals, below, above)
    beneath.band(smooth["times"], below, above, GREY, None)
    beneath.axes.axhline(0, color=BLACK, linewidth=0.8)
    if len(fitted) > len(SERIES):
        name = f"{len(fitted):,} observations"
        fitted = [{"name": name, "times": times, "measured": measured, "residuals": residuals}]
    # A cloud of points goes behind the curve, or it would hide it.
    style: dict[str, Any] = {"markersize": 2, "alpha": 0.4, "zorder": 1.5} if len(times) > 300 else {"alpha": 0.85}
    for each, colour, marker in zip(fitted, SERIES, MARKERS, strict=False):
        panel.points(each["times"], each["measured"], colour, shortened(each["name"]), marker=marker, **style)
        beneath.points(each["times"], each["residuals"], colour, marker=marker, **style)
    picture.figure.align_ylabels()
    for parameter in answer["parameters"]:
        lower, upper = ("none" if parameter[side] is None else f"{parameter[side]:.4g}" for side in ("lower", "upper"))
        picture.notes.append(
            f"{parameter_label(parameter['path'], answer)} = {parameter['value']:.4g}; "
            f"{level} limits: {lower} and {upper}" + ("" if parameter["identifiable"] else "; not identifiable")
        )


def _joined(fitted: list[Answer], field: str) -> Floats:
    return np.concatenate([each[field] for each in fitted])


def _deviations(spec: Spec) -> Floats:
    """NaN where an observation has none."""
    return np.concatenate([each.get("sd", np.full(len(each["times"]), np.nan)) for each in spec["observations"]])


VIEWS = Views(_table, _draw)
