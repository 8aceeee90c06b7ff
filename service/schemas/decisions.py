"""Design to a specification, and variability."""

from typing import Annotated, Literal, Self

from pydantic import Field, field_validator, model_validator

from service import limits
from service.schemas.base import NUMBER, Fraction, NonNegative, Schema, Seed, up_to
from service.schemas.capsule import Formulation
from service.schemas.envelope import Envelope
from service.schemas.forward import ReleaseRequest
from service.schemas.measured import ParameterValue, PathTo

_USUAL_PERCENTILES = (5.0, 50.0, 95.0)


class DesignParameter(PathTo):
    """A number that the design may choose."""

    min: NonNegative
    """The least value to allow [the number's own unit]."""
    max: NonNegative
    """The greatest value to allow [the number's own unit]."""


class Target(Schema):
    """A window on the released fraction. Leave out one edge for "at least" or "at most"."""

    time: NonNegative
    """When it applies [time unit]."""
    min: Fraction | None = None
    """The least released fraction [0 to 1]."""
    max: Fraction | None = None
    """The greatest released fraction [0 to 1]."""

    @model_validator(mode="after")
    def _is_a_window(self) -> Self:
        if self.min is None and self.max is None:
            raise ValueError("Give min, max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise ValueError("min is above max. Swap them.")
        return self


class DesignRequest(Formulation):
    """A formulation, the numbers in it that are free, and the specification."""

    parameters: Annotated[list[DesignParameter], Field(min_length=1, max_length=limits.PARAMETERS)]
    """The numbers to choose."""
    targets: Annotated[list[Target], Field(min_length=1, max_length=limits.TARGETS)]
    """The windows to pass through."""


class AchievedTarget(Target):
    """A window, and where the design passes it."""

    achieved: float
    """The released fraction at that time."""
    margin: float
    """To the nearer edge, as a fraction; negative outside the window."""
    met: bool
    """Whether it is inside."""


class Curve(Schema):
    """A release curve on a fine grid, for plotting."""

    times: list[float]
    """Of the curve [time unit]."""
    released_fraction: list[float]
    """At each time."""


class DesignAnswer(Envelope):
    """The design with the widest margin, or else the least miss. Then `warnings` say what is in the way."""

    met: bool
    """Whether release is inside every window."""
    margin: float
    """The least of the targets' margins, as a fraction."""
    parameters: list[ParameterValue]
    """In the order asked."""
    targets: list[AchievedTarget]
    """In the order asked."""
    curve: Curve
    """Of this design."""
    formulation: Formulation
    """With the chosen values. With `times` added, it is a request to /v1/release."""


class Variation(PathTo):
    """How one number varies."""

    distribution: Literal["uniform", "loguniform", "normal", "lognormal"]
    """`uniform` and `loguniform` take `min` and `max`; `normal` and `lognormal` take `cv`."""
    min: NonNegative | None = None
    """The least value [the number's own unit]."""
    max: NonNegative | None = None
    """The greatest value [the number's own unit]."""
    cv: Annotated[float, Field(gt=0, le=100), NUMBER] | None = None
    """Standard deviation over mean: 0.1 is 10 %. The formulation's value is the mean of a normal
    distribution and the median of a log-normal one [no unit]."""

    @model_validator(mode="after")
    def _fits_its_distribution(self) -> Self:
        if not self.distribution.endswith("uniform"):
            if self.cv is None or self.min is not None or self.max is not None:
                raise ValueError(f"A {self.distribution} distribution takes cv, and neither min nor max.")
        elif self.min is None or self.max is None or self.cv is not None:
            raise ValueError(f"A {self.distribution} distribution takes min and max, and no cv.")
        elif self.min >= self.max:
            raise ValueError("min must be below max.")
        elif self.distribution == "loguniform" and self.min == 0:
            raise ValueError("A loguniform distribution cannot reach 0. Give a min above 0.")
        return self


class UncertaintyRequest(ReleaseRequest):
    """A release request, and how its numbers vary. Its `milestones` are not used."""

    variations: Annotated[list[Variation], Field(min_length=1, max_length=limits.PARAMETERS)]
    """They vary independently."""
    percentiles: Annotated[list[Annotated[float, Field(ge=0, le=100), NUMBER]], up_to(101, 0)] = Field(
        default_factory=lambda: list(_USUAL_PERCENTILES)
    )
    """Default: 5, 50 and 95 [0 to 100]."""
    samples: Annotated[int, Field(ge=2, le=limits.SAMPLES), NUMBER] = 1024
    """Rounded up to a power of 2."""
    seed: Seed = 0
    """The same seed gives the same answer."""

    @field_validator("percentiles")
    @classmethod
    def _usual_if_empty(cls, percentiles: list[float]) -> list[float]:
        # Generated Java clients send an empty list for one that was never set.
        return percentiles or list(_USUAL_PERCENTILES)


class Band(Schema):
    """One percentile of release, over time."""

    percentile: float
    """As asked."""
    released_fraction: list[float]
    """At each time."""


class Sensitivity(PathTo):
    """Sobol indices over time: shares of the variance. 0 where nothing varies."""

    first_order: list[float]
    """What this number explains alone."""
    total: list[float]
    """What it explains alone and with the others."""


class UncertaintyAnswer(Envelope):
    """The spread of release, and what causes it."""

    times: list[float]
    """In the order asked [time unit]."""
    percentiles: list[Band]
    """In the order asked."""
    sensitivity: list[Sensitivity]
    """One for each variation."""
    samples: int
    """How many were used."""
    rejected_samples: int
    """How many more were drawn, but made no capsule and were replaced."""
