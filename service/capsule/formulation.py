"""What every request is built from, and its SI model.

Where many formulations are solved at once, any of the numbers of these schemas is an array instead.
"""

from typing import Annotated, Self

from pydantic import Field, model_validator

import solver
from service.capsule.layers import Layer, layers_to_si
from service.capsule.media import Medium
from service.capsule.sizes import Sizes
from service.operation import quotas
from service.operation.schema import Fraction, NonNegative, Schema
from service.operation.units import Units


class Capsule(Schema):
    units: Units = Field(default_factory=Units)
    """Default: SI."""
    layers: Annotated[list[Layer], Field(min_length=1, max_length=quotas.LAYERS)]
    """From the centre outwards."""
    medium: Annotated[Medium, Field(discriminator="kind")]
    """What surrounds the capsule, by `kind`."""
    polymer_degradation_rate: NonNegative = 0.0
    """k: every diffusivity and mass transfer coefficient of the capsule grows as exp(k t). Needs a
    sink or stirred medium, and no `decay_rate` [rate unit]."""

    @model_validator(mode="after")
    def _name_layers(self) -> Self:
        for index, layer in enumerate(self.layers):
            if layer.name is None:
                layer.name = f"shell {index}" if index else "core"
        return self

    def layer_names(self) -> list[str]:
        return [layer.name or "" for layer in self.layers]

    def to_si(self) -> solver.Formulation:
        """Raises `solver.InvalidInput` if it is no capsule."""
        si = self.units.si
        return solver.Formulation(
            layers=layers_to_si(self.layers, si),
            medium=self.medium.to_si(si),
            polymer_degradation_rate=self.polymer_degradation_rate * si.rate,
        )


class Formulation(Capsule):
    """A capsule, and what describes a batch of them."""

    burst_fraction: Fraction = 0.0
    """The share of the load that is in the medium from time 0 [0 to 1]."""
    trapped_fraction: Fraction = 0.0
    """The share of the load that never moves [0 to 1]."""
    sizes: Annotated[Sizes, Field(discriminator="kind")] | None = None
    """A size distribution, by `kind`. Amounts are then per mean particle."""

    def to_si(self) -> solver.Formulation:
        si = self.units.si
        return solver.Formulation(
            layers=layers_to_si(self.layers, si),
            medium=self.medium.to_si(si),
            polymer_degradation_rate=self.polymer_degradation_rate * si.rate,
            burst_fraction=self.burst_fraction,
            trapped_fraction=self.trapped_fraction,
            sizes=None if self.sizes is None else self.sizes.to_si(si),
        )

    def alone(self) -> "Formulation":
        """Without the other fields of the request that it is part of."""
        return Formulation.model_construct(**{name: vars(self)[name] for name in Formulation.model_fields})


def sizes_of(capsule: Capsule) -> Sizes | None:
    return capsule.sizes if isinstance(capsule, Formulation) else None
