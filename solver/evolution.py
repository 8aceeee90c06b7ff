"""Any linear observables of the solution as functions of time, through sampling and degradation.

A withdrawal is a step in the liquid's concentration. What follows from it is the response of an
empty capsule in a liquid of unit concentration, scaled by the step: exact, with no time stepping.
"""

from collections.abc import Callable

import numpy as np

from solver.arrays import Complexes, Floats, anywhere, blocks, column
from solver.clock import Clock
from solver.inversion import TERMS, Curves, Windows
from solver.media import SAME_TIME
from solver.scales import settling_time
from solver.stack import Stack
from solver.sweep import Solution, sweep

# Gives s F(s) for each quantity: (quantity, batch member, 1, node).
Observer = Callable[[Solution], Complexes]

# s F(s) at this node [1/s] is its limit at 0 to rounding, since the sweep subtracts nothing.
_LIMIT_NODE = 1e-160
# What grows without end is this large there, and nothing finite is.
_UNBOUNDED = 1e90
_BLOCK = 400_000


class Evolution:
    """What `observe` gives, valid at `times` and, on the capsule's clock, over `also_covering`.

    Times are (batch member or 1, time). Time 0 is left to the caller, who knows the initial state.
    """

    def __init__(
        self,
        stack: Stack,
        observe: Observer,
        times: Floats | None,
        also_covering: tuple[Floats, Floats] | None = None,
    ) -> None:
        self._clock = Clock(stack.degradation_rate)
        withdrawals = stack.medium._withdrawals()
        self._events = np.empty(0) if withdrawals is None else withdrawals.times
        windows = Windows.covering(*self._span(stack, times, also_covering))
        nodes = windows.nodes()
        s = np.empty((len(nodes), 1, nodes.shape[1] + 1), complex)
        s[:, 0, :-1], s[:, 0, -1] = nodes, _LIMIT_NODE

        own = _transforms(stack, s, observe)
        self._own, self._final = Curves(windows, own[..., :-1]), own[..., -1:].real
        if withdrawals is not None:
            unit = _transforms(stack.emptied(), s, observe)
            self._unit = Curves(windows, unit[..., :-1])
            self._steps = self._withdrawal_steps(stack, s, windows, withdrawals.share)
            self._final = self._final + unit[..., -1:].real * self._steps.sum(axis=1, keepdims=True)

    def final(self) -> Floats:
        """The values at infinite time: (quantity, batch member, 1)."""
        return np.where(np.abs(self._final) > _UNBOUNDED, np.copysign(np.inf, self._final), self._final)

    def at(self, times: Floats, *, rates: bool = False, quantities: int | None = None) -> list[Floats]:
        """The values and, if asked for, their rates of change: (quantity, batch member, time).

        `quantities` limits them to the first so many.
        """
        times = np.maximum(times, 1e-150)
        parts = [
            self._at(times[:, block], rates, quantities)
            for block in blocks(
                times.shape[1], self._final.size * (1 + len(self._events)) * TERMS, 4 * _BLOCK
            )
        ]
        return (
            parts[0]
            if len(parts) == 1
            else [np.concatenate(part, axis=2) for part in zip(*parts, strict=True)]
        )

    def _at(self, times: Floats, rates: bool, quantities: int | None) -> list[Floats]:
        results = self._own.at(self._clock.elapsed(0.0, times), slopes=rates, quantities=quantities)
        if rates:
            results[1] *= self._clock.log_pace(times)
        if not len(self._events):
            return results
        events = self._events[: np.searchsorted(self._events, times.max())]
        past, elapsed = self._since(events, times)
        weights = [past * self._steps[:, None, : len(events)]]
        if rates:
            weights.append(weights[0] * self._clock.log_pace(np.where(past, times[..., None] - events, 1)))
        responses = self._unit.at(elapsed.reshape(len(elapsed), -1), slopes=rates, quantities=quantities)
        for result, response, weight in zip(results, responses, weights, strict=True):
            result += np.einsum("qbtk,btk->qbt", response.reshape(*result.shape, len(events)), weight)
        return results

    def _since(self, events: Floats, times: Floats) -> tuple[np.ndarray, Floats]:
        """For each time and event: whether it is past, and how long ago on the capsule's clock."""
        past = events < times[..., None] * (1 - SAME_TIME)
        return past, np.where(past, self._clock.elapsed(events, times[..., None]), 1)

    def _withdrawal_steps(
        self, stack: Stack, s: Complexes, windows: Windows, share: Floats | float
    ) -> Floats:
        """The step in the liquid's concentration at each withdrawal: (batch member, withdrawal)."""
        own, unit = (
            Curves(windows, _transforms(each, s, _liquid)[..., :-1]) for each in (stack, stack.emptied())
        )
        events, members = self._events, len(stack.load)
        unsampled = own.at(np.maximum(self._clock.elapsed(0.0, events[None]), 1e-150))[0][0]
        if events[0] == 0:
            unsampled[:, 0] = np.ravel(stack.site.start)
        coupling = np.empty((members, len(events), len(events)))
        for block in blocks(len(events), members * len(events) * TERMS, _BLOCK):
            past, elapsed = self._since(events, events[None, block])
            response = unit.at(elapsed.reshape(len(elapsed), -1))[0]
            coupling[:, block] = past * response.reshape(members, -1, len(events))
        # Each step is share x (fresh - liquid), and the liquid depends on the steps before it.
        wanted = column(share) * (column(stack.medium.initial_concentration) - unsampled[..., None])
        steps: Floats = np.linalg.solve(np.eye(len(events)) + column(share) * coupling, wanted)[..., 0]
        return steps

    def _span(
        self, stack: Stack, times: Floats | None, also_covering: tuple[Floats, Floats] | None
    ) -> tuple[Floats, Floats]:
        """The shortest and the longest time, on the capsule's clock, since the start or a withdrawal."""
        spans = [also_covering] if also_covering else []
        for moments in (times, self._events[None] if len(self._events) else None):
            if moments is None or not anywhere(moments):
                continue
            since: Floats | float = 0.0
            if len(self._events):
                since = np.append(0.0, self._events)[np.searchsorted(self._events, moments * (1 - SAME_TIME))]
            lags = self._clock.elapsed(since, moments)
            longest = self._clock.elapsed(0.0, moments.max(axis=1, keepdims=True))
            spans.append(
                (np.minimum.reduce(lags, axis=1, keepdims=True, where=lags > 0, initial=1e200), longest)
            )
        earliest, latest = spans.pop() if spans else (np.ones((1, 1)), np.ones((1, 1)))
        for start, end in spans:
            earliest, latest = np.minimum(earliest, start), np.maximum(latest, end)
        if stack.degradation_rate is not None:
            # The clock soon runs to astronomical times, at which nothing changes any more.
            latest = np.where(stack.degradation_rate > 0, np.minimum(latest, settling_time(stack)), latest)
        latest = np.maximum(latest, 1e-100)
        return np.minimum(earliest, latest), latest


def _liquid(solution: Solution) -> Complexes:
    return (solution.s * solution.surface())[None]


def _transforms(stack: Stack, s: Complexes, observe: Observer) -> Complexes:
    """(quantity, batch member, node)"""
    parts = [
        observe(sweep(stack, s[..., block])) for block in blocks(s.shape[-1], stack.shells.inner.size, _BLOCK)
    ]
    return (parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1))[:, :, 0]
