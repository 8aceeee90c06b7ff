"""A formulation laid out for solving: its linear pieces as shells, for every batch member and size."""

from collections.abc import Iterator
from itertools import pairwise
from math import inf, pi
from typing import Any, NamedTuple

from solver.arrays import Floats, Number, anywhere, by_member, column, larger, smaller, table
from solver.model.capsule import Capsule, Formulation
from solver.model.layers import Layer
from solver.model.media import Medium, Site, Withdrawals
from solver.model.shell import Shell

# Stands for an infinite mass transfer coefficient [m/s], so that one formula serves every face.
PERFECT_CONTACT = 1e100
# Positions of an initial profile that are nearer than this make a step.
_STEP_WIDTH = 1e-20


class Face(NamedTuple):
    """A shell's outer face."""

    partition: Number
    mass_transfer: Number


# A face across which the concentration cannot jump.
SEAMLESS = Face(1.0, PERFECT_CONTACT)


class Stack(NamedTuple):
    # They hold only the drug that diffuses: no burst, nothing trapped.
    shells: list[Shell]
    faces: list[Face]
    # The index of each layer's last shell.
    layer_ends: list[int]
    # Each size class's share of the particles; None for one size.
    shares: Floats | None
    medium: Medium
    site: Site
    withdrawals: Withdrawals
    members: int
    # These go by batch member, per mean particle.
    load: Number
    burst_fraction: Number
    degradation_rate: Number

    @property
    def burst(self) -> Number:
        return self.load * self.burst_fraction

    def all_shells(self) -> Shell:
        """The shells as arrays, with the shell as their first axis."""
        graded = any(shell.last is not None for shell in self.shells)
        by_field = zip(*((*shell[:5], shell.initial_outside()) for shell in self.shells), strict=True)
        rows = table([number for field in by_field for number in field], 3)
        inner, thickness, diffusivity, decay_rate, first, last = rows.reshape(6, -1, *rows.shape[1:])
        return Shell(inner, thickness, diffusivity, decay_rate, first, last if graded else None)

    def layer_starts(self) -> list[int]:
        return [0, *(end + 1 for end in self.layer_ends[:-1])]


def mean_over_sizes(values: Any, shares: Floats | None) -> Any:
    return values if shares is None else (values * shares).sum(axis=-2, keepdims=True)


def stack_of(capsule: Capsule) -> Stack:
    burst_fraction: Number = 0.0
    mobile: Number = 1.0
    thicknesses, shares = [column(layer.thickness) for layer in capsule.layers], None
    if isinstance(capsule, Formulation):
        burst_fraction = column(capsule.burst_fraction)
        mobile = larger(1 - burst_fraction - column(capsule.trapped_fraction), 0.0)
        if capsule.sizes:
            room = capsule.medium.room()
            diameters, shares = capsule.sizes.classes(None if room is None else 2 * (room - capsule.coat()))
            if capsule.sizes.applies_to == "particle":
                stretch = diameters / (2 * sum(thicknesses))
                thicknesses = [thickness * stretch for thickness in thicknesses]
            else:
                thicknesses[0] = diameters / 2

    shells, faces, layer_ends = [], [], []
    radius: Number = 0.0
    load: Number = 0.0
    for layer, thickness in zip(capsule.layers, thicknesses, strict=True):
        diffusivity, decay_rate = column(layer.diffusivity), column(layer.decay_rate)
        for share, first, last in _pieces(layer):
            shell = Shell(radius, thickness * share, diffusivity, decay_rate, first, last)
            radius, load = radius + shell.thickness, load + shell.initial_mass()
            shells.append(Shell(*shell[:4], first * mobile, None if last is None else last * mobile))
            faces.append(SEAMLESS)
        if anywhere((layer.partition != 1) | (layer.mass_transfer < inf)):
            faces[-1] = Face(column(layer.partition), smaller(column(layer.mass_transfer), PERFECT_CONTACT))
        layer_ends.append(len(shells) - 1)

    medium, load = capsule.medium, mean_over_sizes(load, shares)
    mean_volume = mean_over_sizes(4 / 3 * pi * radius**3, shares)
    site = Site(radius, mean_volume, column(medium.initial_concentration))
    if anywhere(burst_fraction != 0):
        site = site._replace(start=site.start + load * burst_fraction / medium.mixing_volume(site))
    return Stack(
        shells,
        faces,
        layer_ends,
        shares,
        medium,
        site,
        medium.withdrawals(),
        capsule.batch_size or 1,
        by_member(load),
        by_member(burst_fraction),
        by_member(column(capsule.polymer_degradation_rate)),
    )


def _pieces(layer: Layer) -> Iterator[tuple[Number, Number, Number | None]]:
    """Each linear piece's share of the layer's thickness, and its initial concentration on each face."""
    if layer.initial_profile is None:
        yield 1.0, column(layer.initial_concentration), None
        return
    points = zip(layer.initial_profile.positions, layer.initial_profile.concentrations, strict=True)
    for (start, first), (end, last) in pairwise(points):
        if anywhere(end - start > _STEP_WIDTH):
            yield column(larger(end - start, _STEP_WIDTH)), column(first), column(last)
