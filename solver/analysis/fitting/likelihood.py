"""LikelihoodProfile-likelihood limits: where the sum of squares, minimised over the others, reaches a level."""

import math
from collections.abc import Sequence
from contextlib import suppress

import numpy as np
import scipy

from solver.analysis.fitting.least_squares import Objective, Point
from solver.arrays import Floats

_TOLERANCE = 1e-4
_MOST_RETRIES = 6
_SECOND_LOOK = 64


class BetterOptimum(Exception):
    """A profile went below what was taken for the minimum."""

    def __init__(self, point: Point) -> None:
        self.point = point


class _Found(Exception):
    """Ends the root search, whose own tolerance is on the argument, once the level is met."""


class LikelihoodProfile:
    """The profile of one parameter, on one side of the optimum."""

    def __init__(self, objective: Objective, best: Point, level: float, axis: int, side: int) -> None:
        self._objective, self._best, self._level, self._axis, self._side = objective, best, level, axis, side
        self._allowance = level - best.squares
        self._others = [other for other in range(len(objective.space)) if other != axis]
        self._bound = float((objective.space.high if side > 0 else objective.space.low)[axis])
        self._known: dict[float, Point] = {}

    def limit(self, minima: Sequence[Point], step: Floats) -> float | None:
        """None if the profile stays below the level up to the bound.

        `step` leads from the optimum to this limit of the linearised problem.
        """
        # The region below the level may have several parts: start in the outermost.
        inside = max(
            (point for point in (self._best, *minima) if point.squares <= self._level),
            key=lambda point: self._side * point.coordinates[self._axis],
        )
        for _ in range(_MOST_RETRIES):
            self._known = {self._position(inside): inside}
            if (bracket := self._bracket(inside, step)) is None:
                return None
            with suppress(_Found):
                scipy.optimize.brentq(self._excess, *bracket, xtol=1e-12, disp=False)
            edge = min(self._known.values(), key=lambda point: abs(point.squares - self._level))
            # Following one valley can miss a lower one, which would make the limit too tight.
            inside = self._second_look(edge)
            if inside.squares > self._level - 1e-3 * self._allowance:
                break
        return None if self._is_artefact(edge) else self._position(edge)

    def _is_artefact(self, edge: Point) -> bool:
        """Whether the profile ends here, or rises, only because the valid values run out."""
        beyond = [
            known for known in sorted(self._known)[:: self._side] if self._side * (known - self._position(edge)) > 0
        ]
        if (
            edge.squares < self._level - 1e-2 * self._allowance
            and beyond
            and self._known[beyond[0]].squares == math.inf
        ):
            return True
        drawn_back = self._objective.space.drawn_back(edge.coordinates)
        if np.array_equal(drawn_back, edge.coordinates):
            return False
        return bool(self._objective.squares(drawn_back[None])[0] > edge.squares + self._allowance)

    def _position(self, point: Point) -> float:
        return float(point.coordinates[self._axis])

    def _bracket(self, inside: Point, step: Floats) -> tuple[float, float] | None:
        space = self._objective.space
        # Far from the optimum the linearised problem says nothing.
        step = step / max(1, np.abs(step).max())
        distance = max(abs(step[self._axis]), 1e-12)
        while (here := self._position(inside)) != self._bound:
            there = here + self._side * distance
            there = min(there, self._bound) if self._side > 0 else max(there, self._bound)
            start = np.clip(inside.coordinates + step, space.low, space.high) if inside is self._best else None
            point = self._at(there, start)
            if point.squares > self._level:
                return here, there
            inside, distance = point, 2.5 * distance
        return None

    def _at(self, position: float, start: Floats | None = None) -> Point:
        if position not in self._known:
            if start is None:
                start = self._interpolated(position)
            start[self._axis] = position
            point = self._objective.descend(start, self._others, _TOLERANCE)
            if point.squares == math.inf:
                # No capsule here, but other values of the rest may make one.
                point = self._objective.escape(point, self._others, _TOLERANCE)
            self._known[position] = self._checked(point)
        return self._known[position]

    def _interpolated(self, position: float) -> Floats:
        positions = sorted(self._known)
        known = np.array([self._known[each].coordinates for each in positions])
        return np.array([np.interp(position, positions, column) for column in known.T])

    def _excess(self, position: float) -> float:
        # The square root of the rise is nearly linear in the parameter.
        rise = max(self._at(position).squares - self._best.squares, 0) / self._allowance
        excess = min(math.sqrt(rise), 1e3) - 1
        if abs(excess) < 1e-4:
            raise _Found
        return excess

    def _second_look(self, edge: Point) -> Point:
        if not self._others:
            return edge
        objective = self._objective
        best = objective.escape(edge, self._others, _TOLERANCE)
        if len(self._others) > 1:
            points = objective.space.cover(_SECOND_LOOK)
            points[:, self._axis] = self._position(edge)
            for other in objective.screen(points, 2 * len(self._others), self._others)[:1]:
                if objective.improves(other.squares, best.squares):
                    best = objective.descend(other.coordinates, self._others, _TOLERANCE)
        return self._checked(best)

    def _checked(self, point: Point) -> Point:
        if point.squares < self._best.squares - 1e-3 * self._allowance:
            raise BetterOptimum(point)
        return point
