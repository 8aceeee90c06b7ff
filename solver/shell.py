"""One shell a < r < b at Laplace nodes s, as a small circuit.

With d = b - a, q = s + k, x = d sqrt(q / D), and Q = r^2 x outward flux:

    Q(a) = G (c_a - c_b) + Y_a c_a - J_a        Q(b) = G (c_a - c_b) - Y_b c_b + J_b

Everything follows from x / sinh x and the moments m_j = integral over 0..1 of y^j sinh(x y) / sinh x.
These use exp(-x) for large x and power series for small x, so nothing overflows or cancels.
"""

from math import factorial
from typing import Any, NamedTuple

import numpy as np

from solver.arrays import Complexes, Floats, Number, powers

# Rows: sinh(x) / x, 1, and the numerators of m_0, m_1 and m_2, as series in x^2. Exact to rounding for |x| < 1.
_TERMS = 9
_SERIES = np.array(
    [[1 / factorial(2 * n + 1) for n in range(_TERMS)], [1.0] + [0.0] * (_TERMS - 1)]
    + [[1 / (factorial(2 * n + 1) * (2 * n + 2 + j)) for n in range(_TERMS)] for j in range(3)]
)
# A part of no thickness has no circuit; one this much thinner than its shell is as good as none.
SLIVER = 1e-40


class Shell(NamedTuple):
    """Shells whose initial concentration runs linearly from `first` at a to `last` at b."""

    inner: Floats
    thickness: Floats
    diffusivity: Number
    decay_rate: Number
    first: Number
    # None where every shell starts uniform, which saves a third of the work.
    last: Number | None = None

    def pick(self, index: Any) -> "Shell":
        fields: list[Any] = [value[index] if isinstance(value, np.ndarray) else value for value in self]
        return Shell(*fields)

    def volume(self) -> Floats:
        a, d = self.inner, self.thickness
        return 4 * np.pi * d * (a * (a + d) + d * d / 3)

    def initial_mass(self) -> Floats:
        mass = self.volume() * self.first
        if self.last is None:
            return mass
        a, d = self.inner, self.thickness
        return mass + 4 * np.pi * d * (a * a / 2 + 2 * a * d / 3 + d * d / 4) * (self.last - self.first)

    def initial_at(self, depth: Number) -> Number:
        """The initial concentration at `depth` past the inner face."""
        if self.last is None:
            return self.first
        share = depth / self.thickness
        return self.first * (1 - share) + self.last * share


class Circuit(NamedTuple):
    conductance: Complexes  # G
    inner_admittance: Complexes  # Y_a
    outer_admittance: Complexes  # Y_b
    inner_source: Complexes  # J_a
    outer_source: Complexes  # J_b


def circuit(shell: Shell, s: Complexes) -> Circuit:
    a, d, diffusivity, decay_rate, first, last = shell
    b, q = a + d, s + decay_rate
    transmission, m0, m1, *m2 = _moments(np.sqrt(q) * (d / np.sqrt(diffusivity)), last is not None)
    ad, bd = a * d, b * d
    even = ad * b * m0
    inner_volume = even - ad * d * m1
    outer_volume = even + bd * d * m1
    inner_source, outer_source = inner_volume * first, outer_volume * first
    if last is not None:
        rise = last - first
        inner_source = inner_source + ad * rise * (b * m0 - (b + d) * m1 + d * m2[0])
        outer_source = outer_source + bd * rise * (a * m1 + d * m2[0])
    conductance = diffusivity * a * b / d * transmission
    return Circuit(conductance, q * inner_volume, q * outer_volume, inner_source, outer_source)


def _moments(x: Complexes, with_second: bool) -> Complexes:
    """x / sinh x, m_0, m_1 and, if asked for, m_2. Overwrites `x`."""
    small = np.abs(x) < 1
    near_zero = x[small]
    x[small] = 1
    result = np.empty((3 + with_second, *x.shape), complex)
    decayed, inverse = np.exp(-x), 1 / x
    squared = decayed * decayed
    half_cosech = 1 / (1 - squared)
    cosech, coth = 2 * decayed * half_cosech, (1 + squared) * half_cosech
    np.multiply(cosech, x, out=result[0])
    np.multiply(coth - cosech, inverse, out=result[1])
    np.multiply(coth - inverse, inverse, out=result[2])
    if with_second:
        np.multiply(coth + 2 * (result[1] - 1) * inverse, inverse, out=result[3])
    if near_zero.size:
        terms = powers(near_zero * near_zero, _TERMS)
        series = (_SERIES[: len(result) + 1] @ terms.view(float)).view(complex)
        for moment, value in zip(result, series[1:] / series[0], strict=True):
            moment[small] = value
    return result


def mass(shell: Shell, parts: Circuit, s: Complexes, inner: Complexes, outer: Complexes) -> Complexes:
    """The transform of the shell's mass, from those of the concentrations on its faces."""
    gained = parts.inner_admittance * inner + parts.outer_admittance * outer
    total: Complexes = shell.initial_mass() + 4 * np.pi * (gained - parts.inner_source - parts.outer_source)
    return total / (s + shell.decay_rate)


def interior(shell: Shell, s: Complexes, inner: Complexes, outer: Complexes, depth: Floats) -> Complexes:
    """The transform of the concentration at `depth` past the inner face."""
    a, d, diffusivity, decay_rate, first, last = shell
    below, above = np.maximum(depth, SLIVER * d), np.maximum(d - depth, SLIVER * d)
    if last is not None:
        here = shell.initial_at(depth)
        lower = circuit(Shell(a, below, diffusivity, decay_rate, first, here), s)
        upper = circuit(Shell(a + below, above, diffusivity, decay_rate, here, last), s)
        fed = lower.conductance * inner + upper.conductance * outer + lower.outer_source + upper.inner_source
        return fed / (lower.conductance + upper.conductance + lower.outer_admittance + upper.inner_admittance)
    q = s + decay_rate
    root, slowness, undisturbed = np.sqrt(q), 1 / np.sqrt(diffusivity), first / q
    from_inner, inner_gap = _attenuation(root, below * slowness)
    from_outer, outer_gap = _attenuation(root, above * slowness)
    inner_wave = (inner - undisturbed) * (a / (a + below)) * from_inner * outer_gap
    outer_wave = (outer - undisturbed) * ((a + d) / (a + below)) * from_outer * inner_gap
    # 1 - exp(-2 x), from its two parts.
    whole_gap = inner_gap + from_inner * from_inner * outer_gap
    result: Complexes = undisturbed + (inner_wave + outer_wave) / whole_gap
    return result


def _attenuation(root: Complexes, distance: Floats) -> tuple[Complexes, Complexes]:
    """exp(-x) and 1 - exp(-2 x) for x = root * distance, each to full relative precision.

    In real functions, by the tangent of the half angle: several times faster than complex expm1.
    """
    exponent = -root.real * distance
    size, tangent = np.exp(exponent), np.tan(root.imag / 2 * distance)
    sine = 2 * size * tangent / (1 + tangent * tangent)
    versine = tangent * sine
    decayed, lost = np.empty((2, *sine.shape), complex)
    decayed.real, decayed.imag = size - versine, -sine
    lost.real, lost.imag = versine - np.expm1(exponent), sine
    return decayed, lost * (1 + decayed)
