"""How well a curve fits: the usual figures, weights from SDs, and tests of the residuals."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import fdtrc

from solver.arrays import Floats, Mask

# Of the typical SD: an SD below this comes from normalising or rounding, not from precision.
_NEGLIGIBLE_SD = 0.02


class Goodness(NamedTuple):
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
        n,
        squares,
        float(np.sqrt(np.mean(residuals**2))),
        1 - squares / max(about_mean, floor),
        n * math.log(max(squares, floor) / n) + penalty,
    )


def weights_from(sd: Floats) -> tuple[Floats, Mask] | None:
    """1 / SD, and which SDs were negligible and got the median of the rest; None if all are."""
    real = sd > 1e-9
    if not real.any():
        return None
    negligible = ~real | (sd < _NEGLIGIBLE_SD * np.median(sd[real]))
    return 1 / np.where(negligible, np.median(sd[~negligible]), sd), negligible


def misfit_probability(times: Floats, residuals: Floats, weights: Floats, parameters: int) -> float:
    """How likely residuals this systematic are if the model is right and the errors independent.

    The smaller of a test for runs of one sign in time and, given replicates, the lack-of-fit F test.
    """
    _, group = np.unique(times, return_inverse=True)
    means = np.bincount(group, weights**2 * residuals) / np.bincount(group, weights**2)
    probability = _few_runs_probability(means[means != 0] > 0)
    scatter = float(np.sum((weights * (residuals - means[group])) ** 2))
    spare, repeats = len(means) - parameters, len(times) - len(means)
    if spare > 0 and repeats > 0 and scatter > 0:
        systematic = float(np.sum((weights * means[group]) ** 2))
        probability = min(probability, float(fdtrc(spare, repeats, systematic / spare / (scatter / repeats))))
    return probability


def _few_runs_probability(signs: Mask) -> float:
    """Wald and Wolfowitz's exact distribution, on at most a few hundred of the signs."""
    signs = signs[:: 1 + len(signs) // 300]
    above, below = int(signs.sum()), int((~signs).sum())
    if not above or not below:
        return min(1.0, 2.0 ** (1 - len(signs)))
    ways = sum(
        math.comb(above - 1, (runs - 1) // 2) * math.comb(below - 1, runs // 2 - 1)
        + math.comb(above - 1, runs // 2 - 1) * math.comb(below - 1, (runs - 1) // 2)
        for runs in range(2, np.count_nonzero(signs[1:] != signs[:-1]) + 2)
    )
    return ways / math.comb(len(signs), above)
