"""Percentile bands and Sobol indices of a curve whose parameters vary independently."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
import scipy

from solver.analysis.space import Model, NoCurve
from solver.arrays import Floats, Mask, blocks

# A curve that varies less than this varies only by rounding.
_STILL = 1e-10
_MOST_DOUBLINGS = 4


class Distribution(NamedTuple):
    """`first` and `second` are the ends of a uniform kind, or the centre and the CV of a normal one."""

    kind: str
    first: float
    second: float

    def quantiles(self, shares: Floats) -> Floats:
        first, second = self.first, self.second
        if self.kind == "uniform":
            return first + (second - first) * shares
        if self.kind == "loguniform":
            return np.exp(math.log(first) + (math.log(second) - math.log(first)) * shares)
        scores = scipy.special.ndtri(np.clip(shares, 1e-12, 1 - 1e-12))
        if self.kind == "normal":
            return first * (1 + second * scores)
        return first * np.exp(math.sqrt(math.log1p(second**2)) * scores)


class Draws(NamedTuple):
    # (matrix, sample, parameter): Saltelli's A, B, and A with each column in turn from B.
    values: Floats
    rejected: int


class Variability(NamedTuple):
    # By percentile, then time.
    bands: Floats
    # These go by parameter, then time.
    first_order: Floats
    total: Floats


def draw(distributions: Sequence[Distribution], valid: Callable[[Floats], Mask], samples: int, seed: int) -> Draws:
    """`samples` is a power of 2. One that holds an invalid capsule gives way to the sequence's next."""
    count = len(distributions)
    sequence, kept, usable = scipy.stats.qmc.Sobol(2 * count, rng=seed), [], np.empty(0, bool)
    from_b = np.concatenate([np.zeros((1, count)), np.ones((1, count)), np.eye(count)]).astype(bool)[:, None]
    for _ in range(_MOST_DOUBLINGS + 1):
        shares = sequence.random(len(usable) or samples).T.reshape(2, count, -1)
        a, b = np.stack([each.quantiles(shares[:, index]) for index, each in enumerate(distributions)], axis=-1)
        values = np.where(from_b, b, a)
        good = valid(values.reshape(-1, count)).reshape(len(values), -1).all(axis=0)
        kept.append(values[:, good])
        usable = np.append(usable, good)
        if usable.sum() >= samples:
            drawn = int(np.flatnonzero(usable)[samples - 1]) + 1
            return Draws(np.concatenate(kept, axis=1)[:, :samples], drawn - samples)
    raise NoCurve("/variations", "Most draws make no capsule, so narrow the distributions.")


def variability(model: Model, draws: Draws, percentiles: Sequence[float]) -> Variability:
    matrices, samples, count = draws.values.shape
    curves = model(draws.values.reshape(-1, count)).reshape(matrices, samples, -1)
    if not np.isfinite(curves).all():
        raise NoCurve("/variations", "Some draws have no release curve.")
    independent = np.sort(curves[:2].reshape(2 * samples, -1).T, axis=1)
    first_order, total = np.zeros((2, count, curves.shape[2]))
    varying = np.flatnonzero(independent[:, -1] - independent[:, 0] > _STILL)
    for block in blocks(len(varying), matrices * samples, 100_000):
        times = varying[block]
        # SciPy squeezes out axes of length 1, and then fails on a lone number: give it two times at least.
        outputs = curves[..., np.resize(times, max(2, len(times)))].transpose(0, 2, 1).copy()
        indices = scipy.stats.sobol_indices(func={"f_A": outputs[0], "f_B": outputs[1], "f_AB": outputs[2:]}, n=samples)
        first_order[:, times] = indices.first_order.reshape(-1, count).T[:, : len(times)]
        total[:, times] = indices.total_order.reshape(-1, count).T[:, : len(times)]
    return Variability(np.percentile(independent, percentiles, axis=1), first_order, total)
