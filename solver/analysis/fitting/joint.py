"""Several groups fitted together: some axes are shared, and the rest each move one group's curve."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.analysis.fitting.measured import Indices, Measured
from solver.analysis.fitting.objective import Objective
from solver.analysis.space import Model, Space, even_shares
from solver.arrays import Floats


class Term(NamedTuple):
    """One group's part of the sum of squares."""

    # From the values of its `axes` to the curve at its `points`.
    model: Model
    axes: list[int]
    points: Indices


def objective_of(terms: Sequence[Term], space: Space, measured: Measured) -> Objective:
    if len(terms) == 1:
        return Objective(terms[0].model, space, measured.values, measured.weights)
    return _Joint(terms, space, measured)


class _Joint(Objective):
    def __init__(self, terms: Sequence[Term], space: Space, measured: Measured) -> None:
        super().__init__(self._curves, space, measured.values, measured.weights)
        self._terms = terms

    def _curves(self, values: Floats) -> Floats:
        curves = np.empty((len(values), len(self.weights)))
        for term in self._terms:
            # Most rows differ only in other groups' axes.
            own = np.ascontiguousarray(values[:, term.axes] if term.axes else np.zeros((len(values), 1)))
            _, first, again = np.unique(own.view(f"V{own[0].nbytes}")[:, 0], return_index=True, return_inverse=True)
            curves[:, term.points] = term.model(values[first][:, term.axes])[again]
        return curves

    def candidates(self) -> Floats:
        """Points that cover the shared axes, each with the best that a cover of its own finds for each group."""
        space, shared = self.space, int(np.count_nonzero(self.space.groups < 0))
        if shared == len(space):
            return super().candidates()
        points, own = space.cover(min(16 << shared, 128)), space.breadth() - shared
        shares = even_shares(min(8 << own, 64), own)
        trials = np.repeat(points[:, None], len(shares), axis=1)
        for group in range(len(self._terms)):
            axes = np.flatnonzero(space.groups == group)
            trials[..., axes] = (
                space.likely_low[axes] + shares[:, : len(axes)] * (space.likely_high - space.likely_low)[axes]
            )
        values = space.values(trials.reshape(-1, len(space)))
        for group, term in enumerate(self._terms):
            if len(axes := np.flatnonzero(space.groups == group)):
                residuals = (term.model(values[:, term.axes]) - self.measured[term.points]) * self.weights[term.points]
                best = np.nan_to_num(np.sum(residuals**2, axis=1), nan=np.inf).reshape(len(points), -1).argmin(axis=1)
                points[:, axes] = trials[0, best][:, axes]
        return points
