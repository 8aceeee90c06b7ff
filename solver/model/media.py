"""What surrounds the capsule. The rest of the solver knows only the `Medium` interface."""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, NamedTuple

import numpy as np

from solver.arrays import Complexes, Floats, Number, anywhere, column, larger
from solver.model import ranges
from solver.model.circuit import attenuation, circuit, interior, mass, shifted
from solver.model.ranges import forbid
from solver.model.shell import Shell

# Times this close, relatively, are one time: a grid and a typed list may round it differently.
SAME_TIME = 1e-14


class Site(NamedTuple):
    """What a medium needs to know of the particles in it."""

    radius: Number
    mean_volume: Number
    # The medium's concentration at time 0, any burst included.
    start: Number


class Withdrawals(NamedTuple):
    times: Floats
    # The share of the liquid that each replaces.
    share: Number


_NO_WITHDRAWALS = Withdrawals(np.empty(0), 0.0)


def _fading(start: Number, q: Complexes) -> Complexes | float:
    """The transform of a concentration left to itself: most often there is none."""
    return start / q if anywhere(start != 0) else 0.0


@dataclass(frozen=True, kw_only=True, eq=False)
class Medium(ABC):
    """Base of the media. `initial_concentration` is in kg/m3 or mol/m3.

    Its methods are what the solver asks of a medium, and are no part of the public interface.
    The defaults describe a liquid with one concentration throughout. Q is r^2 x outward flux.
    """

    initial_concentration: Number = 0.0

    well_stirred: ClassVar[bool] = True
    # Whether particles of all sizes feed one liquid, rather than each its own surroundings.
    shared: ClassVar[bool] = False

    def check(self, capsule_radius: Number) -> None:
        ranges.CONCENTRATION.check("/medium/initial_concentration", self.initial_concentration)

    @abstractmethod
    def closure(self, s: Complexes, site: Site) -> tuple[Any, Any]:
        """c_0 and Z, such that the concentration just outside the capsule is c_0 + Z Q."""

    @abstractmethod
    def amount(self, s: Complexes, site: Site, surface: Complexes, outflow: Complexes) -> Complexes | None:
        """The transform of the amount in the medium, per particle; None if that is infinite."""

    @abstractmethod
    def initial_amount(self, site: Site) -> Number:
        """That amount at time 0."""

    def concentration(self, s: Complexes, site: Site, surface: Complexes, distance: Floats) -> Complexes:
        """The transform of the concentration at `distance` outside the capsule."""
        return surface * np.ones_like(distance)

    def mixing_volume(self, site: Site) -> Number:
        """The volume, per particle, into which a burst mixes at once."""
        return math.inf

    def effusivity(self) -> Number:
        """sqrt(D): how readily the medium takes up drug in the first instant."""
        return math.inf

    def settling_time(self, site: Site, capacity: Number) -> Number:
        """What the medium may add to the time that a capsule of this capacity takes to settle."""
        return 0.0

    def reach(self, site: Site, time: float) -> float:
        """How far past the capsule a profile up to `time` is worth showing."""
        return float(site.radius) / 4

    def room(self) -> Number | None:
        """The radius past which a particle is in a sink instead, if there is one."""
        return None

    def withdrawals(self) -> Withdrawals:
        return _NO_WITHDRAWALS


@dataclass(frozen=True, kw_only=True, eq=False)
class Sink(Medium):
    """Well stirred and endless: the outside stays at its initial concentration."""

    def closure(self, s: Complexes, site: Site) -> tuple[Any, Any]:
        return _fading(site.start, s), 0.0

    def amount(self, s: Complexes, site: Site, surface: Complexes, outflow: Complexes) -> None:
        return None

    def initial_amount(self, site: Site) -> Number:
        return math.inf


@dataclass(frozen=True, kw_only=True, eq=False)
class Sampling:
    """At each of `times` [s], `volume` [m3] of the liquid is replaced with fresh medium."""

    times: Sequence[float]
    volume: Number


@dataclass(frozen=True, kw_only=True, eq=False)
class Stirred(Medium):
    """A well-stirred vessel holding `volume` [m3] of liquid.

    It is shared by `particle_count` particles (1 if neither is given), or by as many as make up
    `particles_volume` [m3].
    """

    volume: Number
    particle_count: Number | None = None
    particles_volume: Number | None = None
    sampling: Sampling | None = None

    shared: ClassVar[bool] = True

    def check(self, capsule_radius: Number) -> None:
        super().check(capsule_radius)
        ranges.VOLUME.check("/medium/volume", self.volume)
        if self.particle_count is not None:
            forbid(
                self.particles_volume is not None,
                "/medium",
                "Give particle_count or particles_volume, not both.",
            )
            ranges.PARTICLE_COUNT.check("/medium/particle_count", self.particle_count)
        if self.particles_volume is not None:
            ranges.VOLUME.check("/medium/particles_volume", self.particles_volume)
        if self.sampling is None:
            return
        path = "/medium/sampling"
        ranges.SAMPLE_VOLUME.check(f"{path}/volume", self.sampling.volume)
        forbid(
            self.sampling.volume > self.volume * (1 + 1e-15),
            f"{path}/volume",
            "A sample cannot be larger than the liquid in the vessel. Give at most the medium's volume.",
        )
        times = np.sort(ranges.TIME.grid(f"{path}/times", self.sampling.times))
        forbid(
            bool(np.any(np.diff(times) <= SAME_TIME * times[1:])),
            f"{path}/times",
            "A sampling time is listed twice. List each withdrawal once.",
        )

    def mixing_volume(self, site: Site) -> Number:
        if self.particles_volume is not None:
            return column(self.volume / self.particles_volume) * site.mean_volume
        count = 1.0 if self.particle_count is None else self.particle_count
        return column(self.volume / count)

    def closure(self, s: Complexes, site: Site) -> tuple[Any, Any]:
        return _fading(site.start, s), 4 * np.pi / self.mixing_volume(site) / s

    def amount(self, s: Complexes, site: Site, surface: Complexes, outflow: Complexes) -> Complexes:
        return surface * self.mixing_volume(site)

    def initial_amount(self, site: Site) -> Number:
        return site.start * self.mixing_volume(site)

    def withdrawals(self) -> Withdrawals:
        if self.sampling is None:
            return _NO_WITHDRAWALS
        return Withdrawals(np.sort(np.array(self.sampling.times, float)), self.sampling.volume / self.volume)


@dataclass(frozen=True, kw_only=True, eq=False)
class Unstirred(Medium):
    """A still medium of `diffusivity` [m2/s], which clears the drug at `decay_rate` [1/s].

    It is semi-infinite, or held at its initial concentration at `outer_radius` [m] from
    the centre of a particle, whatever its size.
    """

    diffusivity: Number
    decay_rate: Number = 0.0
    outer_radius: Number | None = None

    well_stirred: ClassVar[bool] = False

    def check(self, capsule_radius: Number) -> None:
        super().check(capsule_radius)
        ranges.DIFFUSIVITY.check("/medium/diffusivity", self.diffusivity)
        ranges.RATE.check("/medium/decay_rate", self.decay_rate)
        if self.outer_radius is not None:
            ranges.LENGTH.check("/medium/outer_radius", self.outer_radius)
            forbid(
                self.outer_radius <= capsule_radius * (1 + 1e-12),
                "/medium/outer_radius",
                "This is measured from the capsule's centre, so it must exceed the capsule's radius. With sizes, "
                "that is the largest class's, or a log-normal distribution's 99th percentile by volume.",
            )

    def _as_shell(self, site: Site, outer_radius: Number) -> Shell:
        # The far tail of a log-normal distribution passes any radius. Such particles are in a sink.
        thickness = larger(column(outer_radius) - site.radius, 1e-15 * site.radius)
        return Shell(site.radius, thickness, column(self.diffusivity), column(self.decay_rate), site.start)

    def closure(self, s: Complexes, site: Site) -> tuple[Any, Any]:
        if self.outer_radius is None:
            q, diffusivity = shifted(s, column(self.decay_rate)), column(self.diffusivity)
            steady, transient = diffusivity * site.radius, diffusivity**0.5 * site.radius**2
            return _fading(site.start, q), 1 / (steady + transient * np.sqrt(q))
        parts = circuit(self._as_shell(site, self.outer_radius), s)
        impedance = 1 / (parts.conductance + parts.inner_admittance)
        return (parts.conductance * impedance) * (site.start / s) + parts.inner_source * impedance, impedance

    def amount(self, s: Complexes, site: Site, surface: Complexes, outflow: Complexes) -> Complexes | None:
        if self.outer_radius is None:
            return None if site.start else outflow / (s + self.decay_rate)
        liquid = self._as_shell(site, self.outer_radius)
        return mass(liquid, circuit(liquid, s), s, surface, site.start / s)

    def initial_amount(self, site: Site) -> Number:
        if self.outer_radius is None:
            return math.inf if site.start else 0.0
        return self._as_shell(site, self.outer_radius).initial_mass()

    def concentration(self, s: Complexes, site: Site, surface: Complexes, distance: Floats) -> Complexes:
        if self.outer_radius is not None:
            liquid = self._as_shell(site, self.outer_radius)
            return interior(liquid, s, surface, site.start / s, np.minimum(distance, liquid.thickness))
        q = s + self.decay_rate
        far = site.start / q
        spreading = site.radius / (site.radius + distance)
        reaching, _ = attenuation(np.sqrt(q / self.diffusivity) * distance)
        return far + (surface - far) * (spreading * reaching)

    def effusivity(self) -> Number:
        return column(self.diffusivity**0.5)

    def settling_time(self, site: Site, capacity: Number) -> Number:
        extent = site.radius
        if self.outer_radius is not None:
            extent = extent + self._as_shell(site, self.outer_radius).thickness
        diffusion = (capacity / (4 * np.pi * site.radius) + extent**2 / 6) / column(self.diffusivity)
        # Clearance slows nothing down, unless there is drug in the medium for it to remove.
        clears = (self.decay_rate > 0) & (self.initial_concentration > 0)
        return diffusion + column(clears / (self.decay_rate + 1e-100))

    def room(self) -> Number | None:
        return self.outer_radius

    def reach(self, site: Site, time: float) -> float:
        radius = float(site.radius)
        if self.outer_radius is not None:
            return float(self.outer_radius) - radius
        return min(max(4 * math.sqrt(self.diffusivity * time), radius / 4), 4 * radius)
