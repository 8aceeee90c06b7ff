"""POST /v1/observations."""

from service import examples
from service.operation import Job, Operation, Parts
from service.reading import ReadOptions, read_observations
from service.schemas.base import Spec
from service.schemas.measured import ObservationsAnswer
from service.schemas.queries import ObservationsQuery
from service.schemas.units import Units
from service.work import answer_cost

FILE_FIELD = "A CSV, TSV or Excel (xlsx, xls) file of cumulative release over time."


def read_file(parts: Parts, query: Spec) -> Spec:
    return read_observations(parts["file"], ReadOptions(**query))


def _read(parts: Parts, query: Spec) -> Job:
    reading = read_file(parts, query)
    return Job.of({"units": Units(time=reading["time_unit"]).model_dump(), "reading": reading})


def _cost(spec: Spec, _budget: float) -> float:
    return answer_cost(3 * sum(len(each["times"]) for each in spec["reading"]["observations"]), "/file")


OPERATION = Operation(
    path="/v1/observations",
    summary="Read a laboratory file",
    description="Reads release curves from a file as it was saved, and says how it read them. Where the file is "
    "ambiguous it refuses, naming the query parameter that settles it.",
    request=None,
    answer=ObservationsAnswer,
    query=ObservationsQuery,
    uploads={"file": FILE_FIELD},
    read=_read,
    compute=lambda spec, _budget: spec["reading"] | {"warnings": []},
    cost=_cost,
    examples=examples.OBSERVATIONS,
)
