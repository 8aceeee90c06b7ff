"""POST /v1/batch. Requests of one structure go through the solver together, as arrays."""

from collections import defaultdict
from collections.abc import Hashable
from typing import Annotated, Any

import numpy as np
import orjson
from pydantic import Field

import solver
from service import examples, limits
from service.answers import enveloped, to_json
from service.conversion import point_count, points, refusing
from service.errors import Refusal
from service.operation import Job, Operation, Parts
from service.parsing import parameter_hash, parse_json, validate
from service.routes.release import AUTOMATIC_TIMES, VALUES_PER_TIME, release_answers, release_cost
from service.schemas.base import Answer, Schema, Spec
from service.schemas.forward import BatchAnswer, BatchRequest, ReleaseRequest
from service.schemas.queries import NoQuery
from service.schemas.units import Units
from service.work import answer_cost, chunks, extremes, over_budget, size_class

_FAULTS_PER_ITEM = 3
_PER_ITEM = 5e-5


class _Unchecked(Schema):
    """The batch around its items, which are checked one by one."""

    requests: Annotated[list[Any], Field(min_length=1, max_length=limits.BATCH_REQUESTS, exclude=True)]


def _read(parts: Parts, _: Spec) -> Job:
    document = parse_json(parts["body"])
    validate(_Unchecked, document)
    items: list[Job | Answer] = []
    groups: dict[Hashable, list[int]] = defaultdict(list)
    for index, request in enumerate(document["requests"]):
        try:
            job = Job.of(validate(ReleaseRequest, request, _FAULTS_PER_ITEM))
        except Refusal as refusal:
            items.append({"error": refusal.problem()})
        else:
            items.append(job)
            # An automatic grid is found for one formulation at a time.
            groups[_structure(job.spec) if "times" in job.spec else index].append(index)
    digest = parameter_hash([item.digest if isinstance(item, Job) else item for item in items])
    return Job({"units": Units().model_dump(), "items": items, "groups": list(groups.values())}, digest)


def _structure(spec: Spec) -> Hashable:
    """All that the members of one array must share."""
    medium, sizes = spec["medium"], spec.get("sizes", {})
    layers = [(*layer, *map(len, layer.get("initial_profile", {}).values())) for layer in spec["layers"]]
    return (
        tuple(spec["units"].values()),
        tuple(layers),
        (medium["kind"], *medium, *medium.get("sampling", {}).get("times", ())),
        tuple(
            (name, len(value) if type(value) is list else type(value) is str and value) for name, value in sizes.items()
        ),
        point_count(spec["times"], 0),
        size_class(spec),
        # Uptake is accurate relative to that at the array's last time, so that must be the member's own.
        medium["initial_concentration"] and (extremes(spec["times"])[1], spec["polymer_degradation_rate"]),
        tuple(spec["milestones"]),
    )


def _stacked(values: list[Any]) -> Any:
    """Values of one structure as one, with an array wherever their numbers differ."""
    first = values[0]
    if type(first) is str or values.count(first) == len(values):
        return first
    if type(first) is dict:
        return {key: first[key] if key == "times" else _stacked([value[key] for value in values]) for key in first}
    if type(first) is list:
        return [_stacked(list(column)) for column in zip(*values, strict=True)]
    return np.array(values)


def _answers(specs: list[Spec]) -> list[Answer]:
    """An answer or an error for each of `specs`, which share a structure."""
    if len(specs) == 1:
        try:
            with refusing(specs[0]):
                return release_answers(specs[0])
        except Refusal as refusal:
            return [{"error": refusal.problem()}]
    # One array makes it a batch even if the formulations are all alike.
    stacked = _stacked(specs) | {"burst_fraction": np.array([spec["burst_fraction"] for spec in specs])}
    grids = [spec["times"] for spec in specs]
    times = None if grids.count(grids[0]) == len(grids) else np.array([points(grid) for grid in grids])
    try:
        with np.errstate(over="ignore"):
            return release_answers(stacked, times)
    except (solver.SolverError, Refusal) as error:
        faulty = np.broadcast_to(getattr(error, "members", True), len(specs))
    sound = [spec for spec, bad in zip(specs, faulty, strict=True) if not bad]
    # Halving keeps the recursion shallow when every member fails in its own way.
    halves = [half for half in (sound[: len(sound) // 2], sound[len(sound) // 2 :]) if half]
    rest = iter([answer for half in halves for answer in _answers(half)])
    return [_answers([spec])[0] if bad else next(rest) for spec, bad in zip(specs, faulty, strict=True)]


def _compute(spec: Spec, budget: float) -> Answer:
    items = spec["items"]
    results = list(items)
    for group in spec["groups"]:
        overhead, each = release_cost(items[group[0]].spec)
        if overhead + each > budget:
            for index in group:
                results[index] = {"error": over_budget(budget, overhead + each).problem()}
            continue
        for chunk in chunks(len(group), each):
            jobs = [items[index] for index in group[chunk]]
            for index, job, answer in zip(group[chunk], jobs, _answers([job.spec for job in jobs]), strict=True):
                whole = answer if "error" in answer else enveloped(answer, job.spec["units"], job.digest)
                # Written at once, so that the chunk's arrays can go.
                results[index] = orjson.Fragment(to_json(whole))
    return {"results": results, "warnings": []}


def _cost(spec: Spec, budget: float) -> float:
    cost, values = _PER_ITEM * len(spec["items"]), 0
    for group in spec["groups"]:
        first = spec["items"][group[0]].spec
        overhead, each = release_cost(first)
        if overhead + each <= budget:
            cost += overhead + each * len(group)
            values += len(group) * VALUES_PER_TIME * point_count(first.get("times"), AUTOMATIC_TIMES)
    answer_cost(values, "/requests")
    return cost


OPERATION = Operation(
    path="/v1/batch",
    summary="Many release curves",
    description="Many release requests in one, solved together. A bad one gets its own error and spoils no other.",
    request=BatchRequest,
    answer=BatchAnswer,
    query=NoQuery,
    read=_read,
    compute=_compute,
    cost=_cost,
    examples=examples.BATCH,
)
