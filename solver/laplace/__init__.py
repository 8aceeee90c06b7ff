"""The exact method: transforms of the stack's shells, inverted on contours.

The observables know it by these names alone. An `Evolution` follows what an `Observer` picks out,
and gives its values, rates and final values.
"""

from solver.laplace.clock import Clock
from solver.laplace.evolution import Evolution, span_of
from solver.laplace.observers import (
    Observer,
    observe_masses,
    observe_profile,
    observe_released,
    observe_released_and_liquid,
)

__all__ = [
    "Clock",
    "Evolution",
    "Observer",
    "observe_masses",
    "observe_profile",
    "observe_released",
    "observe_released_and_liquid",
    "span_of",
]
