"""The perfect sink."""

import math
from dataclasses import dataclass
from typing import Any

from solver.arrays import Complexes, Number
from solver.model.media.medium import Medium, Site, fading


@dataclass(frozen=True, kw_only=True, eq=False)
class Sink(Medium):
    """Well stirred and endless: the outside stays at its initial concentration."""

    def closure(self, s: Complexes, site: Site) -> tuple[Any, Any]:
        return fading(site.start, s), 0.0

    def amount(self, s: Complexes, site: Site, surface: Complexes, outflow: Complexes) -> None:
        return None

    def initial_amount(self, site: Site) -> Number:
        return math.inf
