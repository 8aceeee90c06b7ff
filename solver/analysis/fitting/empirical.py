"""The empirical release equations that laboratories report, fitted by least squares."""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy

from solver.analysis.fitting.goodness import Goodness, goodness
from solver.arrays import Floats

# The customary range of the Korsmeyer-Peppas equation.
_EARLY = 0.6
_LOG_RATES = np.linspace(-12, 12, 49)
_LOG_EXPONENTS = np.linspace(-3, 2, 11)
_LARGEST_LOG = 60


def _baker_lonsdale(kt: Floats) -> Floats:
    # With y^3 = 1 - F the equation is the cubic 2 y^3 - 3 y^2 + 1 = 2 k t.
    y: Floats = 0.5 + np.sin(np.arcsin(1 - 4 * np.minimum(kt, 0.5)) / 3)
    return 1 - y**3


class Equation(NamedTuple):
    """F = shape(k t^n). `exponent` is n, or None if it is fitted."""

    name: str
    text: str
    shape: Callable[[Floats], Floats]
    exponent: float | None


_POWER_LAW = Equation("korsmeyer_peppas", "F = k t^n", lambda x: x, None)
_EQUATIONS = (
    Equation("zero_order", "F = k t", lambda x: x, 1),
    Equation("first_order", "F = 1 - exp(-k t)", lambda x: -np.expm1(-x), 1),
    Equation("higuchi", "F = k t^0.5", lambda x: x, 0.5),
    Equation("baker_lonsdale", "1.5 (1 - (1 - F)^(2/3)) - F = k t", _baker_lonsdale, 1),
    Equation("hixson_crowell", "F = 1 - (1 - k t)^3", lambda x: 1 - (1 - np.minimum(x, 1)) ** 3, 1),
    _POWER_LAW,
    Equation("weibull", "F = 1 - exp(-k t^n)", lambda x: -np.expm1(-x), None),
)


class EmpiricalFit(NamedTuple):
    equation: Equation
    parameters: dict[str, float]
    goodness: Goodness


def on_all_points(times: Floats, measured: Floats, weights: Floats) -> list[EmpiricalFit]:
    return [fit for equation in _EQUATIONS for fit in _fit(equation, times, measured, weights)]


def on_early_points(times: Floats, measured: Floats, weights: Floats) -> list[EmpiricalFit]:
    """Korsmeyer-Peppas, on the times before the mean first passes 60 %."""
    distinct, group = np.unique(times, return_inverse=True)
    passed = np.bincount(group, measured) / np.bincount(group) > _EARLY
    early = times < distinct[passed].min(initial=np.inf)
    equation = _POWER_LAW._replace(name="korsmeyer_peppas_60")
    return list(_fit(equation, times[early], measured[early], weights[early]))


def _fit(equation: Equation, times: Floats, measured: Floats, weights: Floats) -> Iterator[EmpiricalFit]:
    """Nothing, if there are too few points for it."""
    count = 2 if equation.exponent is None else 1
    if len(times) < count + 2 or len(np.unique(times[times > 0])) < count:
        return
    # Times relative to the middle of the data keep k near 1 and nearly independent of n.
    middle = float(np.exp(np.mean(np.log(times[times > 0]))))
    log_times = np.log(times / middle, out=np.full(len(times), -np.inf), where=times > 0)

    def exponent_of(logs: Floats) -> Floats | float:
        return equation.exponent or np.exp(np.clip(logs[1], -10, 3))

    def curve(logs: Floats, points: slice = slice(None)) -> Floats:
        return equation.shape(np.exp(np.minimum(logs[0] + exponent_of(logs) * log_times[points], _LARGEST_LOG)))

    grid = np.array(np.meshgrid(*(_LOG_RATES, _LOG_EXPONENTS)[:count])).reshape(count, -1)
    some = slice(None, None, 1 + len(times) // 500)
    start = grid[:, np.sum(((curve(grid[..., None], some) - measured[some]) * weights[some]) ** 2, axis=1).argmin()]
    # MINPACK scales its steps by the starting point, so that is moved to 1.
    offsets = scipy.optimize.leastsq(  # type: ignore[call-overload]
        lambda offset: (curve(start + offset - 1) - measured) * weights,
        np.ones(count),
        ftol=1e-14,
        full_output=True,
    )[0]
    logs = start + offsets - 1
    exponent = float(exponent_of(logs))
    parameters = {"k": float(np.exp(np.clip(logs[0] - exponent * np.log(middle), -700, 700)))}
    if equation.exponent is None:
        parameters["n"] = exponent
    yield EmpiricalFit(equation, parameters, goodness(measured, curve(logs), weights, count))
