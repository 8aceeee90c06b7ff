"""The work that one request may take.

Costs are in seconds of one core, roughly. They choose a queue and enforce the budget; they are
never measured, so the same request is always treated the same way.
"""

from service.operation import quotas
from service.operation.refusal import Refusal

_PER_VALUE = 1.5e-7


class Meter:
    """A search cannot know its length beforehand, so it is charged as it goes."""

    def __init__(self, budget: float) -> None:
        self.budget, self._spent = budget, 0.0

    def spend(self, cost: float) -> None:
        self._spent += cost
        require_within(self.budget, self._spent)

    def is_spent(self) -> bool:
        return self._spent > self.budget


def require_within(budget: float, cost: float) -> None:
    if cost > budget:
        raise over_budget(budget, cost)


def over_budget(budget: float, cost: float) -> Refusal:
    return Refusal.at(
        "",
        f"This request is over the work that one may take ({cost:.3g} against {budget:g}). Split it, or use fewer "
        "times, radii, layers, size classes, sampling times, parameters, groups, models or samples; or have "
        "SPHERELEASE_WORK_BUDGET raised.",
    )


def answer_cost(values: int, pointer: str, most: int = quotas.ANSWER_VALUES) -> float:
    """The cost of writing so many numbers. Refuses more than `most`."""
    if values > most:
        raise Refusal.at(
            pointer,
            f"The answer would hold {values:,} values, and the limit is {most:,}. Ask for fewer, in parts.",
        )
    return values * _PER_VALUE
