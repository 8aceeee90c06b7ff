"""The global minimum of a sum of squares: a wide search in batches, then SciPy from its best points."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import scipy

from solver.analysis.space import Model, NoCurve, Space, slopes
from solver.arrays import Floats, blocks

_MOST_STEPS = 60
_MOST_ESCAPES = 5
_SCREENING_STEPS = 12
_NUDGE = 1e-6
_RESIDUALS_AT_ONCE = 2_000_000
# A sum of squares must fall by this share to count as better.
_BETTER = 1e-7


class Point(NamedTuple):
    squares: float
    coordinates: Floats


class Objective:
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
        parts = blocks(len(points), len(self._measured), _RESIDUALS_AT_ONCE)
        squares = np.concatenate([np.sum(self.residuals(points[part]) ** 2, axis=1) for part in parts])
        return np.where(np.isnan(squares), np.inf, squares)

    def improves(self, squares: float, on: float) -> bool:
        return squares < on * (1 - _BETTER) - self.noise

    def descend(self, start: Floats, free: Sequence[int], tolerance: float) -> Point:
        """The local minimum over the `free` axes."""
        if not free:
            return Point(float(self.squares(start[None])[0]), start)
        free = list(free)
        # SciPy sizes its first step by the distance from the origin, so the origin is put near the start.
        origin = start[free] - 1

        @lru_cache(maxsize=1)
        def linearised(offset: bytes) -> tuple[Floats, Floats]:
            # The Jacobian's points ride in the same batch, at almost no cost.
            point = start.copy()
            point[free] = origin + np.frombuffer(offset)
            stencil = self.space.stencil(point, free)
            values = self.residuals(stencil)
            return values[0] if np.isfinite(values[0]).all() else self._no_capsule, slopes(stencil, values).T

        def residuals(offset: Floats) -> Floats:
            return linearised(offset.tobytes())[0]

        def jacobian(offset: Floats) -> Floats:
            return linearised(offset.tobytes())[1]

        low, high = self.space.low[free] - origin, self.space.high[free] - origin
        # On a plateau the optimiser divides by a zero gradient, and then stops by itself.
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            found = scipy.optimize.least_squares(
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
        squares = np.inf if np.array_equal(found.fun, self._no_capsule) else 2 * float(found.cost)
        return Point(squares, np.clip(point, self.space.low, self.space.high))

    def screen(self, points: Floats, starts: int, free: Sequence[int]) -> list[Point]:
        """Takes the best well-spread `points` downhill together, to see which basins are deep. Best first.

        These are damped Gauss-Newton steps, one batch for all starts each: as many as SciPy's
        optimiser could take for one start in the same time.
        """
        squares = self.squares(points)
        order = np.argsort(squares, kind="stable")[: np.isfinite(squares).sum()]
        if not len(order):
            return []
        best = trial = self.space.apart(points[order], starts)
        unit = np.eye(len(self.space))[list(free)]
        lowest, damping = np.full(len(best), np.inf), np.full(len(best), 1e-2)
        linear = np.zeros((len(best), 1 + len(free), len(self._measured)))
        for _ in range(_SCREENING_STEPS):
            nudges = np.where(trial @ unit.T + _NUDGE < self.space.high @ unit.T, _NUDGE, -_NUDGE)[..., None]
            around = np.concatenate([trial[:, None], trial[:, None] + nudges * unit], axis=1)
            values = self.residuals(around.reshape(-1, len(self.space))).reshape(linear.shape)
            values[:, 1:] = np.nan_to_num((values[:, 1:] - values[:, :1]) / nudges)
            squares = np.sum(values[:, 0] ** 2, axis=1)
            fell = squares < lowest
            if not np.any(squares < 0.999 * lowest) and fell.any():
                break
            best, lowest[fell], linear[fell] = np.where(fell[:, None], trial, best), squares[fell], values[fell]
            damping *= np.where(fell, 0.2, 10)
            trial = self._damped_step(best, linear, damping, unit)
        return [Point(float(lowest[index]), best[index]) for index in np.argsort(lowest, kind="stable")]

    def _damped_step(self, points: Floats, linear: Floats, damping: Floats, unit: Floats) -> Floats:
        """`linear` holds each point's residuals, then their slopes along the rows of `unit`."""
        gradient = linear[:, 1:] @ linear[:, 0, :, None]
        # A parameter that presses against its bound stays there.
        bound = np.where(gradient[..., 0] > 0, self.space.low @ unit.T, self.space.high @ unit.T)
        moves = (points @ unit.T != bound)[..., None]
        jacobian = linear[:, 1:] * moves
        ridge = damping * np.sum(self._weights**2) / 100
        normal = jacobian @ jacobian.swapaxes(1, 2) + ridge[:, None, None] * np.eye(len(unit))
        step = np.linalg.solve(normal, gradient * moves)[..., 0]
        return np.clip(points - step @ unit, self.space.low, self.space.high)

    def escape(self, best: Point, free: Sequence[int], tolerance: float) -> Point:
        """Looks along whole axes from `best`: on a plateau there is no gradient to follow."""
        for _ in range(_MOST_ESCAPES if free else 0):
            points = self.space.lines(best.coordinates, free)
            squares = self.squares(points)
            if not self.improves(squares.min(), best.squares):
                break
            best = self.descend(points[squares.argmin()], free, tolerance)
        return best


def local_minima(objective: Objective, guess: Floats) -> list[Point]:
    """Minima from well-spread starts, the global one first.

    The caller's `guess` counts only if it leads somewhere better, so the answer does not depend on it.
    """
    space, axes = objective.space, range(len(objective.space))
    found = objective.screen(space.cover(min(64 << len(space), 4096)), 8 * len(space), axes)
    guessed = Point(float(objective.squares(guess[None])[0]), guess)
    if not found and np.isinf(guessed.squares):
        raise NoCurve("/parameters", "No values within these bounds make a capsule with a release curve.")
    starts = space.apart(np.array([point.coordinates for point in found or [guessed]]), (len(space) + 1) // 2)
    best = min((objective.descend(start, axes, 1e-12) for start in starts), key=lambda point: point.squares)
    best = objective.escape(best, axes, 1e-12)
    if guessed.squares < 10 * best.squares:
        guessed = objective.descend(guess, axes, 1e-6)
        if objective.improves(guessed.squares, best.squares):
            best = objective.descend(guessed.coordinates, axes, 1e-12)
    return [best, *found]
