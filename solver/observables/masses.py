"""Where the drug is: in each layer, released, decayed, and in the medium. No quadrature is needed."""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats
from solver.laplace import Evolution, observe_masses, span_of
from solver.model import ranges
from solver.model.capsule import Capsule, require_one_particle
from solver.model.shell import Shell
from solver.model.stack import Stack, stack_of
from solver.observables.amounts import released_amount
from solver.observables.noise import tidy


@dataclass(frozen=True, kw_only=True, eq=False)
class Masses:
    """Amounts [kg or mol] over time. `capsule`, `released` and `decayed` add up to `initial_load`.

    Attributes:
        layers: (layer, time).
        decayed: lost inside the capsule.
        medium: the amount in it; None for a sink, or where it is infinite.
        reference_mass: the paper's normaliser: core volume x largest initial concentration.
    """

    initial_load: float
    layers: Floats
    capsule: Floats
    released: Floats
    decayed: Floats
    medium: Floats | None
    reference_mass: float


def masses(capsule: Capsule, times: ArrayLike) -> Masses:
    """The mass balance of one particle at `times` [s]."""
    require_one_particle(capsule)
    stack, grid = stack_of(capsule), ranges.TIME.grid("/times", times)[None]
    count, load, start = len(capsule.layers), float(stack.load), float(stack.site.start)
    values = Evolution(stack, observe_masses, span_of(stack, grid)).at(grid)[0, :, 0]
    initial_medium = float(stack.medium.initial_amount(stack.site))
    values[:, grid[0] == 0] = np.append(initial_layer_masses(stack), [0, 0, initial_medium])[: len(values), None]
    scale = max(load, np.abs(values[: count + 2]).max())
    # A capsule in a clean medium holds no more than its load; one that absorbs may.
    ceiling = math.inf if start else load
    layers = tidy(values[:count], 0, ceiling, scale)
    highest = max(start, *(float(max(each.first, each.initial_outside())) for each in stack.shells))
    return Masses(
        initial_load=load,
        layers=layers,
        capsule=np.where(grid[0], tidy(layers.sum(axis=0), 0, ceiling, scale), load),
        released=released_amount(stack, grid[0], values[count]),
        decayed=tidy(values[count + 1], 0, ceiling, scale),
        medium=None if math.isinf(initial_medium) else tidy(values[count + 2], 0, math.inf, scale),
        reference_mass=float(Shell(0.0, capsule.layers[0].thickness, 1.0, 0.0, highest).initial_mass()),
    )


def initial_layer_masses(stack: Stack) -> Floats:
    return np.add.reduceat(np.array([each.initial_mass() for each in stack.shells]), stack.layer_starts())
