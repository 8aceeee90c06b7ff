"""POST /v1/profiles."""

import solver
from service import examples, limits
from service.cautions import as_answers, cautions_about
from service.conversion import Converter, infinite_as_null, point_count, points
from service.formats.profiles import VIEWS
from service.operation import Operation
from service.schemas.base import Answer, Spec
from service.schemas.forward import ProfilesAnswer, ProfilesRequest
from service.schemas.queries import FormatQuery
from service.work import Work, answer_cost
from solver.concentration import RADII_AT_ONCE
from solver.grids import most_radii

_AUTOMATIC_TIMES = 11


def _compute(spec: Spec, _budget: float) -> Answer:
    convert = Converter(spec)
    capsule = convert.formulation(spec)
    times = convert.times(spec, capsule, _AUTOMATIC_TIMES, inside=True)
    seconds = convert.to_si(times, "time")
    if "radii" in spec:
        radii = points(spec["radii"])
    else:
        radii = convert.from_si(solver.automatic_radii(capsule, until=seconds.max()), "length")
    result = solver.profiles(capsule, seconds, convert.to_si(radii, "length"))
    interfaces = zip(
        convert.from_si(result.interface_radii, "length").tolist(),
        convert.from_si(result.inner, "concentration"),
        convert.from_si(result.outer, "concentration"),
        convert.from_si(result.flux, "flux"),
        strict=True,
    )
    return {
        "times": times,
        "radii": radii,
        "regions": result.regions,
        "concentration": convert.from_si(result.concentration, "concentration"),
        "interfaces": [
            # Fifteen digits hide the rounding of the trip through SI.
            {
                "radius": float(f"{radius:.15g}"),
                "inner": inner,
                "outer": outer,
                "flux": infinite_as_null(flux),
            }
            for radius, inner, outer, flux in interfaces
        ],
        "warnings": as_answers(cautions_about(spec, capsule, seconds)),
    }


def _cost(spec: Spec, _budget: float) -> float:
    work, layers = Work.of(spec, spec.get("times")), len(spec["layers"])
    times = point_count(spec.get("times"), _AUTOMATIC_TIMES)
    radii = point_count(spec.get("radii"), most_radii(layers, work.shells))
    answer_cost(times * radii, "/radii", limits.PROFILE_VALUES)
    curves, sweeps = radii + 3 * layers, 2 + radii // RADII_AT_ONCE
    solving = sweeps * (work.overhead() + work.solving(times, 3 * layers)) + work.solving(times, radii)
    return solving + answer_cost(times * curves, "/times")


OPERATION = Operation(
    path="/v1/profiles",
    summary="Concentration profiles",
    description="The concentration in one particle and its medium, and both sides of each interface with its flux.",
    request=ProfilesRequest,
    answer=ProfilesAnswer,
    query=FormatQuery,
    compute=_compute,
    cost=_cost,
    examples=examples.PROFILES,
    views=VIEWS,
)
