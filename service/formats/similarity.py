"""Two batches side by side, with f1 and f2."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from service.formats import Views
from service.formats.labels import percent, time_label
from service.formats.palette import BLUE, GREY, ORANGE
from service.formats.table import Table
from service.schemas.base import Answer, Spec

if TYPE_CHECKING:
    from service.formats.picture import Picture

_BATCHES = (("reference", BLUE, "o"), ("test", ORANGE, "s"))


def _table(_spec: Spec, answer: Answer) -> Table:
    table = {time_label(answer): answer["times_used"]}
    table |= {f"{batch} mean released fraction": answer[f"{batch}_mean"] for batch, _, _ in _BATCHES}
    table |= {factor: answer[factor] for factor in ("f1", "f2")}
    if bootstrap := answer.get("bootstrap"):
        level = percent(bootstrap["confidence"])
        table |= {f"{side} {level} limit of f2": bootstrap[side] for side in ("lower", "upper")}
    return table | {each["code"].replace("_", " "): each["met"] for each in answer["conditions"]}


def _draw(picture: Picture, spec: Spec, answer: Answer) -> None:
    (panel,) = picture.panels(4.6)
    title = f"f1 = {answer['f1']:.2f}; f2 = {_f2_text(answer['f2'])}"
    if bootstrap := answer.get("bootstrap"):
        limits = " to ".join(_f2_text(bootstrap[side]) for side in ("lower", "upper"))
        title += f" (bootstrap {percent(bootstrap['confidence'])} interval: {limits})"
    panel.axes.set_title(title)
    measured = [
        [np.concatenate([unit[field] for unit in spec[batch]]) for field in ("times", "released_fraction")]
        for batch, _, _ in _BATCHES
    ]
    times, fractions = np.hstack(measured)
    panel.time_axis(time_label(answer), times)
    panel.fraction_axis("released fraction", fractions)
    used = answer["times_used"]
    for (batch, colour, marker), (unit_times, values) in zip(_BATCHES, measured, strict=True):
        mean = answer[f"{batch}_mean"]
        panel.curve(used, mean, colour)
        panel.points(used, mean, colour, f"{batch} mean", marker=marker, markersize=7, markeredgecolor="white")
        label = f"{batch} units ({len(spec[batch]):,})"
        panel.points(unit_times, values, colour, label, marker="_", markersize=13, alpha=0.45, zorder=2)
    if times.max() > used[-1] * (1 + 1e-9):
        cutoff = panel.axes.axvline(used[-1], color=GREY, linestyle="--", linewidth=0.8, zorder=1)
        panel.list_in_legend(cutoff, "last time used")
    picture.notes += [f"{'Met' if each['met'] else 'Not met'}. {each['detail']}" for each in answer["conditions"]]


def _f2_text(f2: float) -> str:
    # Batches are judged by whether f2 reaches 50, so rounding must not carry it there.
    return f"{min(f2, 49.99) if f2 < 50 else f2:.2f}"


VIEWS = Views(_table, _draw)
