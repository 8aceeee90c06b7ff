"""POST /v1/observations."""

from service.measurements.examples import EXAMPLES
from service.measurements.reading.options import ReadOptions
from service.measurements.reading.reader import read_observations
from service.measurements.schemas import ObservationsAnswer, Reading
from service.operation.answers import envelope
from service.operation.budget import answer_cost
from service.operation.declaration import Body, Job, Operation, Parts
from service.operation.parsing import parameter_hash
from service.operation.queries import NoQuery
from service.operation.units import Units

FILE_FIELD = "A CSV, TSV or Excel (xlsx, xls) file of cumulative release over time."


class ObservationsQuery(NoQuery, ReadOptions):
    pass


def _read(parts: Parts, query: ObservationsQuery) -> Job[Reading]:
    reading = read_observations(parts["file"], query)
    return Job(reading, parameter_hash({"units": Units(time=reading["time_unit"]), "reading": reading}))


def _compute(job: Job[Reading], _budget: float) -> ObservationsAnswer:
    return {**envelope(Units(time=job.request["time_unit"]), job.digest), **job.request}


def _cost(reading: Reading, _budget: float) -> float:
    return answer_cost(3 * sum(len(each["times"]) for each in reading["observations"]), "/file")


OPERATION = Operation(
    path="/v1/observations",
    summary="Read a laboratory file",
    description="Reads release curves from a file as it was saved, and says how it read them. Where the file is "
    "ambiguous it refuses, naming the query parameter that settles it.",
    answer=ObservationsAnswer,
    query=ObservationsQuery,
    body=Body(_read, uploads={"file": FILE_FIELD}),
    compute=_compute,
    cost=_cost,
    examples=EXAMPLES,
)
