"""The request and the answer."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field

from service.measurements.schemas import Observations
from service.operation import quotas
from service.operation.answers import Envelope, Numbers, Part
from service.operation.schema import NUMBER, Schema, Seed
from service.operation.units import Units


class SimilarityRequest(Schema):
    """Two batches, each a list of its units' curves."""

    units: Units = Field(default_factory=Units)
    """Default: SI. Only `time` matters here."""
    reference: Observations
    """One observation for each unit."""
    test: Observations
    """One observation for each unit."""
    cutoff: Literal["either", "both", "reference", "none"] = "either"
    """Whose mean must pass 85 % for that time to be the last one used."""
    resamples: Annotated[int, Field(ge=100, le=quotas.RESAMPLES), NUMBER] = 10_000
    """For the bootstrap."""
    seed: Seed = 0
    """The same seed gives the same interval."""


class Condition(Part):
    """A customary condition for the use of f2."""

    code: str
    """A fixed name for it."""
    met: bool
    """False also where the data cannot show it."""
    detail: str
    """The condition, and what was found."""


class Bootstrap(Part):
    """An interval for f2, from resampling the units of each batch."""

    estimator: str
    """What was computed for each resample."""
    method: str
    """How the interval was taken from them."""
    confidence: float
    """Its level."""
    lower: float
    """Its lower end."""
    upper: float
    """Its upper end."""
    resamples: int
    """How many were drawn."""
    seed: int
    """Of the draws."""


class SimilarityAnswer(Envelope):
    """The difference and similarity factors. They are figures, not a claim of regulatory compliance."""

    f1: float
    """100 sum|R - T| / sum R."""
    f2: float
    """100 - 25 log10(1 + mean (R - T)^2), with R and T the mean percentages."""
    times_used: Numbers
    """Common to all units, above 0, up to the cutoff [time unit]."""
    reference_mean: Numbers
    """The mean released fraction at those times."""
    test_mean: Numbers
    """The mean released fraction at those times."""
    conditions: list[Condition]
    """Each met or not."""
    bootstrap: NotRequired[Bootstrap]
    """Left out, with a warning, if a batch has a single curve."""
