"""What every answer holds, and what an error looks like."""

from service.schemas.base import Schema
from service.schemas.units import Units


class AnswerUnits(Units):
    """The request's units, all spelled out."""

    amount: str
    """Of amounts, which are per particle."""


class Caution(Schema):
    """Something that did not stop the answer, but deserves a look."""

    code: str
    """A fixed name for this kind of warning."""
    detail: str
    """What was noticed, and what to do."""
    pointer: str
    """A JSON Pointer into the request."""


class Envelope(Schema):
    units: AnswerUnits
    """Of every number in this answer."""
    warnings: list[Caution]
    """Empty when all looks usual."""
    version: str
    """Of the service."""
    parameter_hash: str
    """SHA-256 of the validated request, however it was written."""


class Fault(Schema):
    """One thing that is wrong."""

    pointer: str
    """A JSON Pointer into the request; for a query parameter or an upload, `/` and its name."""
    detail: str
    """What is wrong, and how to mend it."""


class Problem(Schema):
    """An error, after RFC 9457."""

    type: str
    """Always `about:blank`: the status tells the kind."""
    title: str
    """The name of the HTTP status."""
    status: int
    """The HTTP status."""
    detail: str
    """The first fault."""
    errors: list[Fault]
    """The faults found, 20 at most."""
