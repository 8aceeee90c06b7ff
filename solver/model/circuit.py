"""How one shell a < r < b responds at Laplace nodes s: as a small circuit.

With d = b - a, q = s + k, x = d sqrt(q / D), and Q = r^2 x outward flux:

    Q(a) = G (c_a - c_b) + Y_a c_a - J_a        Q(b) = G (c_a - c_b) - Y_b c_b + J_b

Everything follows from g = x / sinh x and p_j = integral over 0..1 of (1 - y)^j sinh(x y) / sinh x:

    p_0 = tanh(x / 2) / x        p_1 = (1 - g) / x^2        p_2 = (2 p_0 - g) / x^2

These are written with exp(-x), and as power series for small x, so nothing overflows or cancels.
"""

from math import factorial, pi
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Complexes, Floats, Number, anywhere
from solver.model.shell import Shell

# Below this |x|, p_1 and p_2 come from so many terms of their series. Both ways are good to 3e-15 there.
_SMALL, _TERMS = 0.4, 8
# A part of no thickness has no circuit; one this much thinner than its shell is as good as none.
_SLIVER = 1e-36


def _series(j: int) -> list[Complexes]:
    """p_j in powers of x^2, highest first: j! sum x^2n / (2n + j + 2)!, divided by sinh(x) / x."""
    terms: list[float] = []
    for n in range(_TERMS):
        carried = sum(term / factorial(2 * (n - m) + 1) for m, term in enumerate(terms))
        terms.append(factorial(j) / factorial(2 * n + j + 2) - carried)
    # NumPy converts a Python number anew at each use.
    return [np.array(term, complex) for term in reversed(terms)]


_SERIES = _series(1), _series(2)


class Circuit(NamedTuple):
    conductance: Complexes  # G
    inner_admittance: Complexes  # Y_a
    outer_admittance: Complexes  # Y_b
    inner_source: Complexes  # J_a
    outer_source: Complexes  # J_b


def shifted(s: Complexes, decay_rate: Number) -> Complexes:
    """q. With no decay it stays one row for all shells and batch members."""
    return s + decay_rate if anywhere(decay_rate) else s


def circuit(shell: Shell, s: Complexes) -> Circuit:
    a, d, diffusivity, decay_rate, first, last = shell
    b, q = a + d, shifted(s, decay_rate)
    transmission, p0, p1, *p2 = _moments(np.sqrt(q) * (d / np.sqrt(diffusivity)), last is not None)
    ad, bd = a * d, b * d
    inner_volume, outer_volume = ad * a * p0 + ad * d * p1, bd * b * p0 - bd * d * p1
    inner_source, outer_source = inner_volume * first, outer_volume * shell.initial_outside()
    if last is not None:
        inner_source += ad * (last - first) * (a * p1 + d * p2[0])
        outer_source -= bd * (last - first) * (b * p1 - d * p2[0])
    conductance = diffusivity * a * b / d * transmission
    return Circuit(conductance, q * inner_volume, q * outer_volume, inner_source, outer_source)


def _moments(x: NDArray[Any], with_second: bool) -> list[Complexes]:
    """g, p_0, p_1 and, if asked for, p_2."""
    decayed, lost = attenuation(x)
    inverse, reach = np.reciprocal(x), np.reciprocal(lost + lost * decayed)
    transmission, p0 = (x + x) * (decayed * reach), (lost * reach) * (lost * inverse)
    small = np.abs(x) < _SMALL
    near_zero = np.square(x[small])
    inverse[small] = 0
    inverse *= inverse
    moments = [transmission, p0, (1 - transmission) * inverse]
    if with_second:
        moments.append((2 * p0 - transmission) * inverse)
    for moment, series in zip(moments[2:], _SERIES, strict=False):
        total = near_zero * series[0] + series[1]
        for term in series[2:]:
            total *= near_zero
            total += term
        moment[small] = total
    return moments


def attenuation(x: NDArray[Any]) -> tuple[Complexes, Complexes]:
    """exp(-x) and 1 - exp(-x), each to full relative precision.

    In real functions, by the tangent of the half angle: several times faster than complex expm1.
    """
    exponent = -x.real
    size, tangent = np.exp(exponent), np.tan(0.5 * x.imag)
    sine = (size + size) * tangent / (1 + tangent * tangent)
    versine = tangent * sine
    decayed, lost = np.empty(sine.shape, complex), np.empty(sine.shape, complex)
    np.subtract(size, versine, out=decayed.real)
    np.negative(sine, out=decayed.imag)
    np.subtract(versine, np.expm1(exponent), out=lost.real)
    lost.imag = sine
    return decayed, lost


def mass(shell: Shell, parts: Circuit, s: Complexes, inner: Complexes, outer: Complexes) -> Complexes:
    """The transform of the shell's mass, from those of the concentrations on its faces."""
    gained = parts.inner_admittance * inner + parts.outer_admittance * outer
    total: Complexes = shell.initial_mass() + 4 * pi * (gained - parts.inner_source - parts.outer_source)
    return total / shifted(s, shell.decay_rate)


def interior(shell: Shell, s: Complexes, inner: Complexes, outer: Complexes, depth: Floats) -> Complexes:
    """The transform of the concentration at `depth` past the inner face."""
    a, d, diffusivity, decay_rate, first, last = shell
    below, above = np.maximum(depth, _SLIVER * d), np.maximum(d - depth, _SLIVER * d)
    if last is not None:
        here = shell.initial_at(depth)
        lower = circuit(Shell(a, below, diffusivity, decay_rate, first, here), s)
        upper = circuit(Shell(a + below, above, diffusivity, decay_rate, here, last), s)
        fed = lower.conductance * inner + upper.conductance * outer + lower.outer_source + upper.inner_source
        return fed / (lower.conductance + upper.conductance + lower.outer_admittance + upper.inner_admittance)
    q = shifted(s, decay_rate)
    root, slowness, undisturbed = np.sqrt(q), 1 / np.sqrt(diffusivity), first * (1 / q)
    from_inner, inner_lost = attenuation(root * (below * slowness))
    from_outer, outer_lost = attenuation(root * (above * slowness))
    # 1 - exp(-2 x) for each part, and for the whole.
    inner_gap, outer_gap = inner_lost * (1 + from_inner), outer_lost * (1 + from_outer)
    whole_gap = inner_gap + from_inner * from_inner * outer_gap
    inner_wave = (inner - undisturbed) * (a / (a + below)) * from_inner * outer_gap
    outer_wave = (outer - undisturbed) * ((a + d) / (a + below)) * from_outer * inner_gap
    result: Complexes = undisturbed + (inner_wave + outer_wave) / whole_gap
    return result
