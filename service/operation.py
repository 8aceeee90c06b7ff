"""What a route declares, and the steps that take any route from bytes to bytes.

The HTTP endpoint and the command line both go through these steps, so they give the same answers.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from service import formats
from service.answers import enveloped, require_numbers, to_json
from service.conversion import refusing
from service.parsing import parameter_hash, parse_json, validate
from service.schemas.base import Answer, Schema, Spec
from service.work import require_within

# The body, under "body", or the fields of an upload.
Parts = Mapping[str, bytes]


class Job(NamedTuple):
    """A validated request and its hash."""

    spec: Spec
    digest: str

    @classmethod
    def of(cls, spec: Spec) -> "Job":
        return cls(spec, parameter_hash(spec))


class Reply(NamedTuple):
    body: bytes
    # The warnings' codes, for formats that have no place for them.
    warnings: str


@dataclass(frozen=True, kw_only=True, eq=False)
class Operation:
    """A POST route.

    Attributes:
        compute: gives the answer's own fields, and `warnings`.
        cost: estimates `compute`; see `service.work`. Both are told the work budget, for a search
            whose cost shows only as it goes, or a batch whose items are refused one by one.
        read: replaces the default of reading the body as JSON of the `request` schema.
        uploads: the multipart fields that it takes, and what each holds.
        examples: title and request, by name.
        views: its table and picture, if it has them.
    """

    path: str
    summary: str
    description: str
    request: type[Schema] | None
    answer: type[Schema]
    compute: Callable[[Spec, float], Answer]
    cost: Callable[[Spec, float], float]
    query: type[Schema]
    read: Callable[[Parts, Spec], Job] | None = None
    uploads: Mapping[str, str] = field(default_factory=dict)
    examples: Mapping[str, tuple[str, Any]] = field(default_factory=dict)
    views: formats.Views | None = None

    @property
    def name(self) -> str:
        return self.path.removeprefix("/v1/").replace("/", "_")

    def job(self, parts: Parts, query: Spec) -> Job:
        if self.read:
            return self.read(parts, query)
        if self.request is None:
            raise TypeError(f"{self.path} declares neither a request schema nor a reader.")
        return Job.of(validate(self.request, parse_json(parts["body"])))

    def admit(self, job: Job, form: str, budget: float) -> float:
        """The job's cost, if it is within `budget`."""
        cost = self.cost(job.spec, budget)
        require_within(budget, cost)
        return formats.cost_as(form, cost)

    def reply(self, job: Job, form: str, budget: float) -> Reply:
        with refusing(job.spec):
            answer = self.compute(job.spec, budget)
        require_numbers(answer)
        answer = enveloped(answer, job.spec["units"], job.digest)
        if form == "json" or self.views is None:
            return Reply(to_json(answer), "")
        codes = dict.fromkeys(warning["code"] for warning in answer["warnings"])
        return Reply(formats.render(self.views, form, job.spec, answer), ", ".join(codes))
