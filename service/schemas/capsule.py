"""Layers, media and sizes: what every request is built from."""

from typing import Annotated, Literal, Self

from pydantic import Discriminator, Field, Tag, model_validator

from service import limits
from service.schemas.base import NUMBER, Fraction, Name, NonNegative, Positive, Schema, up_to
from service.schemas.units import Units


class InitialProfile(Schema):
    """A piecewise-linear initial concentration."""

    positions: Annotated[list[Fraction], up_to(limits.PROFILE_POINTS, 2)]
    """From 0 (inner face) to 1 (outer face), in order. A repeated position makes a step."""
    concentrations: Annotated[list[NonNegative], up_to(limits.PROFILE_POINTS, 2)]
    """One for each position [concentration unit]."""


class Layer(Schema):
    """The core or a shell. Give exactly one of `outer_radius` and `thickness`."""

    name: Name | None = None
    """Free text, echoed. Default: `core`, `shell 1`, ..."""
    outer_radius: Positive | None = None
    """From the capsule's centre to this layer's outer face [length unit]."""
    thickness: Positive | None = None
    """For the core, its radius [length unit]."""
    diffusivity: Positive
    """Of the drug in this layer [diffusivity unit]."""
    initial_concentration: NonNegative = 0.0
    """Uniform [concentration unit]."""
    initial_profile: InitialProfile | None = None
    """In place of `initial_concentration`."""
    partition: Positive = 1.0
    """Sigma at this layer's outer face: at equilibrium, inside = sigma x outside [no unit]."""
    mass_transfer: NonNegative | None = None
    """P at the outer face: flux = P (inside - sigma x outside). 0 seals it. Default: perfect contact
    [mass_transfer unit]."""
    decay_rate: NonNegative = 0.0
    """First-order loss of the drug: breakdown or irreversible binding [rate unit]."""

    @model_validator(mode="after")
    def _one_extent(self) -> Self:
        if (self.outer_radius is None) == (self.thickness is None):
            raise ValueError("Give exactly one of outer_radius and thickness.")
        return self


class _Medium(Schema):
    initial_concentration: NonNegative = 0.0
    """Of the drug in the medium [concentration unit]."""


class UnstirredMedium(_Medium):
    """A still, semi-infinite medium, such as a gel or a tissue."""

    kind: Literal["unstirred"]
    """Chooses this medium."""
    diffusivity: Positive
    """Of the drug in the medium [diffusivity unit]."""
    decay_rate: NonNegative = 0.0
    """First-order clearance [rate unit]."""
    outer_radius: Positive | None = None
    """From a particle's centre to where the medium is held at its initial concentration. Default: nowhere
    [length unit]."""


class SinkMedium(_Medium):
    """Well stirred and endless: the outside stays at its initial concentration."""

    kind: Literal["sink"]
    """Chooses this medium."""


class Sampling(Schema):
    """Withdrawals. A result at a sampling time is the one just before the withdrawal."""

    times: Annotated[list[NonNegative], up_to(limits.SAMPLING_TIMES)]
    """When liquid is withdrawn [time unit]."""
    volume: NonNegative
    """What is replaced each time, with fresh medium at the initial concentration [volume unit]."""


class StirredMedium(_Medium):
    """A well-stirred vessel."""

    kind: Literal["stirred"]
    """Chooses this medium."""
    volume: Positive
    """Of the liquid, without the particles [volume unit]."""
    particle_count: Positive | None = None
    """How many particles share the liquid. Default: 1 [no unit]."""
    particles_volume: Positive | None = None
    """In place of `particle_count`: the volume of all particles, coats included [volume unit]."""
    sampling: Sampling | None = None
    """Default: a closed vessel."""

    @model_validator(mode="after")
    def _count_by_default(self) -> Self:
        if self.particle_count is None and self.particles_volume is None:
            self.particle_count = 1.0
        return self


class _Sizes(Schema):
    basis: Literal["volume", "number"] = "volume"
    """What the distribution weighs by. Sieves and laser diffraction give volume, microscopy number."""
    applies_to: Literal["particle", "core"] = "particle"
    """`particle`: all radii scale together. `core`: the diameters and weights are the core's, and
    the shells keep their thickness."""


class HistogramSizes(_Sizes):
    """Measured size classes."""

    kind: Literal["histogram"]
    """Chooses this distribution."""
    diameters: Annotated[list[Positive], up_to(limits.SIZE_CLASSES)]
    """Of each class [length unit]."""
    weights: Annotated[list[NonNegative], up_to(limits.SIZE_CLASSES)]
    """Of each class, on any scale [no unit]."""


class LogNormalSizes(_Sizes):
    """Log-normal diameters. Give `geometric_sd`, or both `d10` and `d90`."""

    kind: Literal["lognormal"]
    """Chooses this distribution."""
    median_diameter: Positive
    """The d50 [length unit]."""
    geometric_sd: Annotated[float, Field(ge=1, le=10), NUMBER] | None = None
    """1 is a single size; sprays and emulsions give 1.3 to 2 [no unit]."""
    d10: Positive | None = None
    """The diameter that 10 % lie below [length unit]."""
    d90: Positive | None = None
    """The diameter that 90 % lie below [length unit]."""

    @model_validator(mode="after")
    def _one_width(self) -> Self:
        if not (self.d10 is None) == (self.d90 is None) == (self.geometric_sd is not None):
            raise ValueError("Give either geometric_sd, or both d10 and d90.")
        return self


class Grid(Schema):
    """Evenly or geometrically spaced values, both ends included."""

    start: NonNegative
    """The first value [time or length unit]."""
    stop: NonNegative
    """The last value [time or length unit]."""
    count: Annotated[int, Field(ge=1, le=limits.GRID_POINTS), NUMBER]
    """How many values."""
    spacing: Literal["linear", "log"] = "linear"
    """Equal steps or equal ratios."""

    @model_validator(mode="after")
    def _reachable(self) -> Self:
        if self.spacing == "log" and 0 in (self.start, self.stop):
            raise ValueError("Log spacing cannot reach 0. Give a start and stop above 0, or use linear spacing.")
        if self.count == 1 and self.start != self.stop:
            raise ValueError("One value cannot run from start to stop. Raise count, or give a list.")
        return self


Points = Annotated[
    Annotated[list[NonNegative], up_to(limits.GRID_POINTS), Tag("<list>")] | Annotated[Grid, Tag("<grid>")],
    Discriminator(lambda value: "<grid>" if isinstance(value, dict | Grid) else "<list>"),
]


class Capsule(Schema):
    units: Units = Field(default_factory=Units)
    """Default: SI."""
    layers: Annotated[list[Layer], Field(min_length=1, max_length=limits.LAYERS)]
    """From the centre outwards."""
    medium: Annotated[UnstirredMedium | SinkMedium | StirredMedium, Field(discriminator="kind")]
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


class Formulation(Capsule):
    """A capsule, and what describes a batch of them."""

    burst_fraction: Fraction = 0.0
    """The share of the load that is in the medium from time 0 [0 to 1]."""
    trapped_fraction: Fraction = 0.0
    """The share of the load that never moves [0 to 1]."""
    sizes: Annotated[HistogramSizes | LogNormalSizes, Field(discriminator="kind")] | None = None
    """A size distribution, by `kind`. Amounts are then per mean particle."""
