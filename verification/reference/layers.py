"""How the reference solutions read a layer of a case."""

from itertools import pairwise


def linear_stretches(layer):
    """The initial concentration as (start, stop, value at start, value at stop), over positions 0 to 1."""
    profile = layer.get("initial_profile")
    if profile is None:
        value = layer.get("initial_concentration", 0.0)
        return [(0.0, 1.0, value, value)]
    points = zip(profile["positions"], profile["concentrations"], strict=True)
    # A repeated position is a step, which has no width of its own.
    return [(start, stop, first, last) for (start, first), (stop, last) in pairwise(points) if stop > start]
