"""Bounds on how soon anything can happen, and on how long it can go on, on the capsule's clock."""

import numpy as np

from solver.arrays import Floats, anywhere
from solver.stack import Stack, mean_over_sizes

# What decays exponentially is down to rounding after this many of the slowest time constants.
_TIME_CONSTANTS_TO_SETTLE = 35


def affinities(stack: Stack) -> Floats:
    """Each shell's concentration at equilibrium with a medium of unit concentration."""
    return np.multiply.accumulate(stack.partition[::-1])[::-1]


def capacities(stack: Stack) -> Floats:
    """The volume of medium that holds as much drug as each shell does at equilibrium."""
    return affinities(stack) * stack.shells.volume()


def settling_time(stack: Stack) -> Floats:
    """A time by which all but an algebraic tail is over: (batch member, 1).

    Each resistance times the capacity behind it, summed, bounds the slowest time constant.
    """
    a, d, diffusivity, decay_rate, *_ = stack.shells
    b, capacity, affinity = a + d, capacities(stack), affinities(stack)
    behind = np.add.accumulate(capacity)
    # A sealed face passes nothing, so it delays nothing.
    face = (stack.mass_transfer > 0) / (np.maximum(stack.mass_transfer, 1e-100) * b * b)
    across = d / (diffusivity * b * np.maximum(a, 1e-100))
    delays = (face * behind + across * np.concatenate([0 * behind[:1], behind[:-1]])) / (4 * np.pi * affinity)
    slowest = np.add.reduce(delays + d * d / (2 * diffusivity))
    slowest = slowest + stack.medium._settling_time(stack.site, behind[-1])
    if anywhere(decay_rate):
        # Where nothing drains the drug, decay alone does, starting from a whole vessel of it.
        liquid = np.nan_to_num(stack.medium._volume(stack.site), posinf=0)
        loss = decay_rate * capacity
        weakest = np.where(loss > 0, loss, np.inf).min(axis=0)
        slowest = slowest + (behind[-1] + liquid) / weakest
    longest: Floats = slowest.max(axis=1)
    return _TIME_CONSTANTS_TO_SETTLE * longest


def soonest_time(stack: Stack, amount: Floats) -> Floats:
    """A time before which less than `amount` can cross the surface: (batch member, 1).

    No concentration ever exceeds equilibrium with the richest initial one, c. So what crosses unit
    area is at most P c t, and at most c (2 sqrt(D t / pi) + D t / d) for the outermost layer.
    """
    shells, affinity = stack.shells, affinities(stack)
    richest = shells.first if shells.last is None else np.maximum(shells.first, shells.last)
    concentration = np.maximum((richest / affinity).max(axis=0), stack.site.start) * affinity[-1]
    supply = np.maximum(4 * np.pi * stack.site.radius**2 * concentration, 1e-150)
    thickness = np.add.reduce(shells.thickness[stack.layer_starts()[-1] :])
    depth = amount / mean_over_sizes(supply, stack.shares)[:, 0]
    steady = amount / mean_over_sizes(supply / thickness, stack.shares)[:, 0]
    diffusing = (
        np.minimum(np.minimum(depth, 1e30) ** 2 * (np.pi / 16), steady / 2) / shells.diffusivity[-1, :, 0]
    )  # type: ignore[index]
    crossing = depth / np.maximum(stack.mass_transfer[-1, :, 0], 1e-40)
    soonest: Floats = np.maximum(diffusing, crossing)
    return soonest
