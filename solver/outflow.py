"""How much drug has left the capsule, how fast it leaves, and when it passes given fractions."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from solver import ranges
from solver.arrays import Complexes, Floats, anywhere
from solver.clock import Clock
from solver.evolution import Evolution
from solver.initial import initial_faces
from solver.milestones import first_times, scan_times
from solver.model import Capsule
from solver.noise import NOISE, tidy
from solver.ranges import forbid
from solver.scales import capacities, settling_time, soonest_time
from solver.stack import Stack, mean_over_sizes, stack_of
from solver.sweep import Solution

# A tail in 1 / sqrt(t) is down to noise after this many extensions of the search.
_EXTENSIONS = 5
_EXTENSION = 1e6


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
    stack, grid = stack_of(capsule), _time_grid(capsule, times)
    evolution = Evolution(stack, observe_released, grid)
    amount = released_amount(stack, grid, evolution.at(grid)[0][0])
    curve = amount / _whole(stack, evolution)
    if anywhere(stack.load == 0):
        curve = tidy(curve, 0, 1, 1)
    return curve if capsule.batch_size else curve[0]


def release(capsule: Capsule, times: ArrayLike, *, milestones: Sequence[float] = ()) -> Release:
    """Everything about release at `times` [s], and the times at which it reaches `milestones`."""
    stack, grid = stack_of(capsule), _time_grid(capsule, times)
    observe = _released_and_liquid if stack.medium._shared else observe_released
    if len(milestones):
        evolution, milestone_times = _with_milestones(
            stack, grid, ranges.FRACTION.grid("/milestones", milestones)
        )
    else:
        evolution, milestone_times = Evolution(stack, observe, grid), np.empty((len(stack.load), 0))
    values, rates = evolution.at(grid, rates=True)
    final = _final_amount(stack, evolution)
    amount, rate = released_amount(stack, grid, values[0]), rates[0]
    # A plateau should read as one number, not flicker in its last digits.
    amount = np.where(np.abs(amount - final) < NOISE / 20 * np.abs(final), final, amount)
    liquid = (
        tidy(values[1], 0, np.inf, np.abs(values[1]).max(axis=1, keepdims=True)) if len(values) > 1 else None
    )
    if anywhere(at_start := grid == 0):
        outflow = 4 * np.pi * stack.site.radius**2 * initial_faces(stack).flux[-1]
        shares = None if stack.shares is None else np.maximum(stack.shares, 1e-100)
        rate = np.where(at_start, mean_over_sizes(outflow, shares)[:, 0], rate)
        if liquid is not None:
            liquid = np.where(at_start, np.reshape(stack.site.start, (-1, 1)), liquid)
    load, member = _defined(stack.load), slice(None) if capsule.batch_size else 0
    return Release(
        initial_load=stack.load[member, 0],
        released_amount=amount[member],
        released_fraction=(amount / load)[member],
        fraction_of_final=tidy(amount / _defined(final), 0, 1, 1)[member],
        release_rate=rate[member],
        final_released_fraction=(final / load)[member, 0],
        medium_concentration=None if liquid is None else liquid[member],
        milestone_times=milestone_times[member],
    )


def vessel_retention(capsule: Capsule) -> Floats:
    """The share of the drug that stays in the particles at equilibrium with one vessel of liquid."""
    stack = stack_of(capsule)
    capacity = mean_over_sizes(capacities(stack).sum(axis=0), stack.shares)
    share: Floats = (capacity / (capacity + stack.medium._volume(stack.site)))[:, 0, 0]
    return share if capsule.batch_size else share[0]


def released_amount(stack: Stack, times: Floats, diffused: Floats) -> Floats:
    # Nothing can release more than its load, and a fraction of -1e-17 is noise.
    amount = np.where(times == 0, 0, diffused) + stack.burst
    return tidy(amount, 0, stack.load, stack.load)


def _time_grid(capsule: Capsule, times: ArrayLike) -> Floats:
    grid = ranges.TIME.grid("/times", times, dimensions=2 if capsule.batch_size else 1)
    forbid(
        grid.ndim == 2 and len(grid) != capsule.batch_size, "/times", "Give one row for each batch member."
    )
    return grid.reshape(-1, grid.shape[-1])


def observe_released(solution: Solution) -> Complexes:
    # The released amount is the outflow's integral, so its s F(s) is the outflow's transform.
    return solution.outflow[None]


def _released_and_liquid(solution: Solution) -> Complexes:
    return np.array([solution.outflow, solution.s * solution.surface()])


def _defined(divisor: Floats) -> Floats:
    return np.where((divisor != 0) & np.isfinite(divisor), divisor, np.nan)


def _final_amount(stack: Stack, evolution: Evolution) -> Floats:
    final = evolution.final()[0] + stack.burst
    # At the limit node, what tends to 0 is far below any amount that accepted values can give.
    final[
        np.abs(final) < np.maximum(1e-14 * stack.load, 1e-60 * stack.site.mean_volume[:, 0] * _start(stack))
    ] = 0
    return np.where(np.abs(final - stack.load) < NOISE / 10 * stack.load, stack.load, final)


def _start(stack: Stack) -> Floats:
    return np.reshape(stack.site.start, (-1, 1))


def _whole(stack: Stack, evolution: Evolution) -> Floats:
    """What the release curve is a fraction of: the load, or else the final uptake."""
    if not anywhere(stack.load == 0):
        return stack.load
    return np.where(stack.load > 0, stack.load, _defined(_final_amount(stack, evolution)))


def _with_milestones(stack: Stack, times: Floats, fractions: Floats) -> tuple[Evolution, Floats]:
    """An evolution that serves both `times` and the search for milestones, and their times."""
    observe = _released_and_liquid if stack.medium._shared else observe_released
    withdrawals = stack.medium._withdrawals()
    events = np.empty(0) if withdrawals is None else withdrawals.times
    whole = (
        _whole(stack, Evolution(stack, observe_released, None)) if anywhere(stack.load == 0) else stack.load
    )
    # Where there is no curve, search a flat one.
    defined, divisor = ~np.isnan(whole), np.where(np.isnan(whole), np.inf, whole)
    start = stack.burst / divisor
    at_once = fractions <= start * (1 + 1e-14)
    nearest = np.where(at_once, 1, np.maximum(fractions - start, NOISE)).min(axis=1, keepdims=True)
    horizon = settling_time(stack)
    soonest = np.minimum(
        np.maximum(soonest_time(stack, nearest * np.where(defined, np.abs(whole), 1)), 1e-100), horizon
    )
    # A milestone may fall just after a withdrawal.
    earliest = np.minimum(soonest, 1e-12 * events[events > 0].min(initial=np.inf)) if len(events) else soonest
    clock = Clock(stack.degradation_rate)
    last_event = clock.elapsed(0.0, events[None, -1:]) if len(events) else 0

    for _ in range(_EXTENSIONS + 1):
        evolution = Evolution(stack, observe, times, (earliest, horizon + last_event))

        def curve(moments: Floats, evolution: Evolution = evolution) -> tuple[Floats, Floats]:
            values, rates = evolution.at(moments, rates=True)
            return np.where(moments == 0, 0, values[0]) / divisor + start, rates[0] / divisor

        final = np.where(defined, evolution.final()[0], 0) / divisor + start
        # A curve only tends to its final value: it reaches that only by overshooting.
        targets = np.where(np.abs(fractions - final) < NOISE, final + 10 * NOISE, fractions)
        found = np.where(at_once, 0, first_times(curve, scan_times(clock, events, soonest, horizon), targets))
        overdue = np.isinf(found) & (targets < final)
        if not anywhere(overdue):
            break
        horizon = np.where(overdue.any(axis=1, keepdims=True), horizon * _EXTENSION, horizon)
    return evolution, np.where(defined, found, np.inf)
