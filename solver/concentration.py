"""The concentration at any radius and time, and both sides of each interface with its flux."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver import ranges, shell
from solver.arrays import Complexes, Floats, anywhere, blocks
from solver.evolution import Evolution
from solver.initial import initial_faces
from solver.model import Capsule, require_one_particle
from solver.noise import tidy
from solver.scales import affinities
from solver.stack import Stack, stack_of
from solver.sweep import Solution, faces

_RADII_AT_ONCE = 1000


@dataclass(frozen=True, kw_only=True, eq=False)
class Profiles:
    """Concentrations are in kg/m3 or mol/m3.

    Attributes:
        regions: the layer's index for each radius; the medium's is the number of layers. A radius
            on an interface, to within rounding, gets the inner side.
        concentration: (time, radius).
        interface_radii: each layer's outer radius [m].
        inner, outer: the concentration on each side of the interfaces: (interface, time).
        flux: outward [kg or mol / m2 / s]: (interface, time); at time 0 it may be infinite.
    """

    regions: NDArray[np.intp]
    concentration: Floats
    interface_radii: Floats
    inner: Floats
    outer: Floats
    flux: Floats


def profiles(capsule: Capsule, times: ArrayLike, radii: ArrayLike) -> Profiles:
    """The profiles of one particle and its medium at `times` [s] and `radii` [m]."""
    require_one_particle(capsule)
    stack, grid = stack_of(capsule), ranges.TIME.grid("/times", times)[None]
    index, depth = _locate(stack, ranges.RADIUS.grid("/radii", radii))
    count = len(capsule.layers)
    rows = []
    for block in blocks(len(index), 1, _RADII_AT_ONCE):
        evolution = Evolution(stack, partial(_observe, index[block], depth[block]), grid)
        values = evolution.at(grid)[0][:, 0]
        rows.append(values[3 * count :])
    concentration = np.concatenate(rows)
    inner, outer = values[count : 2 * count], values[2 * count : 3 * count]
    interface_radii = (stack.shells.inner + stack.shells.thickness)[stack.layer_ends].ravel()
    flux = evolution.at(grid, rates=True, quantities=count)[1][:, 0] / (
        4 * np.pi * interface_radii[:, None] ** 2
    )
    if anywhere(at_start := grid[0] == 0):
        concentration[:, at_start] = _initial_concentration(stack, index, depth)[:, None]
        for result, initial in zip((inner, outer, flux), initial_faces(stack), strict=True):
            result[:, at_start] = initial[..., 0, 0]

    # Nothing ever exceeds equilibrium with the richest initial concentration.
    affinity = np.append(affinities(stack), 1.0)
    richest = np.maximum(stack.shells.first, stack.shells.initial_at(stack.shells.thickness))
    ceiling = (affinity * (np.append(richest, stack.site.start) / affinity).max())[:, None]
    ends = np.array(stack.layer_ends)
    return Profiles(
        regions=np.searchsorted(ends, index),
        concentration=tidy(concentration, 0, ceiling[index], ceiling[index]).T,
        interface_radii=interface_radii,
        inner=tidy(inner, 0, ceiling[ends], ceiling[ends]),
        outer=tidy(outer, 0, ceiling[ends + 1], ceiling[ends + 1]),
        flux=flux,
    )


def interface_tolerance(shell_index: NDArray[np.intp]) -> Floats:
    """How far, relatively, rounding may move an outer radius: a sum of thicknesses, in any unit."""
    return 1e-14 + 2e-16 * shell_index


def _locate(stack: Stack, radii: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The shell that holds each radius (the medium follows the last), and the depth into it."""
    thickness = np.append(stack.shells.thickness, np.inf)
    inner = np.append(stack.shells.inner, stack.site.radius)
    tolerance = inner[1:] * interface_tolerance(np.arange(len(inner) - 1))
    index = np.searchsorted(inner[1:] + tolerance, radii)
    on_face = radii >= np.append(inner[1:] - tolerance, np.inf)[index]
    return index, np.where(on_face, thickness[index], radii - inner[index])


def _initial_concentration(stack: Stack, index: NDArray[np.intp], depth: Floats) -> Floats:
    inside = index < len(stack.jumps)
    result = np.full(len(index), stack.site.start)
    result[inside] = np.ravel(stack.shells.pick(index[inside]).initial_at(depth[inside, None, None, None]))
    return result


def _observe(index: NDArray[np.intp], depth: Floats, solution: Solution) -> Complexes:
    """For each interface what has crossed it, then its inner and its outer side; then each radius."""
    stack, s = solution.stack, solution.s
    inner, outer, outflow = faces(solution)
    surface, depths = solution.surface(), depth[:, None, None, None]
    inside = index < len(stack.jumps)
    shells = index[inside]
    concentration = np.empty((len(index), *surface.shape), complex)
    concentration[inside] = shell.interior(
        stack.shells.pick(shells), s, inner[shells], outer[shells], depths[inside]
    )
    concentration[~inside] = stack.medium._concentration(s, stack.site, surface, depths[~inside])
    ends = stack.layer_ends
    beyond = inner[stack.layer_starts()[1:]]
    return np.concatenate(
        [outflow[ends], s * outer[ends], s * beyond, (s * surface)[None], s * concentration]
    )
