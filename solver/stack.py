"""A formulation laid out as arrays: its linear pieces as shells, for every batch member and size."""

from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Floats, Number, anywhere, column, table
from solver.media import Medium, Site
from solver.model import Capsule, Formulation, Layer
from solver.shell import SLIVER, Shell

# Stands for an infinite mass transfer coefficient [m/s], so that one formula serves every face.
PERFECT_CONTACT = 1e100


class Stack(NamedTuple):
    """Arrays are (shell, batch member, size class, 1), or without the first axis."""

    # They hold only the drug that diffuses: no burst, nothing trapped.
    shells: Shell
    # At each shell's outer face.
    partition: Floats
    mass_transfer: Floats
    # Whether the concentration can jump at that face.
    jumps: list[bool]
    # The index of each layer's last shell.
    layer_ends: list[int]
    # Each size class's share of the particles; None for one size.
    shares: Floats | None
    medium: Medium
    site: Site
    # These are (batch member, 1), per mean particle.
    load: Floats
    burst: Floats
    degradation_rate: Floats | None

    def emptied(self) -> "Stack":
        """The same capsule with no drug, in a medium of unit concentration."""
        return self._replace(
            shells=self.shells._replace(first=np.zeros_like(self.shells.first), last=None),
            site=self.site._replace(start=1.0),
        )

    def layer_starts(self) -> list[int]:
        return [0, *(end + 1 for end in self.layer_ends[:-1])]


def mean_over_sizes(values: NDArray[np.inexact], shares: Floats | None) -> NDArray[np.inexact]:
    return values if shares is None else (values * shares).sum(axis=-2, keepdims=True)


def stack_of(capsule: Capsule) -> Stack:
    numbers: list[Number] = []
    jumps: list[bool] = []
    layer_ends = []
    for layer in capsule.layers:
        for piece in _pieces(layer):
            numbers += (*piece, layer.diffusivity, layer.decay_rate, 1.0, np.inf)
            jumps.append(False)
        numbers[-2:] = layer.partition, layer.mass_transfer
        jumps[-1] = anywhere((layer.partition != 1) | (layer.mass_transfer < np.inf))
        layer_ends.append(len(jumps) - 1)
    rows = table(numbers)
    if rows.shape[1] != (capsule.batch_size or 1):
        rows = np.repeat(rows, capsule.batch_size or 1, axis=1)
    thickness, first, last, diffusivity, decay_rate, partition, mass_transfer = rows.reshape(
        len(jumps), 7, -1, 1, 1
    ).swapaxes(0, 1)

    formulation = capsule if isinstance(capsule, Formulation) else None
    shares = None
    stretch: Number = 1.0
    shift: Number = 0.0
    if formulation and formulation.sizes:
        diameters, shares = formulation.sizes._classes()
        if formulation.sizes.applies_to == "particle":
            stretch = diameters / (2 * thickness.sum(axis=0))
            thickness = thickness * stretch
        else:
            core_radius = column(capsule.layers[0].thickness)
            in_core = np.arange(len(jumps))[:, None, None, None] <= layer_ends[0]
            thickness = thickness * np.where(in_core, diameters / (2 * core_radius), 1)
            shift = diameters / 2 - core_radius

    outer = np.add.accumulate(thickness)
    inner = np.zeros(outer.shape)
    inner[1:] = outer[:-1]
    graded = any(layer.initial_profile for layer in capsule.layers)
    shells = Shell(
        inner,
        thickness,
        diffusivity,
        decay_rate if anywhere(decay_rate) else 0.0,
        first,
        last if graded else None,
    )
    load = mean_over_sizes(np.add.reduce(shells.initial_mass()), shares)
    mean_volume = mean_over_sizes(4 / 3 * np.pi * outer[-1] ** 3, shares)
    site = Site(outer[-1], mean_volume, column(capsule.medium.initial_concentration), stretch, shift)
    burst = load * (column(formulation.burst_fraction) if formulation else 0.0)
    if formulation and anywhere(formulation.burst_fraction + formulation.trapped_fraction > 0):
        mobile = np.maximum(column(1 - formulation.burst_fraction - formulation.trapped_fraction), 0)
        shells = shells._replace(first=first * mobile, last=last * mobile if graded else None)
        site = site._replace(start=site.start + burst / capsule.medium._volume(site))
    rate = capsule.polymer_degradation_rate
    return Stack(
        shells,
        partition,
        np.minimum(mass_transfer, PERFECT_CONTACT),
        jumps,
        layer_ends,
        shares,
        capsule.medium,
        site,
        load[:, 0],
        burst[:, 0],
        table([rate]).T if anywhere(rate > 0) else None,
    )


def _pieces(layer: Layer) -> list[tuple[Number, Number, Number]]:
    """The thickness, and the initial concentration on each face, of the layer's linear pieces."""
    if layer.initial_profile is None:
        return [(layer.thickness, layer.initial_concentration, layer.initial_concentration)]
    points = zip(layer.initial_profile.positions, layer.initial_profile.concentrations, strict=True)
    return [
        (layer.thickness * np.maximum(end - start, SLIVER), first, last)
        for (start, first), (end, last) in pairwise(points)
        if anywhere(end - start > SLIVER)
    ]
