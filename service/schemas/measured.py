"""Observations, fits and the comparison of two batches."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from service import limits
from service.schemas.base import NUMBER, Name, NonNegative, Real, Schema, Seed, up_to
from service.schemas.capsule import Formulation
from service.schemas.envelope import Envelope
from service.schemas.units import Units

# Measurements scatter past 0 and 1, but not this far unless they are percentages.
_LARGEST_FRACTION = 3


class Observation(Schema):
    """One measured curve. Replicates are separate observations."""

    name: Name | None = None
    """Free text, echoed."""
    times: Annotated[list[NonNegative], up_to(limits.GRID_POINTS)]
    """Of the measurements [time unit]."""
    released_fraction: Annotated[list[Real], up_to(limits.GRID_POINTS)]
    """Cumulative, one for each time. It may stray below 0 or above 1 [0 to 1]."""
    sd: Annotated[list[NonNegative], up_to(limits.GRID_POINTS)] | None = None
    """The standard deviation of each value [0 to 1]."""

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        for name, values in (("released_fraction", self.released_fraction), ("sd", self.sd or [])):
            if values and len(values) != len(self.times):
                raise ValueError(f"There are {len(self.times)} times but {len(values)} of {name}. Give one for each.")
            if max(map(abs, values), default=0) > _LARGEST_FRACTION:
                raise ValueError(f"{name} goes past {_LARGEST_FRACTION}, like a percentage. Divide it by 100.")
        return self


Observations = Annotated[list[Observation], Field(min_length=1, max_length=limits.OBSERVATIONS)]


class ObservationsAnswer(Envelope):
    """What a file holds, ready for /v1/fit or /v1/similarity."""

    time_unit: str
    """Of the observations' times."""
    observations: list[Observation]
    """One for each curve."""
    notes: list[str]
    """How the file was read, and what was skipped."""


class PathTo(Schema):
    path: Name
    """A JSON Pointer to any physical number of the formulation, such as `/layers/0/diffusivity`."""


class FitParameter(PathTo):
    """A number to fit. Its value in the formulation need not be a good guess."""

    min: NonNegative | None = None
    """The least value to allow. Default: any that is valid [the number's own unit]."""
    max: NonNegative | None = None
    """The greatest value to allow. Default: any that is valid [the number's own unit]."""


class FitSpec(Formulation):
    """A formulation, and the numbers in it to fit."""

    parameters: Annotated[list[FitParameter], Field(min_length=1, max_length=limits.PARAMETERS)]
    """The numbers to fit."""
    weighting: Literal["none", "sd"] = "none"
    """`sd` divides each residual by its standard deviation."""
    confidence: Annotated[float, Field(ge=0.01, le=0.999999), NUMBER] = 0.95
    """The level of the limits and the band [0 to 1]."""


class FitRequest(FitSpec):
    """A formulation, the numbers in it to fit, and the measurements."""

    observations: Observations
    """All are fitted by one curve."""


class ParameterValue(PathTo):
    """A number that was found."""

    value: float
    """The best value [the number's own unit]."""


class FittedParameter(ParameterValue):
    """A fitted number, with its profile-likelihood limits."""

    lower: float | None
    """Null if the data set none [the number's own unit]."""
    upper: float | None
    """Null if the data set none [the number's own unit]."""
    identifiable: bool
    """Whether the data set both limits."""


class FittedCurve(Schema):
    """The fitted curve, with the confidence band of its mean."""

    times: list[float]
    """Of the curve [time unit]."""
    curve: list[float]
    """The fitted released fraction."""
    lower: list[float]
    """The band's lower edge, as a fraction."""
    upper: list[float]
    """The band's upper edge, as a fraction."""


class FittedObservation(FittedCurve):
    """The fit at the times of one observation."""

    name: str
    """The observation's, or its number."""
    measured: list[float]
    """The observation's released fraction."""
    residuals: list[float]
    """Measured minus fitted, unweighted."""


class EmpiricalParameter(Schema):
    """A constant of an empirical equation."""

    name: str
    """As in the equation."""
    value: float
    """With t in the time unit."""


class EmpiricalModel(Schema):
    """A customary equation, fitted to the same points with the same weights."""

    name: str
    """Such as `higuchi`. `korsmeyer_peppas_60` uses only the first 60 % of the release."""
    equation: str
    """F is the released fraction."""
    parameters: list[EmpiricalParameter]
    """Its fitted constants."""
    points: int
    """How many points it was fitted to."""
    sum_of_squares: float
    """Weighted as the fit is."""
    rmse: float
    """Unweighted, as a fraction."""
    r_squared: float
    """Weighted as the fit is."""
    aicc: float
    """Lower is better; comparable only at the same number of points."""
    rank: int | None = None
    """By AICc, among these and the physical model. Left out where the points are not the same."""


class FitAnswer(Envelope):
    """The best fit, and how far to trust it."""

    parameters: list[FittedParameter]
    """In the order asked."""
    points: int
    """n: how many were fitted."""
    sum_of_squares: float
    """Of the residuals, weighted if asked."""
    rmse: float
    """The root mean square of the unweighted residuals, as a fraction."""
    r_squared: float
    """1 - sum_of_squares / that about the mean."""
    aicc: float
    """n ln(sum_of_squares / n) + 2 p + 2 p (p + 1) / (n - p - 1)."""
    rank: int
    """By AICc, among this model and the empirical ones."""
    correlation: list[list[float]]
    """Of the estimates, scale parameters in logarithms."""
    fitted: list[FittedObservation]
    """One for each observation."""
    smooth: FittedCurve
    """The same curve on a fine grid, for plotting."""
    empirical_models: list[EmpiricalModel]
    """Best first."""
    formulation: Formulation
    """With the fitted values. With `times` added, it is a request to /v1/release."""
    notes: list[str] | None = None
    """For an upload: how the file was read."""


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
    resamples: Annotated[int, Field(ge=100, le=limits.RESAMPLES), NUMBER] = 10_000
    """For the bootstrap."""
    seed: Seed = 0
    """The same seed gives the same interval."""


class Condition(Schema):
    """A customary condition for the use of f2."""

    code: str
    """A fixed name for it."""
    met: bool
    """False also where the data cannot show it."""
    detail: str
    """The condition, and what was found."""


class Bootstrap(Schema):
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
    times_used: list[float]
    """Common to all units, above 0, up to the cutoff [time unit]."""
    reference_mean: list[float]
    """The mean released fraction at those times."""
    test_mean: list[float]
    """The mean released fraction at those times."""
    conditions: list[Condition]
    """Each met or not."""
    bootstrap: Bootstrap | None = None
    """Left out, with a warning, if a batch has a single curve."""
