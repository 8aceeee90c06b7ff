"""The stepped method: finite volumes, for what is not linear or not constant."""

from solver.stepped.method import TOLERANCE, Stepped

__all__ = ["TOLERANCE", "Stepped"]
