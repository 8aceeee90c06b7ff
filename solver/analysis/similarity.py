"""The difference factor f1 and the similarity factor f2 of two dissolution profiles, given as fractions."""

import numpy as np

from solver.arrays import Floats, blocks

NEARLY_ALL = 0.85


def difference_factor(reference: Floats, test: Floats) -> float:
    return float(100 * np.abs(reference - test).sum() / reference.sum())


def similarity_factor(reference: Floats, test: Floats) -> Floats:
    """Time is the last axis."""
    factor: Floats = 100 - 25 * np.log10(1 + np.mean((100 * (reference - test)) ** 2, axis=-1))
    return factor


def nearly_all_released(mean: Floats) -> np.ndarray:
    # A mean of exactly 85 % has not passed it, however the sum rounds.
    return mean > NEARLY_ALL + 1e-12


def times_to_use(reference: Floats, test: Floats, cutoff: str) -> int:
    """How many of the times count: up to and including the first at which the cutoff is passed."""
    in_reference, in_test = nearly_all_released(reference), nearly_all_released(test)
    passed = {
        "either": in_reference | in_test,
        "both": in_reference & in_test,
        "reference": in_reference,
    }.get(cutoff)
    return int(passed.argmax()) + 1 if passed is not None and passed.any() else len(reference)


def bootstrap_interval(reference: Floats, test: Floats, level: float, resamples: int, seed: int) -> Floats:
    """The percentile interval of f2, resampling the whole curves (rows) of each batch."""
    generator, factors = np.random.default_rng(seed), np.empty(resamples)
    for block in blocks(resamples, max(*reference.shape, len(test)), 1_000_000):
        # A resample's mean needs only how often each unit was drawn.
        means = (
            generator.multinomial(len(batch), np.full(len(batch), 1 / len(batch)), len(factors[block]))
            @ batch
            / len(batch)
            for batch in (reference, test)
        )
        factors[block] = similarity_factor(*means)
    return np.quantile(factors, [(1 - level) / 2, (1 + level) / 2])
