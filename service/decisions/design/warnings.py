"""Says which window is missed, and what is in the way."""

from collections.abc import Iterator

import numpy as np

from service.capsule.family import Family
from service.decisions.design.schemas import AchievedTarget
from service.operation.answers import Caution
from solver.arrays import Floats, Mask


def about_windows(targets: list[AchievedTarget]) -> Iterator[Caution]:
    for index, target in enumerate(targets):
        if target["met"]:
            continue
        below = target["achieved"] < target.get("min", -np.inf)
        edge, side, value = ("min", "below", target["min"]) if below else ("max", "above", target["max"])
        yield Caution(
            "window_missed",
            f"No design within the bounds meets every window. At time {target['time']:g} the nearest releases "
            f"{target['achieved']:.4g}, which is {-target['margin']:.3g} {side} this {edge} of {value:g}.",
            f"/targets/{index}/{edge}",
        )


def about_bounds(family: Family, values: Floats, binding: Mask) -> Iterator[Caution]:
    on_bound = np.argwhere(binding)
    for index, side in on_bound:
        edge = ("min", "max")[side]
        yield Caution(
            "bound_in_the_way",
            f"The nearest design has {family.parameters[index].path} at its {edge}, {values[index]:g}. "
            "Widen that bound if you can.",
            f"/parameters/{index}/{edge}",
        )
    if not len(on_bound):
        yield Caution(
            "no_bound_in_the_way",
            "No bound is in the way: the windows ask for a shape that these parameters cannot give. "
            "Widen the missed windows, or let another number vary.",
            "/targets",
        )
