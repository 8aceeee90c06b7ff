"""The exact method: transforms of the stack's shells, inverted on contours."""

from solver.laplace.clock import Clock
from solver.laplace.exact import Exact

__all__ = ["Clock", "Exact"]
