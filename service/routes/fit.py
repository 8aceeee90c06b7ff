"""POST /v1/fit and /v1/fit/file."""

from dataclasses import replace

from service import examples, limits
from service.errors import Refusal
from service.formats.fit import VIEWS
from service.operation import Job, Operation, Parts
from service.parsing import parse_json, validate
from service.routes.observations import FILE_FIELD, read_file
from service.schemas.base import Answer, Spec
from service.schemas.measured import FitAnswer, FitRequest, FitSpec
from service.schemas.queries import FitFileQuery, FormatQuery
from service.units import UNITS
from service.work import answer_cost, search_cost


def _compute(spec: Spec, budget: float) -> Answer:
    # SciPy's optimisers load on first use.
    from service.fitting import fit_answer

    return fit_answer(spec, budget)


def _cost(spec: Spec, _budget: float) -> float:
    points = sum(len(observation["times"]) for observation in spec["observations"])
    if points > limits.FITTED_POINTS:
        detail = f"There are {points:,} points, and the limit is {limits.FITTED_POINTS:,}. Thin or average them."
        raise Refusal.at("/observations", detail)
    times = [time for observation in spec["observations"] for time in observation["times"]]
    return search_cost(spec, times, len(spec["parameters"])) + answer_cost(60 * points, "/observations")


def _read_upload(parts: Parts, query: Spec) -> Job:
    try:
        document = parse_json(parts["spec"])
    except Refusal as refusal:
        raise Refusal.at("/spec", refusal.faults[0].detail, refusal.status) from None
    spec = validate(FitSpec, document)
    reading = read_file(parts, query)
    notes, file_unit = list(reading["notes"]), reading["time_unit"]
    # Times are the only numbers of a spec in the time unit; if it has none to misread, the file's unit serves.
    if "time" not in document.get("units", {}) and "sampling" not in spec["medium"]:
        spec["units"]["time"] = file_unit
    observations, unit = reading["observations"], spec["units"]["time"]
    if unit != file_unit:
        notes.append(f"Times were converted from {file_unit} to {unit}, the time unit of the spec.")
        size, wanted = UNITS["time"][file_unit], UNITS["time"][unit]
        observations = [each | {"times": [time * size / wanted for time in each["times"]]} for each in observations]
    return Job.of(validate(FitRequest, spec | {"observations": observations}) | {"notes": notes})


OPERATION = Operation(
    path="/v1/fit",
    summary="Fit parameters to measurements",
    description="Finds the global least-squares optimum of any physical numbers, with profile-likelihood limits, "
    "and ranks the customary empirical equations beside it.",
    request=FitRequest,
    answer=FitAnswer,
    query=FormatQuery,
    compute=_compute,
    cost=_cost,
    examples=examples.FIT,
    views=VIEWS,
)
FILE_OPERATION = replace(
    OPERATION,
    path="/v1/fit/file",
    summary="Fit parameters to a laboratory file",
    description="Reads the file as /v1/observations does, and fits it as /v1/fit does.",
    request=None,
    query=FitFileQuery,
    uploads={
        "file": FILE_FIELD,
        "spec": "A request to /v1/fit without `observations`, as JSON text or a file.",
    },
    read=_read_upload,
    examples=examples.FIT_SPECS,
)
