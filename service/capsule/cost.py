"""What solving a capsule will cost, estimated from its shape before anything is allocated."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from service.capsule.formulation import Capsule, sizes_of
from service.capsule.grids import Grid, extremes_of
from service.capsule.media import sampling_times
from solver.arrays import blocks
from solver.model import KINK_CLASSES

_PER_SHELL = 3e-5
_PER_ELEMENT = 8e-8
_PER_LOOKUP = 6e-8
_NODES_PER_DECADE = 24
# Milestones and automatic grids look at about this many decades beyond the caller's times.
_SEARCHED_DECADES = 8
_SCANNED_PER_WITHDRAWAL = 40
_CHUNK_COST = 0.03


class Work(NamedTuple):
    """The shape of one solve."""

    shells: int
    classes: int
    nodes: int
    withdrawals: int

    @classmethod
    def of(cls, capsule: Capsule, times: list[float] | Grid | None, *, searching: bool = False) -> "Work":
        shells = sum(len(layer.initial_profile.positions) if layer.initial_profile else 1 for layer in capsule.layers)
        withdrawals = sampling_times(capsule.medium)
        decades = _decades(times) + (_SEARCHED_DECADES if searching else 0)
        if withdrawals:
            decades += _decades(withdrawals) + (12 if searching else 2)
        if capsule.polymer_degradation_rate and times is not None:
            si = capsule.units.si
            exponent = capsule.polymer_degradation_rate * si.rate * extremes_of(times)[1] * si.time
            decades += min(20.0, exponent / math.log(10))
        return cls(shells, _classes(capsule), int(_NODES_PER_DECADE * (decades + 1)), len(withdrawals))

    def overhead(self) -> float:
        """What a call costs whatever the number of formulations in it."""
        return (8 + self.shells) * _PER_SHELL * (2 if self.withdrawals else 1)

    def solving(self, times: int, quantities: int = 1) -> float:
        """One formulation, with `quantities` curves over `times`."""
        elements = (self.shells * self.classes + quantities) * self.nodes
        lookups = times * quantities * (1 + self.withdrawals) + self.withdrawals**2
        return elements * _PER_ELEMENT + lookups * _PER_LOOKUP

    def searching(self, milestones: int) -> float:
        scanned = (1 + self.withdrawals) * _SCANNED_PER_WITHDRAWAL + 10 * milestones
        return scanned * ((1 + self.withdrawals) * _PER_LOOKUP + milestones * 2e-9)


def search_cost(capsule: Capsule, times: list[float], parameters: int) -> float:
    """The least that a fit or a design takes."""
    work = Work.of(capsule, times)
    return 0.1 + parameters * (30 * work.overhead() + 300 * work.solving(len(set(times))))


def screening_cost(capsule: Capsule, times: list[float], parameters: int) -> float:
    """Of a cover of the space, and some steps downhill from the best of it."""
    work, curves = Work.of(capsule, times), min(64 << parameters, 4096) + 80 * parameters * (parameters + 1)
    return 20 * work.overhead() + curves * work.solving(len(times))


def cost_class(capsule: Capsule, times: list[float] | Grid) -> tuple[int, int, bool]:
    """Formulations of one structure and one class cost about the same, so one can stand for all."""
    return int(_decades(times)) // 4, _classes(capsule) // 40, capsule.polymer_degradation_rate > 0


def chunks(count: int, cost_of_one: float) -> Iterator[slice]:
    """Slices of `count` formulations, each small enough to bound memory and to stay in the CPU's cache."""
    return blocks(count, int(cost_of_one * 1e6), int(_CHUNK_COST * 1e6))


def _decades(times: list[float] | Grid | None) -> float:
    if times is None:
        return 3 * _SEARCHED_DECADES
    first, last = extremes_of(times)
    return min(math.log10(last / first), 42) if first else 0


def _classes(capsule: Capsule) -> int:
    sizes = sizes_of(capsule)
    if sizes is None:
        return 1
    medium = capsule.medium
    cut_off = sizes.kind == "lognormal" and medium.kind == "unstirred" and medium.outer_radius is not None
    return sizes.class_count() + KINK_CLASSES * cut_off
