"""POST /v1/release. One formulation and many of one structure take the same path."""

import math
from collections.abc import Iterator

import numpy as np

import solver
from service import examples
from service.answers import require_numbers
from service.cautions import Caution, as_answers, cautions_about
from service.conversion import Converter, infinite_as_null, point_count
from service.formats.release import VIEWS
from service.operation import Operation
from service.schemas.base import Answer, Spec
from service.schemas.forward import ReleaseAnswer, ReleaseRequest
from service.schemas.queries import FormatQuery
from service.work import Work, answer_cost
from solver.arrays import Floats, anywhere

AUTOMATIC_TIMES = 101
VALUES_PER_TIME = 6


def release_answers(spec: Spec, times: Floats | None = None) -> list[Answer]:
    """An answer for each formulation in `spec`, whose numbers may be arrays.

    `times`, with a row for each, stands in for the spec's own.
    """
    convert = Converter(spec)
    formulation = convert.formulation(spec)
    if times is None:
        times = convert.times(spec, formulation, AUTOMATIC_TIMES)
    seconds = convert.to_si(times, "time")
    result = solver.release(formulation, seconds, milestones=spec["milestones"])
    cautions = [*cautions_about(spec, formulation, seconds), *_about_result(result, seconds)]

    def rows(values: Floats, kind: str) -> Floats:
        return convert.from_si(values, kind).reshape(formulation.batch_size or 1, -1)

    load, amount = rows(result.initial_load, "amount"), rows(result.released_amount, "amount")
    fraction, of_final = (
        rows(result.released_fraction, "fraction"),
        rows(result.fraction_of_final, "fraction"),
    )
    rate, final = rows(result.release_rate, "release_rate"), rows(result.final_released_fraction, "fraction")
    liquid = None if result.medium_concentration is None else rows(result.medium_concentration, "concentration")
    require_numbers([amount, liquid])
    bounded_rates = not anywhere(np.isinf(rate))
    by_member = zip(
        load[:, 0].tolist(),
        of_final[:, 0].tolist(),
        final[:, 0].tolist(),
        rows(result.milestone_times, "time").tolist(),
        strict=True,
    )
    return [
        {
            "times": times if times.ndim == 1 else times[member],
            "initial_load": initial_load,
            "released_amount": amount[member],
            "released_fraction": fraction[member] if initial_load else None,
            "fraction_of_final": None if math.isnan(first_of_final) else of_final[member],
            "release_rate": rate[member] if bounded_rates else infinite_as_null(rate[member]),
            "final_released_fraction": final_fraction if math.isfinite(final_fraction) else None,
            "medium_concentration": None if liquid is None else liquid[member],
            "milestones": [
                {"fraction": milestone, "time": None if time == math.inf else time}
                for milestone, time in zip(spec["milestones"], reached, strict=True)
            ],
            "warnings": as_answers(cautions, member) if cautions else [],
        }
        for member, (initial_load, first_of_final, final_fraction, reached) in enumerate(by_member)
    ]


def _about_result(result: solver.Release, times: Floats) -> Iterator[Caution]:
    if anywhere(endless := result.final_released_fraction == -np.inf):
        yield Caution(
            "endless_uptake",
            "/medium/initial_concentration",
            "The medium feeds the decay in the capsule for ever, so there is no final released fraction.",
            endless,
        )
    progress = result.fraction_of_final
    if times.shape[-1] > 2 and anywhere(early := np.abs(progress).max(axis=-1) < 1e-3):
        yield Caution(
            "times_miss_the_release",
            "/times",
            "Under 0.1 % of the release has happened by the last time. Check units.time and "
            "units.diffusivity, or leave times out to see the whole process.",
            early,
        )


def release_cost(spec: Spec) -> tuple[float, float]:
    """What one call costs, and what each formulation like this one adds."""
    milestones, count = len(spec["milestones"]), point_count(spec.get("times"), AUTOMATIC_TIMES)
    work = Work.of(spec, spec.get("times"), searching=milestones > 0)
    each = work.solving(count, 2) + answer_cost(VALUES_PER_TIME * count, "/times")
    return 2 * work.overhead(), each + (work.searching(milestones) if milestones else 0)


OPERATION = Operation(
    path="/v1/release",
    summary="Release curve",
    description="The released amount, fraction and rate over time, with the final value and milestone times.",
    request=ReleaseRequest,
    answer=ReleaseAnswer,
    query=FormatQuery,
    compute=lambda spec, _budget: release_answers(spec)[0],
    cost=lambda spec, _budget: sum(release_cost(spec)),
    examples=examples.RELEASE,
    views=VIEWS,
)
