"""A fit: its points, curve, band and residuals."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from service.capsule.paths import parameters_of
from service.fitting.schemas import FitAnswer, FitRequest, FittedObservation, FittedParameter
from service.operation.formats.labels import fraction_label, percent, shortened, time_label
from service.operation.formats.palette import BLACK, GREY, MARKERS, SERIES
from service.operation.formats.table import Columns
from service.operation.formats.views import Views
from solver.arrays import Floats

if TYPE_CHECKING:
    from service.operation.formats.picture import Picture

_MOST_ERROR_BARS = 500


def _table(request: FitRequest, answer: FitAnswer) -> Columns:
    fitted, level, fraction = answer["fitted"], percent(request.confidence), fraction_label(answer)
    table: Columns = {
        "observation": [each["name"] for each in fitted for _ in each["times"]],
        time_label(answer): _joined(fitted, "times"),
        f"measured {fraction}": _joined(fitted, "measured"),
        "sd": _deviations(request),
        f"fitted {fraction}": _joined(fitted, "curve"),
        f"lower {level} band": _joined(fitted, "lower"),
        f"upper {level} band": _joined(fitted, "upper"),
        "residual": _joined(fitted, "residuals"),
    }
    # Repeated on every row, so that the file stays one table with one unit to a column.
    for label, parameter in _labelled(request, answer).items():
        table[label] = parameter["value"]
        for side in ("lower", "upper"):
            table[f"{side} {level} limit of {label}"] = parameter[side]
    return table | {"rmse": answer["rmse"], "r squared": answer["r_squared"], "aicc": answer["aicc"]}


def _draw(picture: Picture, request: FitRequest, answer: FitAnswer) -> None:
    fitted, smooth, level = answer["fitted"], answer["smooth"], percent(request.confidence)
    times, measured, residuals = _joined(fitted, "times"), _joined(fitted, "measured"), _joined(fitted, "residuals")
    deviations = np.nan_to_num(_deviations(request)) * (len(times) <= _MOST_ERROR_BARS)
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
    below, above = smooth["lower"] - smooth["curve"], smooth["upper"] - smooth["curve"]
    beneath.y_axis("measured − fit", 1.1 * residuals, -1.1 * residuals, below, above)
    beneath.band(smooth["times"], below, above, GREY, None)
    beneath.axes.axhline(0, color=BLACK, linewidth=0.8)
    if len(fitted) > len(SERIES):
        name = f"{len(fitted):,} observations"
        fitted = [{**fitted[0], "name": name, "times": times, "measured": measured, "residuals": residuals}]
    # A cloud of points goes behind the curve, or it would hide it.
    style: dict[str, Any] = {"markersize": 2, "alpha": 0.4, "zorder": 1.5} if len(times) > 300 else {"alpha": 0.85}
    for each, colour, marker in zip(fitted, SERIES, MARKERS, strict=False):
        panel.points(each["times"], each["measured"], colour, shortened(each["name"]), marker=marker, **style)
        beneath.points(each["times"], each["residuals"], colour, marker=marker, **style)
    picture.figure.align_ylabels()
    for label, parameter in _labelled(request, answer).items():
        lower, upper = (
            "none" if limit is None else f"{limit:.4g}" for limit in (parameter["lower"], parameter["upper"])
        )
        picture.notes.append(
            f"{label} = {parameter['value']:.4g}; "
            f"{level} limits: {lower} and {upper}" + ("" if parameter["identifiable"] else "; not identifiable")
        )


def _labelled(request: FitRequest, answer: FitAnswer) -> dict[str, FittedParameter]:
    pairs = zip(parameters_of(request, request.parameters), answer["parameters"], strict=True)
    return {parameter.label(request.units): found for parameter, found in pairs}


def _joined(
    fitted: list[FittedObservation], field: Literal["times", "measured", "curve", "lower", "upper", "residuals"]
) -> Floats:
    return np.concatenate([each[field] for each in fitted])


def _deviations(request: FitRequest) -> Floats:
    """NaN where an observation has none."""
    return np.concatenate([each.sd or np.full(len(each.times), np.nan) for each in request.observations])


VIEWS = Views(_table, _draw)
