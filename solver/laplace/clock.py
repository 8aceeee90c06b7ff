"""Polymer degradation as a change of clock.

When every diffusivity and mass transfer coefficient grows as exp(k t), the capsule does by time t
what an unchanging one does by tau = (exp(k t) - 1) / k.
"""

import numpy as np

from solver.arrays import Floats, Number, anywhere

# Every accepted capsule has long settled by then, and exp() still fits a double.
_LARGEST_EXPONENT = 400.0


class Clock:
    """`rate` is k, by batch member. Times have the batch member, or 1, as their first axis."""

    def __init__(self, rate: Number) -> None:
        self.runs_fast = anywhere(rate > 0)
        self._rate = rate

    def elapsed(self, since: Number, until: Floats) -> Floats:
        """tau(until) - tau(since), without subtracting large numbers; 0 if `since` is later."""
        lag = np.maximum(until - since, 0)
        if not self.runs_fast:
            return lag
        rate = self._rate_for(lag)
        growth: Floats = np.exp(np.minimum(rate * until, _LARGEST_EXPONENT))
        return growth * (-np.expm1(-rate * lag) / rate)

    def reading(self, times: Floats) -> Floats:
        return self.elapsed(0.0, times) if self.runs_fast else times

    def after(self, since: Number, elapsed: Floats) -> Floats:
        """The inverse of `elapsed`."""
        if not self.runs_fast:
            return since + elapsed
        rate = self._rate_for(elapsed)
        lag: Floats = np.log1p(rate * elapsed * np.exp(-rate * since)) / rate
        return since + lag

    def time_per_log(self, lag: Floats) -> Floats:
        """dt / d ln(elapsed), a positive `lag` after the moment from which it is counted."""
        rate = self._rate_for(lag)
        return -np.expm1(-rate * lag) / rate

    def _rate_for(self, times: Floats) -> Floats:
        # A batch may mix rates of 0 with others; a tiny one gives the same clock with no 0 / 0.
        result: Floats = np.maximum(np.reshape(self._rate, (-1, *[1] * (times.ndim - 1))), 1e-100)
        return result
