"""A stirred vessel, its sampling, and a dialysis bag in it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from solver.arrays import Complexes, Number, column
from solver.model import ranges
from solver.model.media.medium import NO_WITHDRAWALS, SAME_TIME, Liquid, Medium, Site, Withdrawals, fading
from solver.model.ranges import forbid


@dataclass(frozen=True, kw_only=True, eq=False)
class Sampling:
    """At each of `times` [s], `volume` [m3] of the liquid is replaced with fresh medium."""

    times: Sequence[float]
    volume: Number


@dataclass(frozen=True, kw_only=True, eq=False)
class Bag:
    """A dialysis bag that holds the particles in `volume` [m3] of liquid. Free drug leaves it at `rate` [1/s]."""

    volume: Number
    rate: Number


@dataclass(frozen=True, kw_only=True, eq=False)
class Stirred(Medium):
    """A well-stirred vessel holding `volume` [m3] of liquid.

    It is shared by `particle_count` particles (1 if neither is given), or by as many as make up
    `particles_volume` [m3]. With a `bag`, its volume and its sampling are those of the liquid around the bag.
    """

    volume: Number
    particle_count: Number | None = None
    particles_volume: Number | None = None
    sampling: Sampling | None = None
    bag: Bag | None = None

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
        if self.bag is not None:
            ranges.VOLUME.check("/medium/bag/volume", self.bag.volume)
            ranges.RATE._replace(zero_allowed=False).check("/medium/bag/rate", self.bag.rate)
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

    def is_timeless(self) -> bool:
        return self.bag is None

    def liquids(self, site: Site) -> list[Liquid]:
        if self.particles_volume is not None:
            share = site.mean_volume / column(self.particles_volume)
        else:
            share = 1.0 if self.particle_count is None else 1 / column(self.particle_count)
        vessel = column(self.volume) * share
        if self.bag is None:
            return [Liquid(vessel, site.start)]
        inside = column(self.bag.volume) * share
        return [Liquid(inside, site.start), Liquid(vessel, site.bulk, column(self.bag.rate) * inside)]

    def closure(self, s: Complexes, site: Site) -> tuple[Any, Any]:
        nearest, *vessel = self.liquids(site)
        if not vessel:
            return fading(site.start, s), site.shape.scale() / nearest.volume / s
        felt = _felt_volume(vessel[0], s)
        impedance = 1 / ((nearest.volume + felt) * s)
        return (nearest.volume * site.start + felt * site.bulk) * impedance, site.shape.scale() * impedance

    def readings(self, s: Complexes, site: Site, surface: Complexes, outflow: Complexes) -> list[Complexes]:
        nearest, *vessel = self.liquids(site)
        if not vessel:
            return super().readings(s, site, surface, outflow)
        felt = _felt_volume(vessel[0], s)
        crossed = felt / (nearest.volume + felt) * (outflow + nearest.volume * (site.start - site.bulk))
        return [crossed, site.bulk + crossed / vessel[0].volume]

    def amount(self, s: Complexes, site: Site, surface: Complexes, outflow: Complexes) -> Complexes:
        nearest, *vessel = self.liquids(site)
        around = sum(each.volume * self.readings(s, site, surface, outflow)[-1] / s for each in vessel)
        return surface * nearest.volume + around

    def initial_amount(self, site: Site) -> Number:
        return sum(liquid.start * liquid.volume for liquid in self.liquids(site))

    def settling_time(self, site: Site, capacity: Number) -> Number:
        if self.bag is None:
            return 0.0
        nearest, vessel = self.liquids(site)
        return (nearest.volume + capacity) / vessel.conductance

    def withdrawals(self) -> Withdrawals:
        if self.sampling is None:
            return NO_WITHDRAWALS
        return Withdrawals(np.sort(np.array(self.sampling.times, float)), self.sampling.volume / self.volume)


def _felt_volume(vessel: Liquid, s: Complexes) -> Complexes:
    """As much of the vessel as takes part through the bag."""
    return 1 / (s / vessel.conductance + 1 / vessel.volume)
