"""Many starts taken downhill together, by damped Gauss-Newton steps.

The solver takes a batch in little more time than one curve, so this gives dozens of local minima in
the time that SciPy's optimiser takes for one.
"""

from typing import NamedTuple

import numpy as np

from solver.analysis.fitting.objective import AT_ONCE, Linearised, Objective, Point
from solver.arrays import Floats, blocks

# In logarithms. A longer step tends to land on a plateau, where there is no slope to come back by.
_LONGEST_STEP = 3.0
_STEPS_OF_GRACE = 3


class Effort(NamedTuple):
    """When a descent ends."""

    steps: int
    # What a step of 1 costs at first, as a sum of squares.
    damping: float
    # It has settled once a step promises less than this share of the sum of squares, or than this amount.
    share: float = 0.0
    amount: float = 0.0
    # It gives up once it is too slow to come below this.
    aim: float = np.inf


def descend(objective: Objective, starts: Floats, low: Floats, high: Floats, effort: Effort) -> list[Point]:
    """A local minimum from each start, within its own bounds or common ones. Equal bounds fix an axis."""
    low, high = np.broadcast_to(low, starts.shape), np.broadcast_to(high, starts.shape)
    parts = blocks(len(starts), starts.shape[1] ** 2, AT_ONCE)
    return [point for part in parts for point in _descend(objective, starts[part], low[part], high[part], effort)]


def _descend(objective: Objective, starts: Floats, low: Floats, high: Floats, effort: Effort) -> list[Point]:
    best = np.clip(starts, low, high)
    known = objective.linearised(best, low < high)
    damping, going = np.full(len(best), effort.damping), np.flatnonzero(known.squares < np.inf)
    for taken in range(effort.steps):
        here = Linearised(*(part[going] for part in known))
        step, promise = _step(best[going], here, damping[going], low[going], high[going])
        worthwhile = promise > effort.share * here.squares + effort.amount
        if taken >= _STEPS_OF_GRACE:
            worthwhile &= here.squares - (effort.steps - taken) * promise < effort.aim
        if not len(going := going[worthwhile]):
            break
        trial = np.clip(best[going] + step[worthwhile], low[going], high[going])
        found = objective.linearised(trial, (low < high)[going])
        fell = found.squares < known.squares[going]
        for kept, new in zip((best, *known), (trial, *found), strict=True):
            kept[going[fell]] = new[fell]
        # After a failure, the damping must at least be felt.
        felt = promise[worthwhile] / np.maximum(np.sum(step[worthwhile] ** 2, axis=1), 1e-100)
        damping[going] = np.where(fell, damping[going] / 5, 4 * np.maximum(damping[going], felt / 4))
    return [Point(float(squares), point) for squares, point in zip(known.squares, best, strict=True)]


def _step(points: Floats, here: Linearised, damping: Floats, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The step, and the fall that it promises."""
    # An axis that presses against its bound stays there.
    moves = points != np.where(here.gradient > 0, low, high)
    gradient, normal = here.gradient * moves, here.normal * moves[:, None] * moves[..., None]
    ridge = np.maximum(damping, 1e-14 * np.trace(normal, axis1=1, axis2=2) + 1e-100)
    step = -np.linalg.solve(normal + ridge[:, None, None] * np.eye(points.shape[1]), gradient[..., None])[..., 0]
    step /= np.maximum(np.abs(step).max(axis=1, keepdims=True) / _LONGEST_STEP, 1)
    return step, -np.sum(step * (2 * gradient + (normal @ step[..., None])[..., 0]), axis=1)
