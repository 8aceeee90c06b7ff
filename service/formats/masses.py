"""The mass in each layer over time."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np

from service.formats import Views
from service.formats.labels import shortened, time_label, with_unit
from service.formats.palette import BLACK, GREY, SERIES
from service.formats.selection import evenly
from service.formats.table import Table
from service.schemas.base import Answer, Spec

if TYPE_CHECKING:
    from service.formats.picture import Picture

_MOST_SHELLS = 60


def _table(_spec: Spec, answer: Answer) -> Table:
    # The index keeps apart layers of one name.
    amounts = {f"layer {index}: {each['name']}": each["mass"] for index, each in enumerate(answer["layers"])}
    for field in ("capsule", "released", "decayed", "medium", "initial_load", "reference_mass"):
        amounts[field.replace("_", " ")] = answer[field]
    return {time_label(answer): answer["times"]} | {
        with_unit(name, "amount", answer): amount for name, amount in amounts.items()
    }


def _draw(picture: Picture, _spec: Spec, answer: Answer) -> None:
    times, reference = answer["times"], answer["reference_mass"] or 1
    label = with_unit("mass", "amount", answer)
    if answer["reference_mass"]:
        label = "normalised mass"
        picture.notes.append(
            "Masses are divided by core volume × largest initial concentration: "
            f"{reference:.4g} {answer['units']['amount']}."
        )
    layers = [(shortened(each["name"]), each["mass"] / reference) for each in answer["layers"]]
    shells = [mass for _, mass in layers[1:]]
    if len(layers) <= len(SERIES):
        (panel,) = picture.panels(4.6)
    else:
        layers[1:] = [(f"all {len(shells)} shells", sum(shells))]
        panel, detail = picture.panels(3.4, 3.2)
        detail.time_axis(time_label(answer), times)
        detail.y_axis(label, *shells)
        drawn, colours = evenly(len(shells), _MOST_SHELLS), detail.ramp(len(shells))
        for index in drawn:
            detail.curve(times, shells[index], colours[index], linewidth=1)
        detail.ramp_key("shell, from the core outwards", 1, len(shells))
        every = len(drawn) == len(shells)
        detail.axes.set_title("Each shell" if every else f"{len(drawn)} of the {len(shells)} shells")

    totals = {"whole capsule": (answer["capsule"], BLACK, "--")} if shells else {}
    # While it absorbs, what the capsule has released only mirrors what it holds.
    for name, colour, dashes in (("released", GREY, "-"), ("decayed", GREY, "-.")):
        if np.max(answer[name]) > 0:
            totals[name] = (answer[name], colour, dashes)
    panel.time_axis(time_label(answer), times)
    panel.y_axis(label, *(mass for _, mass in layers), *(each[0] / reference for each in totals.values()))
    for (name, mass), colour in zip(layers, SERIES, strict=False):
        panel.curve(times, mass, colour, name)
    for name, (mass, colour, dashes) in totals.items():
        panel.curve(times, mass / reference, colour, name, linestyle=dashes, linewidth=1.2)


VIEWS = Views(_table, _draw)
