"""The release curve, with its milestones."""

from __future__ import annotations

from typing import TYPE_CHECKING

from service.formats import Views
from service.formats.labels import percent, time_label, with_unit
from service.formats.palette import BLACK, BLUE, GREY, ORANGE
from service.formats.table import Table
from service.schemas.base import Answer, Spec

if TYPE_CHECKING:
    from service.formats.panel import Panel
    from service.formats.picture import Picture

# As a share of the axes' height.
_LABEL_HEIGHT = 0.04


def _table(_spec: Spec, answer: Answer) -> Table:
    units = answer["units"]
    table = {
        time_label(answer): answer["times"],
        "released fraction": answer["released_fraction"],
        "fraction of final": answer["fraction_of_final"],
        with_unit("released amount", "amount", answer): answer["released_amount"],
        f"release rate ({units['amount']}/{units['time']})": answer["release_rate"],
    }
    if answer["medium_concentration"] is not None:
        table[with_unit("medium concentration", "concentration", answer)] = answer["medium_concentration"]
    return table


def _draw(picture: Picture, _spec: Spec, answer: Answer) -> None:
    (panel,) = picture.panels(4.6)
    panel.time_axis(time_label(answer), answer["times"])
    if (curve := answer["released_fraction"]) is not None:
        panel.fraction_axis("released fraction", curve)
    elif (curve := answer["fraction_of_final"]) is not None:
        panel.fraction_axis("fraction of final uptake", curve)
    else:
        curve = answer["released_amount"]
        panel.y_axis(with_unit("released amount", "amount", answer), curve)
    panel.curve(answer["times"], curve, BLUE)
    if unseen := _mark_milestones(panel, answer):
        picture.notes.append(f"Milestones not marked: {'; '.join(unseen)}.")
    if (final := answer["final_released_fraction"]) is not None and abs(final - 1) > 1e-6:
        panel.axes.axhline(final, color=GREY, linestyle="--", linewidth=1)
        picture.notes.append(f"The released fraction ends at {final:.6g}.")


def _mark_milestones(panel: Panel, answer: Answer) -> list[str]:
    """Gives the text of those that are off the axes, or too close to the one before."""
    unseen, last_label = [], -1.0
    for fraction, time in sorted({each["fraction"]: each["time"] for each in answer["milestones"]}.items()):
        if time is None:
            unseen.append(f"{percent(fraction)} never")
            continue
        text = f"{percent(fraction)} at {float(f'{time:.3g}'):g} {answer['units']['time']}"
        across, up = panel.shares(time, fraction)[0]
        if not (0 <= across <= 1 and max(0, last_label + _LABEL_HEIGHT) <= up <= 1):
            unseen.append(text)
            continue
        panel.points(time, fraction, BLACK, marker="D", markerfacecolor=ORANGE, markersize=6, zorder=4)
        # A rising curve leaves room below it to the right, and above it to the left.
        offset, side = ((9, -4 - 9 * up), "left") if across < 0.78 else ((-8, 5), "right")
        panel.axes.annotate(text, (time, fraction), offset, textcoords="offset points", ha=side, size=9)
        last_label = up
    return unseen


VIEWS = Views(_table, _draw)
