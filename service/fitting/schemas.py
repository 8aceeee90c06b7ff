"""The request and the answer."""

from typing import Annotated, Literal, NotRequired

from pydantic import Field

from service.capsule.formulation import Formulation
from service.capsule.paths import ParameterValue, PathTo
from service.measurements.schemas import Observations
from service.operation import quotas
from service.operation.answers import Envelope, Matrix, Numbers, Part
from service.operation.schema import NUMBER, NonNegative


class FitParameter(PathTo):
    """A number to fit. Its value in the formulation need not be a good guess."""

    min: NonNegative | None = None
    """The least value to allow. Default: any that is valid [the number's own unit]."""
    max: NonNegative | None = None
    """The greatest value to allow. Default: any that is valid [the number's own unit]."""


class FitSpec(Formulation):
    """A formulation, and the numbers in it to fit."""

    parameters: Annotated[list[FitParameter], Field(min_length=1, max_length=quotas.PARAMETERS)]
    """The numbers to fit."""
    weighting: Literal["none", "sd"] = "none"
    """`sd` divides each residual by its standard deviation."""
    confidence: Annotated[float, Field(ge=0.01, le=0.999999), NUMBER] = 0.95
    """The level of the limits and the band [0 to 1]."""


class FitRequest(FitSpec):
    """A formulation, the numbers in it to fit, and the measurements."""

    observations: Observations
    """All are fitted by one curve."""


class FittedParameter(ParameterValue):
    """A fitted number, with its profile-likelihood limits."""

    lower: float | None
    """Null if the data set none [the number's own unit]."""
    upper: float | None
    """Null if the data set none [the number's own unit]."""
    identifiable: bool
    """Whether the data set both limits."""


class FittedCurve(Part):
    """The fitted curve, with the confidence band of its mean."""

    times: Numbers
    """Of the curve [time unit]."""
    curve: Numbers
    """The fitted released fraction."""
    lower: Numbers
    """The band's lower edge, as a fraction."""
    upper: Numbers
    """The band's upper edge, as a fraction."""


class FittedObservation(FittedCurve):
    """The fit at the times of one observation."""

    name: str
    """The observation's, or its number."""
    measured: Numbers
    """The observation's released fraction."""
    residuals: Numbers
    """Measured minus fitted, unweighted."""


class EmpiricalParameter(Part):
    """A constant of an empirical equation."""

    name: str
    """As in the equation."""
    value: float
    """With t in the time unit."""


class EmpiricalModel(Part):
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
    rank: NotRequired[int]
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
    correlation: Matrix
    """Of the estimates, scale parameters in logarithms."""
    fitted: list[FittedObservation]
    """One for each observation."""
    smooth: FittedCurve
    """The same curve on a fine grid, for plotting."""
    empirical_models: list[EmpiricalModel]
    """Best first."""
    formulation: Formulation
    """With the fitted values. With `times` added, it is a request to /v1/release."""
    notes: NotRequired[list[str]]
    """For an upload: how the file was read."""
