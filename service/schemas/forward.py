"""Release, masses, profiles and batches."""

from typing import Annotated

from pydantic import Field

from service import limits
from service.schemas.base import Fraction, Schema, up_to
from service.schemas.capsule import Capsule, Formulation, Points
from service.schemas.envelope import Envelope, Problem


class _Timed(Schema):
    times: Points | None = None
    """A list in any order, or a grid. Default: a grid that shows the whole process [time unit]."""


class ReleaseRequest(_Timed, Formulation):
    """A formulation, and when to report on it."""

    milestones: Annotated[list[Fraction], up_to(limits.MILESTONES, 0)] = Field(
        default_factory=lambda: [0.1, 0.5, 0.8, 0.9]
    )
    """Fractions whose times are wanted. Default: 0.1, 0.5, 0.8 and 0.9 [0 to 1]."""


class MassesRequest(_Timed, Capsule):
    """One particle, and when to report on it."""


class ProfilesRequest(MassesRequest):
    """One particle, and when and where to report on it."""

    radii: Points | None = None
    """A list in any order, or a grid. Default: every layer, both sides of each interface, and the
    near medium [length unit]."""


class BatchRequest(Schema):
    """Many release requests."""

    requests: Annotated[list[ReleaseRequest], Field(min_length=1, max_length=limits.BATCH_REQUESTS)]
    """Each is checked and answered on its own."""


class _TimedAnswer(Envelope):
    times: list[float]
    """In the order asked [time unit]."""


class Milestone(Schema):
    """When release first reaches a fraction."""

    fraction: float
    """Of the load; for a capsule that starts empty, of the final uptake."""
    time: float | None
    """Null if never [time unit]."""


class ReleaseAnswer(_TimedAnswer):
    """Release over time, per particle."""

    initial_load: float
    """In the capsule at first [amount unit]."""
    released_amount: list[float]
    """Net, out through the surface; negative when absorbing [amount unit]."""
    released_fraction: list[float] | None
    """Of the load. Null for a capsule that starts empty."""
    fraction_of_final: list[float] | None
    """Of the amount at infinite time: the uptake curve when absorbing. Null if that is 0 or infinite."""
    release_rate: list[float | None]
    """Null where it is infinite, as at time 0 for a bare loaded surface [amount unit / time unit]."""
    final_released_fraction: float | None
    """At infinite time. Null for a capsule that starts empty, or whose uptake never ends."""
    medium_concentration: list[float] | None
    """In a stirred vessel, else null [concentration unit]."""
    milestones: list[Milestone]
    """One for each that was asked."""


class LayerMass(Schema):
    """The drug in one layer."""

    name: str
    """The layer's."""
    mass: list[float]
    """At each time [amount unit]."""


class MassesAnswer(_TimedAnswer):
    """Where the drug is. `capsule`, `released` and `decayed` add up to `initial_load`."""

    initial_load: float
    """In the capsule at first [amount unit]."""
    layers: list[LayerMass]
    """From the centre outwards."""
    capsule: list[float]
    """In all layers [amount unit]."""
    released: list[float]
    """Net, out through the surface [amount unit]."""
    decayed: list[float]
    """Lost inside the capsule [amount unit]."""
    medium: list[float] | None
    """In the medium. Null for a sink, or where it is infinite [amount unit]."""
    reference_mass: float
    """The paper's normaliser: core volume x largest initial concentration [amount unit]."""


class LayerInterface(Schema):
    """A layer's outer face, over time."""

    radius: float
    """Of the face [length unit]."""
    inner: list[float]
    """Just inside it [concentration unit]."""
    outer: list[float]
    """Just outside it [concentration unit]."""
    flux: list[float | None]
    """Outward. Null where it is infinite [amount unit / length unit squared / time unit]."""


class ProfilesAnswer(_TimedAnswer):
    """Concentration over radius and time."""

    radii: list[float]
    """In the order asked. One on an interface gets the inner side [length unit]."""
    regions: list[int]
    """The layer's index for each radius; the medium's is the number of layers."""
    concentration: list[list[float]]
    """By time, then radius [concentration unit]."""
    interfaces: list[LayerInterface]
    """One for each layer."""


class BatchFailure(Schema):
    """A request of the batch that got no answer."""

    error: Problem
    """Its pointers start at that request."""


class BatchAnswer(Envelope):
    """The answers to a batch. Each has its own `units` and `warnings`; those here are the defaults."""

    results: list[ReleaseAnswer | BatchFailure]
    """In the order asked."""
