"""POST /v1/uncertainty."""

import numpy as np

from service import examples, limits
from service.cautions import Caution, as_answers, cautions_about
from service.conversion import point_count
from service.errors import Refusal
from service.formats.uncertainty import VIEWS
from service.operation import Operation
from service.parameters import Family, Parameter, parameters_of, uptake_caution
from service.routes.release import AUTOMATIC_TIMES
from service.schemas.base import Answer, Spec
from service.schemas.decisions import UncertaintyAnswer, UncertaintyRequest
from service.schemas.queries import FormatQuery
from service.work import Work, answer_cost
from solver import ranges

_FEW_SAMPLES = 256


def _samples(spec: Spec) -> int:
    return 1 << int(spec["samples"] - 1).bit_length()


def _compute(spec: Spec, budget: float) -> Answer:
    # SciPy's statistics load on first use.
    from solver.analysis.uncertainty import Distribution, draw, spread

    family = Family(spec, parameters_of(spec, "variations"), budget)
    times = family.convert.times(spec, family.nominal, AUTOMATIC_TIMES)
    seconds = ranges.TIME.grid("/times", family.convert.to_si(times, "time"))
    distributions = [
        Distribution(variation["distribution"], *_shape(variation, parameter, f"/variations/{index}"))
        for index, (variation, parameter) in enumerate(zip(spec["variations"], family.parameters, strict=True))
    ]
    samples = _samples(spec)
    with family.explaining():
        draws = draw(distributions, family.valid, samples, spec["seed"])
        result = spread(family.model(times), draws, spec["percentiles"])

    cautions = [*cautions_about(family.base, family.nominal, seconds), *uptake_caution(family.base)]
    if draws.rejected and (fault := family.last_fault):
        detail = (
            f"{draws.rejected} of {draws.rejected + samples} samples held a draw that makes no capsule, and were "
            "replaced: the results are for distributions cut off where the capsule stops being valid. "
            f"One fault was at {fault.path}: {fault.detail} A lognormal distribution never turns negative."
        )
        cautions.append(Caution("draws_rejected", "/variations", detail))
    if samples != spec["samples"]:
        detail = f"Sobol sequences need a power of 2, so {samples} samples were used."
        cautions.append(Caution("samples_rounded", "/samples", detail))
    if (rough := np.abs([result.first_order - 0.5, result.total - 0.5]).max(axis=(0, 1)) > 0.6).any():
        detail = (
            f"At {rough.sum()} time(s), from {times[rough].min():g}, an index lies well outside 0 to 1: a few "
            "extreme draws make nearly all the variance there. Disregard those indices, or use more samples."
        )
        cautions.append(Caution("indices_unreliable", "/samples", detail))
    if samples < _FEW_SAMPLES:
        detail = f"With under {_FEW_SAMPLES} samples the indices and the outer percentiles are rough. Use more."
        cautions.append(Caution("few_samples", "/samples", detail))
    return {
        "times": times,
        "percentiles": [
            {"percentile": percentile, "released_fraction": band}
            for percentile, band in zip(spec["percentiles"], result.bands, strict=True)
        ],
        "sensitivity": [
            {"path": parameter.path, "first_order": first_order, "total": total}
            for parameter, first_order, total in zip(family.parameters, result.first_order, result.total, strict=True)
        ],
        "samples": samples,
        "rejected_samples": draws.rejected,
        "warnings": as_answers(cautions),
    }


def _shape(variation: Spec, parameter: Parameter, pointer: str) -> tuple[float, float]:
    if "cv" not in variation:
        return variation["min"], variation["max"]
    if not parameter.given:
        raise Refusal.at(
            pointer,
            f"A cv varies around the formulation's value, and {parameter.path} is 0 or left out. "
            "Give it a value, or use a uniform distribution.",
        )
    return parameter.given, variation["cv"]


def _cost(spec: Spec, _budget: float) -> float:
    times, curves = (
        point_count(spec.get("times"), AUTOMATIC_TIMES),
        _samples(spec) * (len(spec["variations"]) + 2),
    )
    if curves * times > limits.SAMPLED_VALUES:
        raise Refusal.at(
            "/samples",
            f"samples x (variations + 2) x times is {curves * times:,}, and the limit is {limits.SAMPLED_VALUES:,}. "
            "Use fewer samples or times.",
        )
    work = Work.of(spec, spec.get("times", [1, 1e6]))
    rows = len(spec["percentiles"]) + 2 * len(spec["variations"])
    return 0.1 + work.overhead() + curves * work.solving(times) + answer_cost(rows * times, "/times")


OPERATION = Operation(
    path="/v1/uncertainty",
    summary="What variability does to release",
    description="Percentile bands of release, and Sobol indices that say which varying number causes the spread.",
    request=UncertaintyRequest,
    answer=UncertaintyAnswer,
    query=FormatQuery,
    compute=_compute,
    cost=_cost,
    examples=examples.UNCERTAINTY,
    views=VIEWS,
)
