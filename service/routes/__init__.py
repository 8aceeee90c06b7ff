"""One module a route. Each declares an `Operation`; the plumbing does the rest."""

from service.routes import (
    batch,
    design,
    fit,
    masses,
    observations,
    profiles,
    release,
    similarity,
    uncertainty,
)

OPERATIONS = (
    release.OPERATION,
    masses.OPERATION,
    profiles.OPERATION,
    batch.OPERATION,
    observations.OPERATION,
    fit.OPERATION,
    fit.FILE_OPERATION,
    design.OPERATION,
    uncertainty.OPERATION,
    similarity.OPERATION,
)
