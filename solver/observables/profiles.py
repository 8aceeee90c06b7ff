"""The concentration at any radius and time, and both sides of each interface with its flux."""

from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import ArrayLike, NDArray

from solver.arrays import Floats, anywhere, blocks
from solver.laplace import Evolution, observe_profile, span_of
from solver.model import ranges
from solver.model.capsule import Capsule, require_one_particle
from solver.model.maximum_principle import affinities, richest
from solver.model.stack import Stack, stack_of
from solver.observables.noise import tidy
from solver.observables.time_zero import initial_face

RADII_AT_ONCE = 1000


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
    edges = shell_edges(stack)
    index, depth = _locate(stack, edges, ranges.RADIUS.grid("/radii", radii))
    span, ends = span_of(stack, grid), np.array(stack.layer_ends)
    concentration, count = np.empty((grid.size, len(index))), len(ends)
    for block in blocks(len(index), 1, RADII_AT_ONCE):
        evolution = Evolution(stack, partial(observe_profile, index[block], depth[block]), span)
        values = evolution.at(grid)[0, :, 0]
        concentration[:, block] = values[3 * count :].T
    inner, outer, interface_radii = values[count : 2 * count], values[2 * count : 3 * count], edges[ends + 1]
    evolution.keep(count)
    flux = evolution.at(grid, rates=True)[1, :, 0] / (4 * np.pi * interface_radii[:, None] ** 2)
    ceiling = np.array([*affinities(stack), 1.0]) * richest(stack)
    concentration, inner, outer = (
        tidy(each, 0.0, most, most)
        for each, most in (
            (concentration, ceiling[index]),
            (inner, ceiling[ends, None]),
            (outer, ceiling[ends + 1, None]),
        )
    )
    if anywhere(at_start := grid[0] == 0):
        concentration[at_start] = _initial_concentration(stack, index, depth)
        initial = np.array([initial_face(stack, end) for end in stack.layer_ends]).T[..., None]
        inner[:, at_start], outer[:, at_start], flux[:, at_start] = initial
    return Profiles(
        regions=np.searchsorted(ends, index),
        concentration=concentration,
        interface_radii=interface_radii,
        inner=inner,
        outer=outer,
        flux=flux,
    )


def shell_edges(stack: Stack) -> Floats:
    """The inner radius of each shell, and of the medium."""
    return np.array([*(each.inner for each in stack.shells), stack.site.radius])


def interface_tolerance(shell_index: NDArray[np.intp]) -> Floats:
    """How far, relatively, rounding may move an outer radius: a sum of thicknesses, in any unit."""
    return 1e-14 + 2e-16 * shell_index


def _locate(stack: Stack, edges: Floats, radii: Floats) -> tuple[NDArray[np.intp], Floats]:
    """The shell that holds each radius (the medium follows the last), and the depth into it."""
    thickness = np.array([*(each.thickness for each in stack.shells), np.inf])
    tolerance = edges[1:] * interface_tolerance(np.arange(len(stack.shells)))
    index = np.searchsorted(edges[1:] + tolerance, radii)
    on_face = radii >= np.append(edges[1:] - tolerance, np.inf)[index]
    return index, np.where(on_face, thickness[index], radii - edges[index])


def _initial_concentration(stack: Stack, index: NDArray[np.intp], depth: Floats) -> Floats:
    inside = index < len(stack.shells)
    result = np.full(len(index), stack.site.start, float)
    result[inside] = np.ravel(stack.all_shells().pick(index[inside]).initial_at(depth[inside, None, None, None]))
    return result
