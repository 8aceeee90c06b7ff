"""The first time that a curve reaches each target, though it may dip, peak or have kinks."""

from collections.abc import Callable

import numpy as np

from solver.arrays import Floats, anywhere
from solver.clock import Clock
from solver.media import SAME_TIME

# Gives the values and their rates at (batch member, time).
Curve = Callable[[Floats], tuple[Floats, Floats]]

_SCAN_PER_DECADE = 8
_PEAK_HALVINGS = 26
_MOST_STEPS = 80


def scan_times(clock: Clock, withdrawals: Floats, soonest: Floats, horizon: Floats) -> Floats:
    """Times from 0 that resolve a curve: geometric, on the capsule's clock, after each withdrawal."""
    starts = np.append(0.0, withdrawals[withdrawals > 0])
    shortest = np.minimum(soonest, horizon)
    times = clock.after(starts[-1], _geometric(shortest, horizon))
    if len(starts) > 1:
        lengths = np.minimum(clock.elapsed(starts[:-1], starts[None, 1:]), horizon)[..., None]
        between = clock.after(
            starts[:-1, None], _geometric(np.minimum(shortest[..., None], lengths / 2), lengths)
        )
        between = np.minimum(between, starts[1:, None])
        # The withdrawal itself, for its kink, even if the curve has settled long before.
        between[..., -1] = np.where(lengths[..., 0] < horizon, starts[1:], between[..., -1])
        ends = np.broadcast_to(starts[1:], between.shape[:2])
        after_last = np.maximum(times, starts[-1] * (1 + 4 * SAME_TIME))
        times = np.sort(np.concatenate([between.reshape(len(times), -1), ends, after_last], axis=1), axis=1)
    return np.concatenate([np.zeros((len(times), 1)), times], axis=1)


def _geometric(start: Floats, end: Floats) -> Floats:
    log_ratio = np.log(end / start)
    count = int(log_ratio.max() * (_SCAN_PER_DECADE / np.log(10))) + 2
    return start * np.exp(log_ratio * (np.arange(count) / (count - 1)))


def first_times(curve: Curve, scan: Floats, targets: Floats) -> Floats:
    """(batch member, target); infinite where the curve stays below the target over `scan`."""
    values, rates = curve(scan)
    peaks = _peaks_that_matter(curve, scan, values, rates, targets)
    if peaks is not None:
        scan = np.sort(np.concatenate([scan, peaks], axis=1), axis=1)
        values, rates = curve(scan)
    reached = values[:, None] >= targets[..., None]
    after = reached.argmax(axis=2)
    rows, before = np.arange(len(scan))[:, None], np.maximum(after - 1, 0)
    low, high, below, above = scan[rows, before], scan[rows, after], values[rows, before], values[rows, after]
    guess = low + (high - low) * np.minimum(np.abs(targets - below) / (above - below + 1e-100), 1)
    return np.where(above >= targets, _newton(curve, targets, guess, low, high), np.inf)


def _newton(curve: Curve, targets: Floats, times: Floats, low: Floats, high: Floats) -> Floats:
    """Newton's method, kept inside the brackets by halving them."""
    # The error after a step is about the square of the step, in units of the bracket.
    small_step = 1e-6 * (high - low)
    for _ in range(_MOST_STEPS):
        values, rates = curve(times)
        short = targets - values
        low, high = np.where(short > 0, times, low), np.where(short > 0, high, times)
        proposed = times + short / np.maximum(rates, 1e-200)
        inside = (proposed >= low) & (proposed <= high)
        done = (inside & (np.abs(proposed - times) <= small_step)) | (high - low <= 1e-15 * high)
        times = np.where(inside, proposed, (low + high) / 2)
        if not anywhere(~done):
            break
    return times


def _peaks_that_matter(
    curve: Curve, scan: Floats, values: Floats, rates: Floats, targets: Floats
) -> Floats | None:
    """The times of maxima that might reach a target unseen, between two points of the scan."""
    turning = (rates[:, :-1] > 0) & (rates[:, 1:] < 0)
    if not anywhere(turning):
        return None
    so_far = np.maximum.accumulate(values, axis=1)[:, None, 1:]
    at_most = (values[:, :-1] + 2 * rates[:, :-1] * np.diff(scan))[:, None]
    turning &= ((so_far < targets[..., None]) & (targets[..., None] <= at_most)).any(axis=1)
    if not anywhere(turning):
        return None
    index = np.argsort(~turning, axis=1, kind="stable")[:, : turning.sum(axis=1).max()]
    low, high = np.take_along_axis(scan, index, 1), np.take_along_axis(scan, index + 1, 1)
    for _ in range(_PEAK_HALVINGS):
        middle = (low + high) / 2
        rising = curve(middle)[1] > 0
        low, high = np.where(rising, middle, low), np.where(rising, high, middle)
    return low
