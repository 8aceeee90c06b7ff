"""Several groups fitted together: some axes are shared, and the rest each move one group's curve."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from solver.analysis.fitting.measured import Indices, Measured
from solver.analysis.fitting.objective import AT_ONCE, Objective
from solver.analysis.space import Model, Space, even_shares
from solver.arrays import Floats, blocks


class Term(NamedTuple):
    """One group's part of the sum of squares."""

    # From the values of its `axes` to the curve at each distinct place.
    model: Model
    axes: list[int]
    points: Indices
    # Which of those places each of its `points` is at.
    outputs: Indices
    # A cheaper model, for a search.
    rough: Model | None


def objective_of(terms: Sequence[Term], space: Space, measured: Measured, accuracy: float) -> Objective:
    """`accuracy` is that of the least accurate model."""

    def joined(terms: Sequence[Term]) -> Objective:
        if len(terms) > 1:
            return _Joint(terms, space, measured)
        return Objective(terms[0].model, space, measured.values, measured.weights, terms[0].outputs)

    objective = joined(terms)
    if any(term.rough for term in terms):
        objective.rough = joined([term._replace(model=term.rough or term.model) for term in terms])
    for each in (objective, objective.rough):
        each.trust_to(accuracy)
    return objective


class _Joint(Objective):
    def __init__(self, terms: Sequence[Term], space: Space, measured: Measured) -> None:
        outputs, start = np.empty(len(measured.times), np.intp), 0
        self._terms: list[tuple[Term, slice]] = []
        for term in terms:
            outputs[term.points] = start + term.outputs
            self._terms.append((term, slice(start, start := start + int(term.outputs.max()) + 1)))
        super().__init__(self._curves, space, measured.values, measured.weights, outputs)

    def _curves(self, values: Floats) -> Floats:
        curves = np.empty((len(values), len(self.weights)))
        for term, outputs in self._terms:
            # Most rows differ only in other groups' axes.
            own = np.ascontiguousarray(values[:, term.axes] if term.axes else np.zeros((len(values), 1)))
            _, first, again = np.unique(own.view(f"V{own[0].nbytes}")[:, 0], return_index=True, return_inverse=True)
            curves[:, outputs] = term.model(values[first][:, term.axes])[again]
        return curves

    def candidates(self) -> Floats:
        """Points that cover the shared axes, each with the best that a cover of its own finds for each group."""
        space, shared = self.space, int(np.count_nonzero(self.space.groups < 0))
        if shared == len(space):
            return super().candidates()
        points, own = space.cover(min(16 << shared, 128)), space.breadth() - shared
        shares = even_shares(min(8 << own, 64), own)
        for group, (term, outputs) in enumerate(self._terms):
            if len(axes := np.flatnonzero(space.groups == group)):
                tried = space.likely_low[axes] + shares[:, : len(axes)] * (space.likely_high - space.likely_low)[axes]
                for part in blocks(len(points), len(tried) * (len(space) + outputs.stop - outputs.start), AT_ONCE):
                    trials = np.repeat(points[part, None], len(tried), axis=1)
                    trials[..., axes] = tried
                    curves = term.model(space.values(trials.reshape(-1, len(space)))[:, term.axes])
                    squares = np.sum(((curves - self.measured[outputs]) * self.weights[outputs]) ** 2, axis=1)
                    best = np.nan_to_num(squares, nan=np.inf).reshape(-1, len(tried)).argmin(axis=1)
                    points[part, axes] = tried[best]
        return points
