"""How well a curve fits: the usual figures, weights from SDs, and tests of the residuals."""

import math
from typing import NamedTuple

import numpy as np
import scipy
from typing_extensions import TypedDict

from solver.arrays import Floats, Mask

# Of the typical SD: an SD below this comes from normalising or rounding, not from precision.
_NEGLIGIBLE_SD = 0.02


class Goodness(TypedDict, closed=True):
    points: int
    sum_of_squares: float
    rmse: float
    r_squared: float
    aicc: float


def goodness(measured: Floats, curve: Floats, weights: Floats, parameters: int) -> Goodness:
    n, residuals = len(measured), measured - curve
    squares = float(np.sum((weights * residuals) ** 2))
    about_mean = float(np.sum((weights * (measured - np.average(measured, weights=weights**2))) ** 2))
    # A perfect fit is perfect only to rounding.
    floor = float(np.sum((1e-16 * weights) ** 2))
    penalty = 2 * parameters + 2 * parameters * (parameters + 1) / (n - parameters - 1)
    return Goodness(
        points=n,
        sum_of_squares=squares,
        rmse=float(np.sqrt(np.mean(residuals**2))),
        r_squared=1 - squares / max(about_mean, floor),
        aicc=n * math.log(max(squares, floor) / n) + penalty,
    )


def weights_from(sd: Floats) -> tuple[Floats, Mask] | None:
    """1 / SD, and which SDs were negligible and got the median of the rest; None if all are."""
    real = sd > 1e-9
    if not real.any():
        return None
    negligible = ~real | (sd < _NEGLIGIBLE_SD * np.median(sd[real]))
    return 1 / np.where(negligible, np.median(sd[~negligible]), sd), negligible


class Misfit(NamedTuple):
    # Of residuals this systematic, if the model is right and the errors are independent.
    probability: float
    # The root mean square of each time's mean residual, which leaves out the scatter of replicates.
    size: float


def misfit(times: Floats, residuals: Floats, weights: Floats, parameters: int) -> Misfit:
    """The probability is the smaller of von Neumann's test, for residuals that follow their
    neighbours in time, and, given replicates, the lack-of-fit F test."""
    _, group = np.unique(times, return_inverse=True)
    precision = np.bincount(group, weights**2)
    means = np.bincount(group, weights**2 * residuals) / precision
    scaled, count = means * np.sqrt(precision), len(means)
    systematic, scatter = float(scaled @ scaled), float(np.sum((weights * (residuals - means[group])) ** 2))
    probability = 1.0
    if count > 2 and systematic > 0:
        ratio = float(np.sum(np.diff(scaled) ** 2)) / systematic
        probability = float(scipy.special.ndtr((ratio - 2) / math.sqrt(4 * (count - 2) / (count**2 - 1))))
    spare, repeats = count - parameters, len(times) - count
    if spare > 0 and repeats > 0 and scatter > 0:
        lack_of_fit = systematic / spare / (scatter / repeats)
        probability = min(probability, float(scipy.special.fdtrc(spare, repeats, lack_of_fit)))
    return Misfit(probability, float(np.sqrt(np.mean(means**2))))
