"""The quantities that an `Evolution` can follow, each as s F(s): (quantity, batch member, 1, node)."""

from collections.abc import Callable

import numpy as np
from numpy.typing import NDArray

from solver.arrays import Complexes, Floats
from solver.laplace.ladder import Solution, faces
from solver.model.circuit import interior, mass

Observer = Callable[[Solution], Complexes]


def observe_released(solution: Solution) -> Complexes:
    # The released amount is the outflow's integral, so its s F(s) is the outflow's transform.
    return solution.outflow[None]


def observe_liquid(solution: Solution) -> Complexes:
    return (solution.s * solution.surface())[None]


def observe_released_and_liquid(solution: Solution) -> Complexes:
    return np.concatenate([observe_released(solution), observe_liquid(solution)])


def observe_masses(solution: Solution) -> Complexes:
    """Each layer, then released, decayed and, where it is finite, the medium."""
    stack, s = solution.stack, solution.s
    inner, outer, _ = faces(solution)
    in_shells = mass(solution.shells, solution.circuits, s, inner, outer)
    rows = [solution.outflow, (solution.shells.decay_rate * in_shells).sum(axis=0)]
    in_medium = stack.medium.amount(s, stack.site, solution.surface(), solution.outflow)
    if in_medium is not None:
        rows.append(s * in_medium)
    return np.concatenate([s * np.add.reduceat(in_shells, stack.layer_starts()), rows])


def observe_profile(index: NDArray[np.intp], depth: Floats, solution: Solution) -> Complexes:
    """The amount that has crossed each interface, the inner side of each, and the outer; then the
    concentration at each `depth` into the shell at `index`."""
    stack, s = solution.stack, solution.s
    inner, outer, outflow = faces(solution)
    surface, depths = solution.surface(), depth[:, None, None, None]
    inside = index < len(stack.shells)
    held_by = index[inside]
    shells = solution.shells.pick(held_by)
    concentration = np.empty((len(index), *surface.shape), complex)
    concentration[inside] = interior(shells, s, inner[held_by], outer[held_by], depths[inside])
    concentration[~inside] = stack.medium.concentration(s, stack.site, surface, depths[~inside])
    sides = [outer[stack.layer_ends], inner[stack.layer_starts()[1:]], surface[None]]
    rows = np.concatenate([outflow[stack.layer_ends], *sides, concentration])
    rows[len(stack.layer_ends) :] *= s
    return rows
