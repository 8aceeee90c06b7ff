"""What a request will cost, estimated from its shape before anything is allocated.

Costs are in seconds of one core, roughly. They choose a queue and enforce the work budget; they are
never measured, so the same request is always treated the same way.
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

from service import limits
from service.errors import Refusal
from service.schemas.base import Spec
from service.units import UNITS
from solver.arrays import blocks
from solver.sizes import class_count

_PER_SHELL = 3e-5
_PER_ELEMENT = 8e-8
_PER_LOOKUP = 6e-8
_PER_VALUE = 1.5e-7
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
    def of(cls, spec: Spec, times: list[float] | Spec | None, *, searching: bool = False) -> "Work":
        shells = sum(
            len(layer["initial_profile"]["positions"]) if "initial_profile" in layer else 1 for layer in spec["layers"]
        )
        sampling = spec["medium"].get("sampling")
        decades = _decades(times) + (_SEARCHED_DECADES if searching else 0)
        if sampling:
            decades += _decades(sampling["times"]) + (12 if searching else 2)
        if spec["polymer_degradation_rate"]:
            decades += _degradation_decades(spec, times)
        nodes = int(_NODES_PER_DECADE * (decades + 1))
        return cls(shells, _classes(spec.get("sizes")), nodes, len(sampling["times"]) if sampling else 0)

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


def search_cost(spec: Spec, times: list[float], parameters: int) -> float:
    """The least that a fit or a design takes. It is charged for the rest as it goes."""
    work = Work.of(spec, times)
    return 0.1 + parameters * (30 * work.overhead() + 300 * work.solving(len(set(times))))


def size_class(spec: Spec) -> tuple[int, int, bool]:
    """Formulations of one structure and one class cost about the same, so one can stand for all."""
    return (
        int(_decades(spec["times"])) // 4,
        _classes(spec.get("sizes")) // 40,
        spec["polymer_degradation_rate"] > 0,
    )


def chunks(count: int, cost_of_one: float) -> Iterator[slice]:
    """Slices of `count` formulations, each small enough to bound memory and to stay in the CPU's cache."""
    return blocks(count, int(cost_of_one * 1e6), int(_CHUNK_COST * 1e6))


def require_within(budget: float, cost: float) -> None:
    if cost > budget:
        raise over_budget(budget, cost)


def over_budget(budget: float, cost: float) -> Refusal:
    return Refusal.at(
        "",
        f"This request is over the work that one may take ({cost:.3g} against {budget:g}). Split it, or use fewer "
        "times, radii, layers, size classes, sampling times, parameters or samples; or have "
        "SPHERELEASE_WORK_BUDGET raised.",
    )


def answer_cost(values: int, pointer: str, most: int = limits.ANSWER_VALUES) -> float:
    """The cost of writing so many numbers. Refuses more than `most`."""
    if values > most:
        raise Refusal.at(
            pointer,
            f"The answer would hold {values:,} values, and the limit is {most:,}. Ask for fewer, in parts.",
        )
    return values * _PER_VALUE


def extremes(times: list[float] | Spec) -> tuple[float, float]:
    """The first time above 0, and the last."""
    if isinstance(times, list):
        return min(times) or min(filter(None, times), default=0), max(times)
    first, last = sorted((times["start"], times["stop"]))
    return first or last / times["count"], last


def _decades(times: list[float] | Spec | None) -> float:
    if times is None:
        return 3 * _SEARCHED_DECADES
    first, last = extremes(times)
    return min(math.log10(last / first), 42) if first else 0


def _degradation_decades(spec: Spec, times: list[float] | Spec | None) -> float:
    if times is None:
        return 0
    rate = spec["polymer_degradation_rate"] * UNITS["rate"][spec["units"]["rate"]]
    return min(20.0, float(rate * extremes(times)[1] * UNITS["time"][spec["units"]["time"]]) / math.log(10))


def _classes(sizes: Spec | None) -> int:
    if sizes is None:
        return 1
    if "diameters" in sizes:
        return len(sizes["diameters"])
    # The square root errs on the wide side.
    return class_count(sizes.get("geometric_sd") or min(10, max(1, math.sqrt(sizes["d90"] / sizes["d10"]))))
