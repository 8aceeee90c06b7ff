"""Every route, in the order that Swagger UI lists them."""

from service.decisions.design import routes as design
from service.decisions.similarity import routes as similarity
from service.decisions.uncertainty import routes as uncertainty
from service.fitting import routes as fitting
from service.fitting.empirical import routes as empirical
from service.forward.batch import routes as batch
from service.forward.masses import routes as masses
from service.forward.profiles import routes as profiles
from service.forward.release import routes as release
from service.forward.sweep import routes as sweep
from service.measurements import routes as measurements
from service.operation.declaration import AnyOperation

OPERATIONS: tuple[AnyOperation, ...] = (
    release.OPERATION,
    masses.OPERATION,
    profiles.OPERATION,
    batch.OPERATION,
    sweep.OPERATION,
    measurements.OPERATION,
    measurements.CUMULATIVE_OPERATION,
    fitting.OPERATION,
    fitting.FILE_OPERATION,
    empirical.OPERATION,
    empirical.FILE_OPERATION,
    design.OPERATION,
    uncertainty.OPERATION,
    similarity.OPERATION,
)
