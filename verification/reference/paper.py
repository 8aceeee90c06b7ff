"""Carr and Pontrelli's own method for a core and one shell in an endless medium.

The formulas are the printed ones, so they overflow at very short times and lose digits at very long ones.
They hold in any consistent units, which makes the paper's rescaling unnecessary. Times must be above 0.

The benchmarks race against this module, so it is vectorised throughout and computes nothing twice.
"""

import math
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.fft import dct
from scipy.linalg import hankel

Reals = NDArray[np.float64]
Complexes = NDArray[np.complex128]


@dataclass(frozen=True)
class Capsule:
    """In SI. The defaults are the paper's coated, desorbing capsule; `math.inf` removes the coating."""

    core_radius: float = 1.5e-3
    outer_radius: float = 1.7e-3
    core_diffusivity: float = 3e-10
    shell_diffusivity: float = 5e-11
    medium_diffusivity: float = 3e-10
    core_partition: float = 1.0
    shell_partition: float = 1.0
    mass_transfer: float = 5e-8
    core_concentration: float = 1.0
    shell_concentration: float = 0.0
    medium_concentration: float = 0.0

    @property
    def load(self) -> float:
        core, whole = self.core_radius**3, self.outer_radius**3
        return 4 / 3 * math.pi * (self.core_concentration * core + self.shell_concentration * (whole - core))

    def as_case(self, times: ArrayLike) -> dict[str, object]:
        """The same capsule as an SI request."""
        core = {
            "thickness": self.core_radius,
            "diffusivity": self.core_diffusivity,
            "initial_concentration": self.core_concentration,
            "partition": self.core_partition,
        }
        shell = {
            "thickness": self.outer_radius - self.core_radius,
            "diffusivity": self.shell_diffusivity,
            "initial_concentration": self.shell_concentration,
            "partition": self.shell_partition,
        }
        if self.mass_transfer < math.inf:
            shell["mass_transfer"] = self.mass_transfer
        medium = {
            "kind": "unstirred",
            "diffusivity": self.medium_diffusivity,
            "initial_concentration": self.medium_concentration,
        }
        return {"layers": [core, shell], "medium": medium, "times": np.asarray(times, float).tolist()}


@cache
def poles_and_residues(order: int = 14) -> tuple[Complexes, Complexes]:
    """The Caratheodory-Fejer approximation of exp on the negative axis, of even `order` up to 14.

    It is the sum of residue / (z - pole) over these poles and their conjugates. The method is that of
    Trefethen, Weideman and Schmelzer (2006).
    """
    scale, terms, points = 9, 75, 1024
    # z = scale (x - 1) / (x + 1) brings the axis to -1 < x < 1, and x = (w + 1 / w) / 2 to the unit circle.
    angles = math.pi * (np.arange(points) + 0.5) / points
    series = dct(np.exp(-scale * np.tan(angles / 2) ** 2))[1 : terms + 1] / points
    left, singular_values, right = np.linalg.svd(hankel(series))
    roots = np.roots(right[order])
    roots = roots[np.argsort(-abs(roots))[:order]]

    # The series less this function of constant modulus is rational, with those roots as its outer poles.
    circle = np.exp(2j * math.pi * np.arange(points) / points)
    error = singular_values[order] * circle**terms * np.polyval(left[::-1, order], circle)
    error /= np.polyval(right[order], circle)
    taylor = series - np.fft.fft(error)[1 : terms + 1] / points
    partial_fractions = -(roots ** -np.arange(2, terms + 2)[:, None])
    residues_in_w = np.linalg.lstsq(partial_fractions, taylor, rcond=0)[0] / 2

    poles = scale * ((roots - 1) / (roots + 1)) ** 2
    residues = residues_in_w * 4 * poles / (roots**2 - 1)
    # Rounding leaves the residues of a pair slightly unlike, and their errors only cancel together.
    ranked = np.argsort(poles.imag)
    upper, lower = ranked[order // 2 :], ranked[order // 2 - 1 :: -1]
    return poles[upper], (residues[upper] + residues[lower].conj()) / 2


def invert(transform: Callable[[Complexes], Complexes], times: ArrayLike, order: int = 14) -> Reals:
    """Invert any transform that maps an array s[time][node] to values[..., time][node]."""
    poles, residues = poles_and_residues(order)
    times = np.asarray(times, float)
    return -2 * (transform(poles / times[..., None]) @ residues).real / times


def released_fraction(capsule: Capsule, times: ArrayLike) -> Reals:
    """The share of the load that has left through the surface."""
    poles, residues = poles_and_residues()
    system = _System(capsule, np.asarray(times, float))
    # The flux is integrated by dividing by s, and s t is the pole.
    weights = -8 * math.pi * capsule.outer_radius**2 / capsule.load * residues / poles
    return (system.surface_flux() @ weights).real


def concentration(capsule: Capsule, times: ArrayLike, radii: ArrayLike) -> Reals:
    """Concentration [time][radius]. A radius on an interface gets the inner side."""
    times, radii = np.asarray(times, float), np.asarray(radii, float)
    r0, r1 = capsule.core_radius, capsule.outer_radius
    system = _System(capsule, times)
    weights = -2 * poles_and_residues()[1] / times[:, None]
    g0, g1 = weights * system.core_flux(), weights * system.surface_flux()
    result = np.empty((times.size, radii.size))

    def total(factors: Complexes, shapes: Complexes) -> Reals:
        return (factors[:, None, :] @ shapes)[:, 0].real

    centre = radii == 0
    core = (radii <= r0) & ~centre
    r, factors = radii[core], g0 * system.core_factor
    result[:, core] = capsule.core_concentration + total(factors, np.sinh(system.mu0[..., None] * r)) / r
    if centre.any():
        result[:, centre] = capsule.core_concentration + total(factors, system.mu0[..., None])

    shell = (radii > r0) & (radii <= r1)
    r, change = radii[shell], np.zeros((times.size, shell.sum()))
    for factors, face in (
        (g0 * (r0**2 * system.shell_factor), r1),
        (g1 * (-(r1**2) * system.shell_factor), r0),
    ):
        x = system.mu1[..., None] * (r - face)
        change += total(factors * system.mu1 * face, np.cosh(x)) + total(factors, np.sinh(x))
    result[:, shell] = capsule.shell_concentration + change / r

    medium = radii > r1
    r, factors = radii[medium], g1 * system.medium_factor
    falls = np.exp(system.mu_e[..., None] * (r1 - r))
    result[:, medium] = capsule.medium_concentration + total(factors, falls) / r
    return result


class _System:
    """The paper's 2 x 2 system for the transformed fluxes at the two interfaces, over [time][node]."""

    def __init__(self, capsule: Capsule, times: Reals) -> None:
        r0, r1 = capsule.core_radius, capsule.outer_radius
        d0, d1, de = capsule.core_diffusivity, capsule.shell_diffusivity, capsule.medium_diffusivity
        sigma0, sigma1 = capsule.core_partition, capsule.shell_partition
        poles = poles_and_residues()[0]
        s = poles * (1 / times)[:, None]
        # Splitting the root of s = pole / t leaves only seven complex square roots.
        root = np.sqrt(poles) * (times**-0.5)[:, None]
        self.mu0, self.mu1, self.mu_e = root * d0**-0.5, root * d1**-0.5, root * de**-0.5

        # Each factor is the part of the paper's a(r, s) that does not depend on r.
        x0, x1 = self.mu0 * r0, self.mu1 * (r1 - r0)
        sinh0, sinh1, mu_cosh1 = np.sinh(x0), np.sinh(x1), self.mu1 * np.cosh(x1)
        self.core_factor = (-(r0**2) / d0) / (x0 * np.cosh(x0) - sinh0)
        self.shell_factor = 1 / (d1 * (r1 - r0) * mu_cosh1 + (s * (r0 * r1) - d1) * sinh1)
        self.medium_factor = (r1**2 / de) / (1 + self.mu_e * r1)

        through = self.mu1 * self.shell_factor
        self.a11 = self.core_factor * sinh0 * (1 / r0)
        self.a11 -= sigma0 * r0 * (r1 * mu_cosh1 - sinh1) * self.shell_factor
        self.a12, self.a21 = sigma0 * r1**2 * through, r0**2 * through
        self.a22 = -r1 * (r0 * mu_cosh1 + sinh1) * self.shell_factor
        self.a22 -= sigma1 / r1 * self.medium_factor + 1 / capsule.mass_transfer
        # The right-hand side's common 1 / s goes with the determinant.
        self.b1 = sigma0 * capsule.shell_concentration - capsule.core_concentration
        self.b2 = sigma1 * capsule.medium_concentration - capsule.shell_concentration
        self.divisor = s * (self.a11 * self.a22 - self.a12 * self.a21)

    def core_flux(self) -> Complexes:
        return (self.b1 * self.a22 - self.b2 * self.a12) / self.divisor

    def surface_flux(self) -> Complexes:
        return (self.b2 * self.a11 - self.b1 * self.a21) / self.divisor
