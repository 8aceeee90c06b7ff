"""The paper's tridiagonal system, solved without its subtractions.

Going outwards, all that lies inside a radius is kept as Q = J - Y c. The medium closes that
relation at the surface, and going back inwards gives the values on every face.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Complexes, anywhere
from solver.shell import Circuit, circuit
from solver.stack import Stack, mean_over_sizes

# A capsule this near to equilibrium with its medium, relatively, is at equilibrium.
_BALANCED = 1e-14


class Solution(NamedTuple):
    """Laplace transforms at the nodes `s`."""

    stack: Stack
    s: Complexes
    circuits: Circuit
    # J and Y just inside each shell's outer face, and just outside it.
    inside: list[tuple[Complexes, Complexes]]
    outside: list[tuple[Complexes, Complexes]]
    # The amount leaving a mean particle in unit time.
    outflow: Complexes
    # The medium's side of the capsule's surface is c_0 + Z Q.
    undisturbed: Complexes
    impedance: Complexes

    def surface(self) -> Complexes:
        """The concentration on the medium's side of the surface, for one size or a shared liquid."""
        source, admittance = (mean_over_sizes(part, self.stack.shares) for part in self.outside[-1])
        return (self.undisturbed + self.impedance * source) / (1 + admittance * self.impedance)


class Faces(NamedTuple):
    """For each shell: the concentration on its inner and outer face, and the outflow through the outer."""

    inner: Complexes
    outer: Complexes
    outflow: Complexes


def sweep(stack: Stack, s: Complexes) -> Solution:
    circuits = conductance, inner_admittance, outer_admittance, inner_source, outer_source = circuit(
        stack.shells, s
    )
    face_conductance = stack.mass_transfer * (stack.shells.inner + stack.shells.thickness) ** 2
    source, admittance = outer_source[0], outer_admittance[0]
    inside, outside = [], []
    for index, jump in enumerate(stack.jumps):
        if index:
            through, held = conductance[index], admittance + inner_admittance[index]
            passed = through / (through + held)
            source = outer_source[index] + passed * (source + inner_source[index])
            admittance = outer_admittance[index] + passed * held
        inside.append((source, admittance))
        if jump:
            passed = face_conductance[index] / (face_conductance[index] + admittance)
            source, admittance = passed * source, passed * admittance * stack.partition[index]
        outside.append((source, admittance))

    shares = stack.shares
    if stack.medium._shared:
        source, admittance, shares = (
            mean_over_sizes(source, shares),
            mean_over_sizes(admittance, shares),
            None,
        )
    undisturbed, impedance = stack.medium._closure(s, stack.site)
    drive = source
    if anywhere(stack.site.start != 0):
        drive = source - admittance * undisturbed
        drive[np.abs(drive) < _BALANCED * np.abs(source)] = 0
    outflow = 4 * np.pi * mean_over_sizes(drive / (1 + admittance * impedance), shares)
    return Solution(stack, s, circuits, inside, outside, outflow, undisturbed, impedance)


def faces(solution: Solution) -> Faces:
    """The sweep back, for one particle."""
    stack = solution.stack
    conductance, inner_admittance, _, inner_source, _ = solution.circuits
    face_conductance = stack.mass_transfer * (stack.shells.inner + stack.shells.thickness) ** 2
    inner, outer, outflow = np.zeros((3, *conductance.shape), complex)
    concentration = solution.surface()
    outflow[-1] = solution.outflow
    for index in reversed(range(len(stack.jumps))):
        if stack.jumps[index]:
            source, admittance = solution.inside[index]
            total = face_conductance[index] + admittance
            concentration = (
                face_conductance[index] / total * stack.partition[index] * concentration + source / total
            )
        outer[index] = concentration
        if index:
            source, admittance = solution.outside[index - 1]
            ahead = conductance[index] + inner_admittance[index]
            total = ahead + admittance
            returned = (inner_source[index] + conductance[index] * concentration) / total
            inner[index] = concentration = source / total + returned
            # J - Y c would cancel where the shell lets little through.
            outflow[index - 1] = 4 * np.pi * (ahead / total * source - admittance * returned)
    return Faces(inner, outer, outflow)
