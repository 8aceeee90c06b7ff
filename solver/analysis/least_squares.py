"""The global minimum of a sum of squares: a wide search in batches, then SciPy from its best points."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import least_squares

from solver.analysis.space import Model, Space, slopes
from solver.arrays import Floats
from solver.errors import InvalidInput

_MOST_STEPS = 60
_MOST_ESCAPES = 5
# A sum of squares must fall by this share to count as better.
BETTER = 1e-7


class Point(NamedTuple):
    squares: float
    coordinates: Floats


class Problem:
    """Weighted residuals of a model, in the coordinates of `space`."""

    def __init__(self, model: Model, space: Space, measured: Floats, weights: Floats) -> None:
        self.space, self._model, self._measured, self._weights = space, model, measured, weights
        # Worse than any capsule can do.
        self._no_capsule = 1e3 * weights
        # The solver's own rounding: no fit is better than this, and none counts as better by less.
        self.noise = float(np.sum((1e-12 * weights) ** 2))

    def residuals(self, points: Floats) -> Floats:
        return (self._model(self.space.values(points)) - self._measured) * self._weights

    def squares(self, points: Floats) -> Floats:
        squares: Floats = np.nan_to_num(
            np.sum(self.residuals(points) ** 2, axis=1), nan=np.inf, posinf=np.inf
        )
        return squares

    def improves(self, squares: float, on: float) -> bool:
        return squares < on * (1 - BETTER) - self.noise

    def descend(self, start: Floats, free: Sequence[int], tolerance: float) -> Point:
        """The local minimum over the `free` axes."""
        if not free:
            return Point(float(self.squares(start[None])[0]), start)
        free = list(free)
        jacobians: dict[bytes, Floats] = {}
        # SciPy sizes its first step by the distance from the origin, so the origin is put near the start.
        origin = start[free] - 1

        def residuals(offset: Floats) -> Floats:
            # The Jacobian's points ride in the same batch, at almost no cost.
            point = start.copy()
            point[free] = origin + offset
            stencil = self.space.stencil(point, free)
            values = self.residuals(stencil)
            jacobians[offset.tobytes()] = slopes(stencil, values).T
            return values[0] if np.isfinite(values[0]).all() else self._no_capsule

        def jacobian(offset: Floats) -> Floats:
            return jacobians[offset.tobytes()]

        low, high = self.space.low[free] - origin, self.space.high[free] - origin
        # On a plateau the optimiser divides by a zero gradient, and then stops by itself.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            found = least_squares(
                residuals,
                np.clip(1.0, low, high),
                jac=jacobian,
                bounds=(low, high),
                method="dogbox",
                ftol=tolerance,
                xtol=1e-10,
                gtol=1e-15,
                max_nfev=_MOST_STEPS,
            )
        point = start.copy()
        point[free] = np.where(
            found.active_mask < 0, -np.inf, np.where(found.active_mask > 0, np.inf, origin + found.x)
        )
        return Point(2 * float(found.cost), np.clip(point, self.space.low, self.space.high))

    def escape(self, best: Point, free: Sequence[int], tolerance: float) -> Point:
        """Looks along whole axes from `best`: on a plateau there is no gradient to follow."""
        for _ in range(_MOST_ESCAPES if free else 0):
            points = self.space.lines(best.coordinates, free)
            squares = self.squares(points)
            if not self.improves(squares.min(), best.squares):
                break
            best = self.descend(points[squares.argmin()], free, tolerance)
        return best


def local_minima(problem: Problem, guess: Floats) -> list[Point]:
    """Minima from well-spread starts, the global one first.

    The caller's `guess` counts only if it leads somewhere better, so the answer does not depend on it.
    """
    space, axes = problem.space, range(len(problem.space))
    points = space.spread(min(64 << len(space), 4096))
    squares = problem.squares(points)
    order = np.argsort(squares, kind="stable")[: np.isfinite(squares).sum()]
    starts = space.apart(points[order], min(len(space) ** 2, 6 * len(space)) + 1)
    found = sorted((problem.descend(start, axes, 1e-4) for start in starts), key=lambda point: point.squares)
    guessed = Point(float(problem.squares(guess[None])[0]), guess)
    if not found and np.isinf(guessed.squares):
        raise InvalidInput(
            "/parameters", "No values within these bounds make a capsule with a release curve. Widen them."
        )
    best = problem.escape(problem.descend((found or [guessed])[0].coordinates, axes, 1e-12), axes, 1e-12)
    if guessed.squares < 10 * best.squares:
        guessed = problem.descend(guess, axes, 1e-12)
        best = guessed if problem.improves(guessed.squares, best.squares) else best
    return [best, *found]
