"""The request and the answer."""

from typing import Annotated, Any

import orjson
from pydantic import Field

from service.forward.release.schemas import ReleaseAnswer, ReleaseRequest
from service.operation import quotas
from service.operation.answers import Envelope, Part, written_as
from service.operation.problem import Problem
from service.operation.schema import Schema


class BatchRequest(Schema):
    """Many release requests."""

    requests: Annotated[list[ReleaseRequest], Field(min_length=1, max_length=quotas.BATCH_REQUESTS)]
    """Each is checked and answered on its own."""


class UncheckedBatch(Schema):
    """The batch around its items, which are checked one by one."""

    requests: Annotated[list[Any], Field(min_length=1, max_length=quotas.BATCH_REQUESTS)]


class BatchFailure(Part):
    """A request of the batch that got no answer."""

    error: Problem
    """Its pointers start at that request."""


class BatchAnswer(Envelope):
    """The answers to a batch. Each has its own `units` and `warnings`; those here are the defaults."""

    results: list[Annotated[orjson.Fragment | BatchFailure, written_as(ReleaseAnswer | BatchFailure)]]
    """In the order asked."""
