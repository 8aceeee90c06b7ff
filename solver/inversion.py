"""From Laplace transforms to functions of time.

All singularities lie on the negative axis, so one hyperbolic contour serves a window of several
decades (Weideman and Trefethen, Math. Comp. 76, 2007):

    f(t) = Re sum_j w_j exp(s_j t) F(s_j)

In units of the window's start, w_j exp(s_j t) is the same for every problem. It is fitted once by
piecewise polynomials in ln t, so inverting is one matrix product and no time costs an exponential.
"""

import math
from functools import cache
from typing import NamedTuple

import numpy as np

from solver.arrays import Complexes, Floats, powers, require_finite

# Decades in a window: (the contour's angle, its nodes). Each inverts every 1 / (s + k) to 1e-14.
_CONTOURS = {1: (1.032, 34), 2: (0.936, 53), 3: (0.896, 72), 4: (0.876, 93)}
_PIECES_PER_DECADE = 8
_PIECES_PER_LOG = _PIECES_PER_DECADE / math.log(10)
TERMS = 12
_SLOPE_FACTORS = np.arange(1, TERMS)[:, None, None] * _PIECES_PER_LOG
# Below these shares of the transform's size on the contour, a value or a slope is rounding noise.
_VALUE_NOISE = 3e-14
_SLOPE_NOISE = 3e-13


class Windows(NamedTuple):
    """Windows of time, end to end, each with its contour."""

    # (batch member, 1)
    start: Floats
    decades: int
    number: int

    @classmethod
    def covering(cls, earliest: Floats, latest: Floats) -> "Windows":
        span = math.log10((latest / earliest).max())
        number = max(1, math.ceil(span / max(_CONTOURS)))
        return cls(earliest, max(1, math.ceil(span / number)), number)

    def nodes(self) -> Complexes:
        """Where the transforms are needed: (batch member, node)."""
        return _unit_nodes(self.decades, self.number) / self.start


class Curves:
    """The inverses of transforms, given as s F(s): (quantity, batch member, node)."""

    def __init__(self, windows: Windows, transforms: Complexes) -> None:
        quantities, members, _ = transforms.shape
        by_window = transforms.reshape(quantities * members * windows.number, -1)
        self._start = windows.start
        self._pieces_per_window = windows.decades * _PIECES_PER_DECADE
        self._pieces = windows.number * self._pieces_per_window
        self._offsets = np.arange(0, members * self._pieces, self._pieces)[:, None]
        self._coefficients = (by_window.view(float) @ _kernel(windows.decades)).reshape(quantities, -1, TERMS)
        self._sizes = np.abs(by_window).max(axis=1).reshape(quantities, -1)
        require_finite(self._sizes)

    def at(self, times: Floats, *, slopes: bool = False, quantities: int | None = None) -> list[Floats]:
        """f and, if asked for, t df/dt, at positive `times`: (batch member or 1, time).

        Each is (quantity, batch member, time). A time beyond the windows gets the nearest end.
        """
        position = np.log(times / self._start) * _PIECES_PER_LOG
        position = np.minimum(np.maximum(position, 0), self._pieces * (1 - 2e-16))
        piece = position.astype(np.intp)
        basis = powers(position - piece - 0.5, TERMS)
        piece = piece + self._offsets
        coefficients = self._coefficients[:quantities].take(piece, axis=1)
        sizes = self._sizes[:quantities].take(piece // self._pieces_per_window, axis=1)
        values = np.einsum("qbtd,dbt->qbt", coefficients, basis)
        values[np.abs(values) < _VALUE_NOISE * sizes] = 0
        if not slopes:
            return [values]
        slope = np.einsum("qbtd,dbt->qbt", coefficients[..., 1:], basis[:-1] * _SLOPE_FACTORS)
        slope[np.abs(slope) < _SLOPE_NOISE * sizes] = 0
        return [values, slope]


@cache
def _contour(decades: int) -> tuple[Complexes, Complexes]:
    """Nodes and weights for the times 1 to 10^decades."""
    angle, count = _CONTOURS[decades]
    ratio, pi = 10.0**decades, math.pi
    extent = math.acosh(((pi - 2 * angle) * ratio + 4 * angle - pi) / ((4 * angle - pi) * math.sin(angle)))
    scale = (4 * pi * angle - pi**2) * count / (extent * ratio)
    phase = 1j * (np.arange(count) + 0.5) * extent / count - angle
    return scale * (1 + np.sin(phase)), scale * np.cos(phase) * extent / (count * pi)


@cache
def _unit_nodes(decades: int, number: int) -> Complexes:
    return np.concatenate([_contour(decades)[0] / 10.0 ** (decades * window) for window in range(number)])


@cache
def _kernel(decades: int) -> Floats:
    """Takes the real and imaginary parts of s F(s) to the coefficients of each piece."""
    nodes, weights = _contour(decades)
    chebyshev_points = np.cos(np.pi * (np.arange(TERMS) + 0.5) / TERMS) / 2
    times = np.exp(
        (np.arange(decades * _PIECES_PER_DECADE)[:, None] + 0.5 + chebyshev_points) / _PIECES_PER_LOG
    )
    samples = (weights / nodes)[:, None, None] * np.exp(nodes[:, None, None] * times)
    parts = np.stack([samples.real, -samples.imag], axis=1).reshape(-1, TERMS)
    fitted = np.linalg.solve(np.vander(chebyshev_points, increasing=True), parts.T)
    return np.ascontiguousarray(fitted.T).reshape(2 * len(nodes), -1)
