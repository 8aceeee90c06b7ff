"""Measured curves, as requests hold them and as files are read."""

from typing import Annotated, NotRequired, Self

from pydantic import Field, model_validator

from service.operation import quotas
from service.operation.answers import Envelope, Part, written_as
from service.operation.refusal import Refusal
from service.operation.schema import Name, NonNegative, Real, Schema, up_to

# Measurements scatter past 0 and 1, but not this far unless they are percentages.
_LARGEST_FRACTION = 3


class Observation(Schema):
    """One measured curve. Replicates are separate observations."""

    name: Name | None = None
    """Free text, echoed."""
    times: Annotated[list[NonNegative], up_to(quotas.GRID_POINTS)]
    """Of the measurements [time unit]."""
    released_fraction: Annotated[list[Real], up_to(quotas.GRID_POINTS)]
    """Cumulative, one for each time. It may stray below 0 or above 1 [0 to 1]."""
    sd: Annotated[list[NonNegative], up_to(quotas.GRID_POINTS)] | None = None
    """The standard deviation of each value [0 to 1]."""
    group: Name | None = None
    """One formulation under one condition. The curves of a group are replicates."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, values in (("released_fraction", self.released_fraction), ("sd", self.sd or [])):
            if values and len(values) != len(self.times):
                raise ValueError(f"There are {len(self.times)} times but {len(values)} of {name}. Give one for each.")
        return self


Observations = Annotated[list[Observation], Field(min_length=1, max_length=quotas.OBSERVATIONS)]


def require_fractions(observations: list[Observation], listed_at: str, otherwise: str = "") -> None:
    """`otherwise` says what to do with values that are neither fractions nor percentages."""
    for index, observation in enumerate(observations):
        for name, values in (("released_fraction", observation.released_fraction), ("sd", observation.sd or [0])):
            if (largest := max(map(abs, values))) > _LARGEST_FRACTION:
                detail = (
                    f"{name} reaches {largest:.3g}, so it is no fraction.{otherwise} If it is in "
                    "percent, divide it by 100."
                )
                raise Refusal.at(f"{listed_at}/{index}", detail)


class ReadObservation(Part):
    """An `Observation` as a file gave it, before any route has checked it."""

    name: str
    times: list[float]
    released_fraction: list[float]
    sd: NotRequired[list[float]]
    group: NotRequired[str]


class Reading(Part):
    time_unit: str
    """Of the observations' times."""
    observations: list[Annotated[ReadObservation, written_as(Observation)]]
    """One for each curve."""
    notes: list[str]
    """How the file was read, and what was skipped."""


class ObservationsAnswer(Envelope, Reading):
    """What a file holds, ready for /v1/fit or /v1/similarity."""
