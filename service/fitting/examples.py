"""The requests that Swagger UI offers."""

from service.capsule.examples import MICROSPHERE
from service.measurements.examples import REPLICATES
from service.operation.declaration import Examples

_UNCOATED = MICROSPHERE | {"layers": MICROSPHERE["layers"][:1]}
_DIFFUSIVITY_AND_BURST = [{"path": "/layers/0/diffusivity"}, {"path": "/burst_fraction"}]
_FIT_SPEC = _UNCOATED | {"parameters": _DIFFUSIVITY_AND_BURST}
FILE_EXAMPLES: Examples = {"microspheres": ("Diffusivity and burst", _FIT_SPEC)}
EXAMPLES: Examples = {
    "microspheres": ("Diffusivity and burst, from three vials", _FIT_SPEC | {"observations": REPLICATES}),
    "degrading": (
        "Is there degradation too? These data cannot say so",
        _FIT_SPEC
        | {
            "parameters": [*_DIFFUSIVITY_AND_BURST, {"path": "/polymer_degradation_rate"}],
            "observations": REPLICATES,
        },
    ),
}
