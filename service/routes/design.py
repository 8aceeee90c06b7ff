"""POST /v1/design."""

from collections.abc import Iterator

import numpy as np

from service import examples
from service.cautions import Caution, as_answers, cautions_about
from service.formats.design import VIEWS
from service.operation import Operation
from service.parameters import Family, parameters_of, uptake_caution
from service.schemas.base import Answer, Spec
from service.schemas.decisions import DesignAnswer, DesignRequest
from service.schemas.queries import FormatQuery
from service.work import search_cost
from solver.arrays import Floats, Mask

_STEP_BACK = 1e-3


def _compute(spec: Spec, budget: float) -> Answer:
    # SciPy's optimisers load on first use.
    from service.bounds import axes_of
    from solver.analysis.design import Windows, design
    from solver.analysis.space import Space

    family, targets = Family(spec, parameters_of(spec, "parameters"), budget), spec["targets"]
    times = family.convert.checked_times([target["time"] for target in targets], "/targets/{}/time")
    edges = (("min", -np.inf), ("max", np.inf))
    windows = Windows(*(np.array([target.get(edge, open_) for target in targets]) for edge, open_ in edges))
    last = times.max() or 1.0
    axes = axes_of(family, spec["parameters"], times.min(where=times > 0, initial=last), last, whole=True)
    model = family.model(times)
    with family.explaining():
        values = design(model, Space(axes), windows)

    achieved = model(values[None])[0]
    margins = np.minimum(achieved - windows.low, windows.high - achieved)
    formulation, fine = family.member(values.tolist()), family.fine_times(1.2 * times)
    cautions = [*_missed_windows(targets, achieved, margins), *uptake_caution(formulation)]
    if margins.min() < 0:
        bounds = np.array([axis[:2] for axis in axes])
        # A bound is in the way only if stepping back from it makes the miss worse.
        stepped_back = values + np.diag(_STEP_BACK * (bounds.mean(axis=1) - values))
        matters = ~(windows.clearances(model(stepped_back)).min(axis=1) > margins.min() - 1e-10)
        cautions += _bounds_in_the_way(family, values, (values[:, None] == bounds) & matters[:, None])
    seconds = family.convert.to_si(times, "time")
    cautions += cautions_about(formulation, family.convert.formulation(formulation), seconds, "/targets")
    return {
        "met": bool(margins.min() >= 0),
        "margin": margins.min(),
        "parameters": [
            {"path": parameter.path, "value": value} for parameter, value in zip(family.parameters, values, strict=True)
        ],
        "targets": [
            target | {"achieved": fraction, "margin": margin, "met": bool(margin >= 0)}
            for target, fraction, margin in zip(targets, achieved, margins, strict=True)
        ],
        "curve": {"times": fine, "released_fraction": family.model(fine)(values[None])[0]},
        "formulation": formulation,
        "warnings": as_answers(cautions),
    }


def _missed_windows(targets: list[Spec], achieved: Floats, margins: Floats) -> Iterator[Caution]:
    for index in np.flatnonzero(margins < 0):
        target, fraction = targets[index], achieved[index]
        edge, side = ("min", "below") if fraction < target.get("min", -np.inf) else ("max", "above")
        yield Caution(
            "window_missed",
            f"/targets/{index}/{edge}",
            f"No design within the bounds meets every window. At time {target['time']:g} the nearest releases "
            f"{fraction:.4g}, which is {-margins[index]:.3g} {side} this {edge} of {target[edge]:g}.",
        )


def _bounds_in_the_way(family: Family, values: Floats, binding: Mask) -> Iterator[Caution]:
    on_bound = np.argwhere(binding)
    for index, side in on_bound:
        edge = ("min", "max")[side]
        yield Caution(
            "bound_in_the_way",
            f"/parameters/{index}/{edge}",
            f"The nearest design has {family.parameters[index].path} at its {edge}, {values[index]:g}. "
            "Widen that bound if you can.",
        )
    if not len(on_bound):
        yield Caution(
            "no_bound_in_the_way",
            "/targets",
            "No bound is in the way: the windows ask for a shape that these parameters cannot give. "
            "Widen the missed windows, or let another number vary.",
        )


OPERATION = Operation(
    path="/v1/design",
    summary="Design to a specification",
    description="Chooses numbers of the formulation that put release inside given windows with the widest margin. "
    "If none can, it gives the nearest, and its warnings say which window and which bound are in the way.",
    request=DesignRequest,
    answer=DesignAnswer,
    query=FormatQuery,
    compute=_compute,
    cost=lambda spec, _budget: search_cost(
        spec, [target["time"] for target in spec["targets"]], len(spec["parameters"])
    ),
    examples=examples.DESIGN,
    views=VIEWS,
)
