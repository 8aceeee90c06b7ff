"""How much drug has left the capsule, how fast it leaves, and when it passes given fractions."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from math import inf, pi

import numpy as np
from numpy.typing import ArrayLike

from solver.arrays import Floats, Number, anywhere, blocks, by_member, column
from solver.laplace import Evolution, observe_released, observe_released_and_liquid, span_of
from solver.model import ranges
from solver.model.batches import members_of
from solver.model.capsule import Capsule, Formulation
from solver.model.maximum_principle import capacity, richest
from solver.model.ranges import forbid
from solver.model.stack import Stack, mean_over_sizes, stack_of
from solver.observables.amounts import as_divisor, final_amount, released_amount, whole
from solver.observables.milestones import find_milestones
from solver.observables.noise import NOISE, tidy
from solver.observables.time_zero import initial_face

_PARTICLES_AT_ONCE = 256


@dataclass(frozen=True, kw_only=True, eq=False)
class Release:
    """Amounts are per mean particle [kg or mol]. For a batch, each array gains a first axis.

    Attributes:
        initial_load: the amount in the capsule at first, burst and trapped drug included.
        released_amount: net, out through the surface; negative when absorbing.
        released_fraction: of the load; NaN for a capsule that starts empty.
        fraction_of_final: of the amount at infinite time; NaN if that is 0 or infinite.
        release_rate: [kg/s or mol/s]; at time 0 it may be infinite.
        final_released_fraction: NaN as for `released_fraction`; -inf if uptake never ends.
        medium_concentration: in a stirred vessel; else None.
        milestone_times: when `release_curve` first reaches each milestone [s]; inf if never.
    """

    initial_load: Floats
    released_amount: Floats
    released_fraction: Floats
    fraction_of_final: Floats
    release_rate: Floats
    final_released_fraction: Floats
    medium_concentration: Floats | None
    milestone_times: Floats


def release_curve(capsule: Capsule, times: ArrayLike) -> Floats:
    """The released fraction at `times` [s]; for a capsule that starts empty, its `fraction_of_final`.

    This is the cheapest way to a curve. For a batch, `times` may have a row for each member.
    """
    curves = [_curve(*chunk) for chunk in _chunks(capsule, times)]
    return curves[0] if len(curves) == 1 else np.concatenate(curves)


def release(capsule: Capsule, times: ArrayLike, *, milestones: Sequence[float] = ()) -> Release:
    """Everything about release at `times` [s], and the times at which it reaches `milestones`."""
    first, *rest = (_release(*chunk, milestones) for chunk in _chunks(capsule, times))
    if not rest:
        return first
    fields = {
        name: [vars(part)[name] for part in (first, *rest)] for name, value in vars(first).items() if value is not None
    }
    return replace(first, **{name: np.concatenate(parts) for name, parts in fields.items()})


def _curve(capsule: Capsule, grid: Floats) -> Floats:
    stack = stack_of(capsule)
    diffused = Evolution(stack, observe_released, span_of(stack, grid)).at(grid)[0, 0]
    curve = tidy((np.where(grid, diffused, 0.0) + stack.burst) / whole(stack), 0.0, 1.0, 1.0)
    return _for_each(capsule, curve)


def _release(capsule: Capsule, grid: Floats, milestones: Sequence[float]) -> Release:
    stack = stack_of(capsule)
    observe = observe_released_and_liquid if stack.medium.shared else observe_released
    milestone_times, evolution = np.empty((1, 0)), None
    if len(milestones):
        fractions = ranges.FRACTION.grid("/milestones", milestones)
        milestone_times, evolution = find_milestones(stack, observe, grid, fractions)
    # Errors scale with the largest value in a window, and late uptake can dwarf all that was asked for.
    if evolution is None or anywhere(stack.medium.initial_concentration > 0):
        evolution = Evolution(stack, observe, span_of(stack, grid))
    values, rates = evolution.at(grid, rates=True)
    amount, final = released_amount(stack, grid, values[0]), final_amount(stack, evolution)
    # A plateau should read as one number, not flicker in its last digits.
    amount = np.where(np.abs(amount - final) < NOISE / 20 * np.abs(final), final, amount)
    backflow_is_noise = (rates[0] < 0) & (rates[0] * grid > -NOISE * stack.load)
    rate = np.where(grid, np.where(backflow_is_noise, 0.0, rates[0]), _initial_rate(stack))
    liquid = None
    if stack.medium.shared:
        liquid = np.where(grid, values[1], by_member(stack.site.start))
        liquid = _for_each(capsule, tidy(liquid, 0.0, inf, by_member(richest(stack))))
    load = as_divisor(stack.load)
    at_start = np.where(stack.load > 0, stack.burst_fraction, np.nan)
    return Release(
        initial_load=_for_each(capsule, np.reshape(stack.load, (-1, 1)))[..., 0],
        released_amount=_for_each(capsule, amount),
        released_fraction=_for_each(capsule, np.where(grid, amount / load, at_start)),
        fraction_of_final=_for_each(capsule, tidy(amount / as_divisor(final), 0.0, 1.0, 1.0)),
        release_rate=_for_each(capsule, rate),
        final_released_fraction=_for_each(capsule, final / load)[..., 0],
        medium_concentration=liquid,
        milestone_times=_for_each(capsule, milestone_times),
    )


def vessel_retention(capsule: Capsule) -> Number:
    """The share of what a sink would release that one vessel of liquid holds back; 0 if nothing is released."""
    stack = stack_of(capsule)
    held = capacity(stack)
    releases = stack.load > by_member(held * column(stack.medium.initial_concentration))
    share = releases * by_member(held / (held + stack.medium.mixing_volume(stack.site)))
    return _for_each(capsule, np.reshape(share, (-1, 1)))[..., 0]


def _chunks(capsule: Capsule, times: ArrayLike) -> list[tuple[Capsule, Floats]]:
    """A large batch in parts whose arrays stay in the processor's cache, each with its rows of times."""
    members = capsule.batch_size
    grid = ranges.TIME.grid("/times", times, dimensions=2 if members else 1)
    forbid(grid.ndim == 2 and len(grid) != members, "/times", "Give one row for each batch member.")
    grid = grid.reshape(-1, grid.shape[-1])
    classes = capsule.sizes.class_count() if isinstance(capsule, Formulation) and capsule.sizes else 1
    if not members or members * classes <= _PARTICLES_AT_ONCE:
        return [(capsule, grid)]
    return [
        (members_of(capsule, chunk), grid if len(grid) == 1 else grid[chunk])
        for chunk in blocks(members, classes, _PARTICLES_AT_ONCE)
    ]


def _for_each(capsule: Capsule, rows: Floats) -> Floats:
    """A row for each member of a batch, though some results are the same for all; else the one row."""
    if capsule.batch_size is None:
        row: Floats = rows[0]
        return row
    return rows if len(rows) == capsule.batch_size else rows.repeat(capsule.batch_size, axis=0)


def _initial_rate(stack: Stack) -> Number:
    outflow = 4 * pi * stack.site.radius**2 * initial_face(stack, len(stack.shells) - 1).flux
    # An empty size class must not turn an infinite rate into NaN.
    return by_member(mean_over_sizes(outflow, None if stack.shares is None else np.maximum(stack.shares, 1e-100)))
