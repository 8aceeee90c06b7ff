"""POST /v1/masses."""

import solver
from service.capsule.cost import Work
from service.capsule.examples import CURVES
from service.capsule.grids import count_of, times_for
from service.capsule.warnings import about_accuracy, about_capsule
from service.forward.masses.schemas import MassesAnswer, MassesRequest
from service.forward.masses.views import VIEWS
from service.forward.solved import solved
from service.operation.answers import envelope
from service.operation.budget import answer_cost
from service.operation.declaration import Job, Operation, json_body
from service.operation.encoding import from_si
from service.operation.queries import FormatQuery


def _compute(job: Job[MassesRequest], _budget: float) -> MassesAnswer:
    request = job.request
    capsule, si = request.to_si(), request.units.si
    times, seconds = times_for(request, si, capsule, inside=True)
    result = solver.masses(capsule, seconds)
    by_layer = zip(request.layer_names(), from_si(result.layers, si.amount), strict=True)
    return {
        **envelope(
            request.units,
            job.digest,
            [*about_capsule(request, capsule, seconds), *about_accuracy(result.error_estimate)],
        ),
        "times": times,
        "initial_load": result.initial_load / si.amount,
        "layers": [{"name": name, "mass": mass} for name, mass in by_layer],
        "capsule": from_si(result.capsule, si.amount),
        "undissolved": from_si(result.undissolved, si.amount),
        "released": from_si(result.released, si.amount),
        "decayed": from_si(result.decayed, si.amount),
        "medium": None if result.medium is None else from_si(result.medium, si.amount),
        "reference_mass": result.reference_mass / si.amount,
        **solved(result.error_estimate),
    }


def _cost(request: MassesRequest, _budget: float) -> float:
    work, curves, count = Work.of(request, request.times), len(request.layers) + 5, count_of(request.times)
    return 2 * (work.overhead() + work.solving(count, curves)) + answer_cost(curves * count, "/times")


OPERATION = Operation(
    path="/v1/masses",
    summary="Mass in each layer",
    description="Where the drug of one particle is over time: in each layer, released, decayed, in the medium.",
    body=json_body(MassesRequest),
    answer=MassesAnswer,
    query=FormatQuery,
    compute=_compute,
    cost=_cost,
    to_lighten="Use fewer layers, sampling times or times.",
    examples=CURVES,
    views=VIEWS,
)
