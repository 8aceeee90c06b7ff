"""POST /v1/masses."""

import solver
from service import examples
from service.cautions import as_answers, cautions_about
from service.conversion import Converter, point_count
from service.formats.masses import VIEWS
from service.operation import Operation
from service.routes.release import AUTOMATIC_TIMES
from service.schemas.base import Answer, Spec
from service.schemas.forward import MassesAnswer, MassesRequest
from service.schemas.queries import FormatQuery
from service.work import Work, answer_cost


def _compute(spec: Spec, _budget: float) -> Answer:
    convert = Converter(spec)
    capsule = convert.formulation(spec)
    times = convert.times(spec, capsule, AUTOMATIC_TIMES, inside=True)
    seconds = convert.to_si(times, "time")
    result = solver.masses(capsule, seconds)
    amounts: Answer = {
        name: None if value is None else convert.from_si(value, "amount") for name, value in vars(result).items()
    }
    by_layer = zip(spec["layers"], amounts["layers"], strict=True)
    return {
        "times": times,
        **amounts,
        "layers": [{"name": layer["name"], "mass": mass} for layer, mass in by_layer],
        "warnings": as_answers(cautions_about(spec, capsule, seconds)),
    }


def _cost(spec: Spec, _budget: float) -> float:
    work, curves = Work.of(spec, spec.get("times")), len(spec["layers"]) + 5
    count = point_count(spec.get("times"), AUTOMATIC_TIMES)
    return 2 * (work.overhead() + work.solving(count, curves)) + answer_cost(curves * count, "/times")


OPERATION = Operation(
    path="/v1/masses",
    summary="Mass in each layer",
    description="Where the drug of one particle is over time: in each layer, released, decayed, in the medium.",
    request=MassesRequest,
    answer=MassesAnswer,
    query=FormatQuery,
    compute=_compute,
    cost=_cost,
    examples=examples.CURVES,
    views=VIEWS,
)
