"""Polymer degradation as a change of clock.

When every diffusivity and mass transfer coefficient grows as exp(k t), the capsule does by time t
what an unchanging one does by tau = (exp(k t) - 1) / k.
"""

from typing import NamedTuple

import numpy as np

from solver.arrays import Floats, Number

# Every accepted capsule has long settled by then, and exp() still fits a double.
_LARGEST_EXPONENT = 500.0


class Clock(NamedTuple):
    """`rate` is k, as (batch member, 1); None for a capsule that does not degrade."""

    rate: Floats | None

    def elapsed(self, since: Number, until: Floats) -> Floats:
        """tau(until) - tau(since), without subtracting large numbers; 0 if `since` is later."""
        lag = np.maximum(until - since, 0)
        if self.rate is None:
            return lag
        rate = self._rate_for(lag)
        growth: Floats = np.exp(np.minimum(rate * until, _LARGEST_EXPONENT))
        return growth * (-np.expm1(-rate * lag) / rate)

    def after(self, since: Number, elapsed: Floats) -> Floats:
        """The inverse of `elapsed`."""
        if self.rate is None:
            return since + elapsed
        rate = self._rate_for(elapsed)
        lag: Floats = np.log1p(rate * elapsed * np.exp(-rate * since)) / rate
        return since + lag

    def log_pace(self, lag: Floats) -> Floats:
        """d ln(elapsed) / dt, a positive `lag` after the moment from which it is counted."""
        if self.rate is None:
            return 1 / lag
        rate = self._rate_for(lag)
        return rate / -np.expm1(-rate * lag)

    def _rate_for(self, times: Floats) -> Floats:
        # A batch may mix rates of 0 with others; a tiny one gives the same clock with no 0 / 0.
        return np.maximum(self.rate, 1e-100).reshape(-1, *[1] * (times.ndim - 1))  # type: ignore[arg-type]
