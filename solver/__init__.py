"""Exact diffusion out of, or into, a multi-layer sphere (Carr and Pontrelli's solution).

Frozen dataclasses in, NumPy arrays out, SI units throughout, no state. The names below are the
public interface. The packages behind them offer the service a few more, which may change.
"""

from solver.errors import InvalidInput, NumericalFailure, SolverError
from solver.model.capsule import Capsule, Formulation
from solver.model.layers import InitialProfile, Layer
from solver.model.media import Sampling, Sink, Stirred, Unstirred
from solver.model.sizes import Histogram, LogNormal
from solver.observables.grids import automatic_radii, automatic_times
from solver.observables.masses import Masses, masses
from solver.observables.profiles import Profiles, profiles
from solver.observables.release import Release, release, release_curve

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
