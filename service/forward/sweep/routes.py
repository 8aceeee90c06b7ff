"""POST /v1/sweep."""

from service.forward.sweep.answer import sweep_answer, sweep_cost
from service.forward.sweep.examples import EXAMPLES
from service.forward.sweep.schemas import SweepAnswer, SweepRequest
from service.forward.sweep.views import VIEWS
from service.operation.declaration import Operation, json_body
from service.operation.queries import FormatQuery

OPERATION = Operation(
    path="/v1/sweep",
    summary="Sweep some numbers",
    description="One formulation, and lists of values for any of its numbers: a release curve for each combination. "
    "This is the quickest way to many curves.",
    body=json_body(SweepRequest),
    answer=SweepAnswer,
    query=FormatQuery,
    compute=sweep_answer,
    cost=sweep_cost,
    to_lighten="Use fewer values, times, milestones, size classes or sampling times.",
    examples=EXAMPLES,
    views=VIEWS,
)
