"""The interfaces at time 0, where no contour reaches: the limits as t falls to 0."""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats
from solver.stack import PERFECT_CONTACT, Stack


class InitialFaces(NamedTuple):
    """Each is (layer, batch member, size class, 1), for the layer's outer face."""

    inner: Floats
    outer: Floats
    flux: Floats


def initial_faces(stack: Stack) -> InitialFaces:
    shells, ends = stack.shells, stack.layer_ends
    last = shells.first if shells.last is None else shells.last
    # A row for each shell and one for the medium.
    start, own_flux, effusivity = np.zeros((3, len(stack.jumps) + 1, *shells.inner.shape[1:]))
    start[:-1], start[-1] = shells.first, stack.site.start
    own_flux[:-1] = shells.diffusivity * (shells.first - last) / shells.thickness
    effusivity[:-1], effusivity[-1] = np.sqrt(shells.diffusivity), stack.medium._effusivity()

    beyond = [end + 1 for end in ends]
    inner, outer = np.asarray(last)[ends], start[beyond]
    partition, mass_transfer = stack.partition[ends], stack.mass_transfer[ends]
    jump = inner - partition * outer
    jump[np.abs(jump) <= 1e-14 * inner] = 0
    # In perfect contact with no jump, the gradients on the two sides strike a balance at once.
    ratio = partition * effusivity[ends] / effusivity[beyond]
    balanced = (own_flux[ends] + ratio * own_flux[beyond]) / (1 + ratio)
    in_contact = np.where(jump == 0, balanced, np.copysign(np.inf, jump))
    return InitialFaces(
        inner, outer, np.where(mass_transfer < PERFECT_CONTACT, mass_transfer * jump, in_contact)
    )
