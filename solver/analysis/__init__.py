"""What is built on the forward solution, on any function from rows of values to rows of curves.

The names below are offered to the service. Modules here import only `scipy` itself, whose slow parts
then load on first use.
"""

from solver.analysis.design import Windows, best_design
from solver.analysis.fitting.empirical import on_all_points, on_early_points
from solver.analysis.fitting.fit import Fit, fit
from solver.analysis.fitting.goodness import Goodness, goodness, misfit, weights_from
from solver.analysis.fitting.least_squares import Objective
from solver.analysis.similarity import (
    bootstrap_interval,
    difference_factor,
    nearly_all_released,
    similarity_factor,
    times_to_use,
)
from solver.analysis.space import Axis, Model, NoCurve, Space
from solver.analysis.uncertainty import Distribution, Draws, Variability, draw, variability

__all__ = [
    "Axis",
    "Distribution",
    "Draws",
    "Fit",
    "Goodness",
    "Model",
    "NoCurve",
    "Objective",
    "Space",
    "Variability",
    "Windows",
    "best_design",
    "bootstrap_interval",
    "difference_factor",
    "draw",
    "fit",
    "goodness",
    "misfit",
    "nearly_all_released",
    "on_all_points",
    "on_early_points",
    "similarity_factor",
    "times_to_use",
    "variability",
    "weights_from",
]
