"""Size distributions, reduced to classes: a diameter and a share of the particles each."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Literal

import numpy as np

from solver.arrays import Floats, Number, choose, greatest, larger, table
from solver.model import ranges
from solver.model.ranges import forbid

# The quadrature's error, from its step and from its tails, is about exp(-_ERROR_EXPONENT).
_ERROR_EXPONENT = 30.0
_TAIL = math.sqrt(2 * _ERROR_EXPONENT)
# A release curve is analytic in ln(diameter) within pi / 4 of the real axis.
_STRIP = 0.75
# The 99th percentile of the standard normal distribution.
_Z99 = 2.3263


@dataclass(frozen=True, kw_only=True, eq=False)
class Sizes(ABC):
    """A distribution of diameters.

    Attributes:
        basis: whether it weighs by volume or by number.
        applies_to: "particle" scales all radii together; with "core" the diameters and weights
            are the core's, and the shells keep their thickness.
    """

    basis: Literal["volume", "number"] = "volume"
    applies_to: Literal["particle", "core"] = "particle"

    def check(self) -> None:
        forbid(self.basis not in ("volume", "number"), "/sizes/basis", "Use 'volume' or 'number'.")
        forbid(self.applies_to not in ("particle", "core"), "/sizes/applies_to", "Use 'particle' or 'core'.")

    @abstractmethod
    def large_diameter(self) -> Number:
        """One that all, or nearly all, of the particles stay within."""

    @abstractmethod
    def class_count(self) -> int:
        """How many classes there are."""

    @abstractmethod
    def _weighted_diameters(self) -> tuple[Floats, Floats]:
        """Diameters and their weights on `basis`, each (batch member, size class)."""

    def classes(self) -> tuple[Floats, Floats]:
        """Diameters and their shares by number, each (batch member, size class, 1)."""
        diameters, weights = self._weighted_diameters()
        counts = weights / diameters**3 if self.basis == "volume" else weights
        return diameters[..., None], (counts / counts.sum(axis=1, keepdims=True))[..., None]


@dataclass(frozen=True, kw_only=True, eq=False)
class Histogram(Sizes):
    """Measured size classes: `diameters` [m], and `weights` on any scale."""

    diameters: Sequence[Number]
    weights: Sequence[Number]

    def check(self) -> None:
        super().check()
        forbid(len(self.diameters) != len(self.weights), "/sizes/weights", "Give one weight for each diameter.")
        for index, (diameter, weight) in enumerate(zip(self.diameters, self.weights, strict=True)):
            ranges.LENGTH.check(f"/sizes/diameters/{index}", diameter)
            ranges.WEIGHT.check(f"/sizes/weights/{index}", weight)
        forbid(sum(self.weights) < 1e-100, "/sizes/weights", "Give at least one weight above 0.")

    def large_diameter(self) -> Number:
        pairs = zip(self.diameters, self.weights, strict=True)
        return reduce(larger, (choose(weight > 0, diameter, 0.0) for diameter, weight in pairs))

    def class_count(self) -> int:
        return len(self.diameters)

    def _weighted_diameters(self) -> tuple[Floats, Floats]:
        return table(self.diameters, 1).T, table(self.weights, 1).T


@dataclass(frozen=True, kw_only=True, eq=False)
class LogNormal(Sizes):
    """Log-normal diameters, by their median [m] and geometric standard deviation."""

    median_diameter: Number
    geometric_sd: Number

    def check(self) -> None:
        super().check()
        ranges.LENGTH.check("/sizes/median_diameter", self.median_diameter)
        ranges.GEOMETRIC_SD.check("/sizes/geometric_sd", self.geometric_sd)

    def large_diameter(self) -> Number:
        score = _Z99 + (3 * np.log(self.geometric_sd) if self.basis == "number" else 0)
        diameter: Number = self.median_diameter * self.geometric_sd**score
        return diameter

    def class_count(self) -> int:
        return log_normal_classes(greatest(self.geometric_sd))

    def _weighted_diameters(self) -> tuple[Floats, Floats]:
        # The trapezoid rule in ln(diameter) converges geometrically at every time, which
        # Gauss-Hermite does not for a wide distribution.
        median, geometric_sd = table([self.median_diameter, self.geometric_sd], 1)[..., None]
        spread = np.log(geometric_sd)
        # Loads follow volume and shares follow number: cover both, whose medians lie 3 spreads apart.
        lowest = -_TAIL - (3 * spread if self.basis == "volume" else 0)
        scores = lowest + (2 * _TAIL + 3 * spread) * np.linspace(0, 1, self.class_count())
        return median * np.exp(spread * scores), np.exp(-(scores**2) / 2)


def log_normal_classes(geometric_sd: float) -> int:
    """How many classes stand for a log-normal distribution."""
    spread = math.log(geometric_sd)
    strip = _STRIP / max(spread, _STRIP / _TAIL)
    step = 2 * math.pi * strip / (_ERROR_EXPONENT + strip**2 / 2)
    return math.ceil((2 * _TAIL + 3 * spread) / step) + 1
