"""What can be asked of a solution: release, masses, profiles, milestones and grids.

The names below are offered to the service, beside the public ones.
"""

from solver.observables.grids import most_radii
from solver.observables.profiles import RADII_AT_ONCE
from solver.observables.release import vessel_retention

__all__ = ["RADII_AT_ONCE", "most_radii", "vessel_retention"]
