"""Exact diffusion out of, or into, a multi-layer sphere (Carr and Pontrelli's solution).

Frozen dataclasses in, NumPy arrays out, SI units throughout, no state. The names below are the
public interface; the modules behind them are internal.
"""

from solver.concentration import Profiles, profiles
from solver.errors import InvalidInput, NumericalFailure, SolverError
from solver.grids import automatic_radii, automatic_times
from solver.mass_balance import Masses, masses
from solver.media import Sampling, Sink, Stirred, Unstirred
from solver.model import Capsule, Formulation, InitialProfile, Layer
from solver.outflow import Release, release, release_curve
from solver.sizes import Histogram, LogNormal

__all__ = [
    "Capsule",
    "Formulation",
    "Histogram",
    "InitialProfile",
    "InvalidInput",
    "Layer",
    "LogNormal",
    "Masses",
    "NumericalFailure",
    "Profiles",
    "Release",
    "Sampling",
    "Sink",
    "SolverError",
    "Stirred",
    "Unstirred",
    "automatic_radii",
    "automatic_times",
    "masses",
    "profiles",
    "release",
    "release_curve",
]
