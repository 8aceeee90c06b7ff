"""A least-squares fit with its limits, correlations and confidence band."""

from typing import NamedTuple

import numpy as np
import scipy

from solver.analysis.fitting.least_squares import Objective, Point, local_minima
from solver.analysis.fitting.likelihood import BetterOptimum, LikelihoodProfile
from solver.analysis.space import Model, Space, slopes
from solver.arrays import Floats
from solver.errors import NumericalFailure

_MOST_RESTARTS = 20
# Of the strongest direction in parameter space: a weaker one is the noise of the differences.
_UNRESOLVED = 1e-7


class Fit(NamedTuple):
    space: Space
    coordinates: Floats
    # The lower and upper limit of each parameter; None where the profile reaches the bound.
    limits: list[tuple[float | None, float | None]]
    correlation: Floats
    # Its rows are the half axes of the linearised confidence region.
    half_axes: Floats

    def values(self) -> Floats:
        return self.space.values(self.coordinates)

    def band(self, model: Model) -> tuple[Floats, Floats]:
        """The curve of `model`, and the half width of its pointwise, linearised confidence band."""
        stencil = self.space.stencil(self.coordinates, range(len(self.space)))
        curves = model(self.space.values(stencil))
        return curves[0], np.linalg.norm(self.half_axes @ slopes(stencil, curves), axis=0)


def fit(objective: Objective, guess: Floats, points: int, confidence: float) -> Fit:
    minima = local_minima(objective, objective.space.coordinates(guess))
    axes = range(len(objective.space))
    for _ in range(_MOST_RESTARTS):
        try:
            return _around(objective, minima, points - len(axes), confidence)
        except BetterOptimum as better:
            minima.insert(0, objective.escape(objective.descend(better.point.coordinates, axes, 1e-12), axes, 1e-12))
    raise NumericalFailure("The fit does not settle: the data barely tell these parameters apart. Fit fewer of them.")


def _around(objective: Objective, minima: list[Point], freedom: int, confidence: float) -> Fit:
    space, best = objective.space, minima[0]
    # Exact data still get limits, at the accuracy that the solver promises.
    allowance = (best.squares + 1e6 * objective.noise) * float(scipy.special.fdtri(1, freedom, confidence)) / freedom
    stencil = space.stencil(best.coordinates, range(len(space)))
    _, strengths, directions = np.linalg.svd(slopes(stencil, objective.residuals(stencil)).T, full_matrices=False)
    weakest = max(_UNRESOLVED * strengths[0], 1e-100)
    half_axes = directions * (np.sqrt(allowance) / np.maximum(strengths, weakest))[:, None]
    covariance = half_axes.T @ half_axes
    errors = np.sqrt(np.diag(covariance))
    correlation = np.clip(covariance / np.outer(errors, errors), -1, 1)
    np.fill_diagonal(correlation, 1)

    def limit(axis: int, side: int) -> float | None:
        profile = LikelihoodProfile(objective, best, best.squares + allowance, axis, side)
        position = profile.limit(minima, side * covariance[axis] / errors[axis])
        if position is None:
            return None
        return float(space.values(np.where(np.arange(len(space)) == axis, position, best.coordinates))[axis])

    limits = [(limit(axis, -1), limit(axis, 1)) for axis in range(len(space))]
    return Fit(space, best.coordinates, limits, correlation, half_axes[strengths > weakest])
