"""What is solved: layers, a capsule in its medium, and a batch of such capsules. All in SI.

Any number may be a 1-D array instead, all of one length: the solver then treats that many
formulations at once, and its results gain a first axis.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import pairwise

from solver import ranges
from solver.arrays import Number, anywhere
from solver.batches import array_lengths
from solver.errors import InvalidInput
from solver.media import Medium
from solver.ranges import forbid
from solver.sizes import Sizes


@dataclass(frozen=True, kw_only=True, eq=False)
class InitialProfile:
    """A piecewise-linear initial concentration.

    Positions run from 0 (the layer's inner face) to 1 (its outer face); a repeated one makes a step.
    """

    positions: Sequence[Number]
    concentrations: Sequence[Number]

    def _check(self, path: str) -> None:
        where = f"{path}/positions"
        forbid(
            len(self.positions) != len(self.concentrations) or len(self.positions) < 2,
            path,
            "Give two or more positions, and one concentration for each.",
        )
        forbid(
            (self.positions[0] != 0) | (self.positions[-1] != 1),
            where,
            "Positions are fractions of the layer's thickness: start at 0 and end at 1.",
        )
        for index, (before, position) in enumerate(pairwise(self.positions), 1):
            ranges.FRACTION.check(f"{where}/{index}", position)
            forbid(position < before, f"{where}/{index}", "Positions must not decrease: list them outwards.")
        for index, concentration in enumerate(self.concentrations):
            ranges.CONCENTRATION.check(f"{path}/concentrations/{index}", concentration)


@dataclass(frozen=True, kw_only=True, eq=False)
class Layer:
    """One layer, in which dc/dt = D laplacian(c) - k c.

    Attributes:
        thickness: [m]; for the core, its radius.
        diffusivity: D [m2/s].
        initial_concentration: uniform [kg/m3 or mol/m3]; or give `initial_profile`.
        partition: sigma at the outer face: at equilibrium, inside = sigma x outside.
        mass_transfer: P [m/s] at the outer face: flux = P (inside - sigma x outside). 0 seals it.
        decay_rate: k [1/s].
    """

    thickness: Number
    diffusivity: Number
    initial_concentration: Number = 0.0
    initial_profile: InitialProfile | None = None
    partition: Number = 1.0
    mass_transfer: Number = math.inf
    decay_rate: Number = 0.0

    def _check(self, path: str) -> None:
        ranges.LENGTH.check(f"{path}/thickness", self.thickness)
        ranges.DIFFUSIVITY.check(f"{path}/diffusivity", self.diffusivity)
        ranges.CONCENTRATION.check(f"{path}/initial_concentration", self.initial_concentration)
        ranges.PARTITION.check(f"{path}/partition", self.partition)
        ranges.MASS_TRANSFER.check(f"{path}/mass_transfer", self.mass_transfer)
        ranges.RATE.check(f"{path}/decay_rate", self.decay_rate)
        if self.initial_profile is not None:
            forbid(
                self.initial_concentration != 0,
                path,
                "Give initial_concentration or initial_profile, not both.",
            )
            self.initial_profile._check(f"{path}/initial_profile")


@dataclass(frozen=True, kw_only=True, eq=False)
class Capsule:
    """One particle in its medium. Raises `InvalidInput` if it is not a valid one.

    Attributes:
        layers: from the centre outwards.
        polymer_degradation_rate: k [1/s]: the capsule's diffusivities and mass transfer
            coefficients grow as exp(k t).
        batch_size: the length of the arrays among the numbers; None if there are none.
    """

    layers: Sequence[Layer]
    medium: Medium
    polymer_degradation_rate: Number = 0.0
    batch_size: int | None = field(init=False, repr=False)

    def __post_init__(self) -> None:
        lengths = array_lengths(vars(self).values())
        if len(lengths) > 1 or 0 in lengths:
            raise InvalidInput("", f"The arrays of a batch need one length above 0, not {sorted(lengths)}.")
        object.__setattr__(self, "batch_size", lengths.pop() if lengths else None)
        forbid(not self.layers, "/layers", "Give at least one layer: the core.")
        for index, layer in enumerate(self.layers):
            layer._check(f"/layers/{index}")
        self._check_partitions()
        self.medium._check(self._checked_radius())
        self._check_degradation()

    def _checked_radius(self) -> Number:
        """The radius for which the medium must leave room."""
        return sum(layer.thickness for layer in self.layers)

    def _check_partitions(self) -> None:
        product: Number = 1.0
        for index in reversed(range(len(self.layers))):
            product = product * self.layers[index].partition
            forbid(
                ranges.PARTITION_PRODUCT.outside(product),
                f"/layers/{index}/partition",
                "The partitions from here outwards multiply to beyond 1e-40 or 1e40. Each one compares "
                "a layer with the next, not with the medium: use 1 between layers of one material.",
            )

    def _check_degradation(self) -> None:
        path = "/polymer_degradation_rate"
        ranges.RATE.check(path, self.polymer_degradation_rate)
        if not anywhere(degrades := self.polymer_degradation_rate > 0):
            return
        forbid(
            degrades & (not self.medium._well_stirred),
            path,
            "Polymer degradation needs a sink or a stirred medium. Change the medium, or leave this out.",
        )
        for index, layer in enumerate(self.layers):
            forbid(
                degrades & (layer.decay_rate > 0),
                path,
                f"This cannot be combined with the decay_rate of layer {index}. Leave one of them out.",
            )


@dataclass(frozen=True, kw_only=True, eq=False)
class Formulation(Capsule):
    """A capsule, and what describes a batch of them. Amounts are per mean particle.

    Attributes:
        burst_fraction: the share of the load that is in the medium from time 0.
        trapped_fraction: the share that never moves.
        sizes: the distribution of diameters; None for the capsule's own size.
    """

    burst_fraction: Number = 0.0
    trapped_fraction: Number = 0.0
    sizes: Sizes | None = None

    def __post_init__(self) -> None:
        super().__post_init__()
        ranges.FRACTION.check("/burst_fraction", self.burst_fraction)
        ranges.FRACTION.check("/trapped_fraction", self.trapped_fraction)
        forbid(
            self.burst_fraction + self.trapped_fraction > 1 + 1e-15,
            "/trapped_fraction",
            "burst_fraction and trapped_fraction add up to more than 1. Lower one of them.",
        )

    def _checked_radius(self) -> Number:
        if self.sizes is None:
            return super()._checked_radius()
        self.sizes._check()
        coat = sum(layer.thickness for layer in self.layers[1:]) if self.sizes.applies_to == "core" else 0.0
        return self.sizes._large_diameter() / 2 + coat


def require_one_particle(capsule: Capsule) -> None:
    forbid(capsule.batch_size is not None, "", "This describes one particle: give numbers, not arrays.")
    forbid(
        isinstance(capsule, Formulation) and bool(capsule.sizes or capsule.burst_fraction or capsule.trapped_fraction),
        "",
        "This describes one particle: leave out sizes, burst_fraction and trapped_fraction.",
    )
