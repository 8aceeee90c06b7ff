"""The one way in, from the caller's units to the solver's SI model, and the one way out."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np

import solver
from service.errors import Refusal
from service.schemas.base import Spec
from service.units import sizes_in_si
from solver.arrays import Floats
from solver.ranges import TIME, forbid

# The unit of each physical number, by its field's name.
UNIT_KINDS = {
    **dict.fromkeys(("outer_radius", "thickness", "diameters", "median_diameter", "d10", "d90"), "length"),
    **dict.fromkeys(("initial_concentration", "concentrations"), "concentration"),
    **dict.fromkeys(("decay_rate", "polymer_degradation_rate"), "rate"),
    **dict.fromkeys(("volume", "particles_volume"), "volume"),
    **dict.fromkeys(("partition", "particle_count", "geometric_sd", "weights"), "number"),
    **dict.fromkeys(("burst_fraction", "trapped_fraction", "positions"), "fraction"),
    "diffusivity": "diffusivity",
    "mass_transfer": "mass_transfer",
    "times": "time",
}
_KINDS: dict[str, Any] = {
    "unstirred": solver.Unstirred,
    "sink": solver.Sink,
    "stirred": solver.Stirred,
    "histogram": solver.Histogram,
    "lognormal": solver.LogNormal,
}
_PARTS: dict[str, Any] = {"initial_profile": solver.InitialProfile, "sampling": solver.Sampling}
_SCALARS = ("polymer_degradation_rate", "burst_fraction", "trapped_fraction")
# The 90th percentile of the standard normal distribution.
_Z90 = 1.2815515655446004


class Converter:
    """Converts for one choice of units."""

    def __init__(self, spec: Spec) -> None:
        self.size = sizes_in_si(spec["units"])

    def formulation(self, spec: Spec) -> solver.Formulation:
        """Raises `solver.InvalidInput`, which `refusing` turns into a refusal."""
        return solver.Formulation(
            layers=self._layers(spec["layers"]),
            medium=self._by_kind(spec["medium"]),
            sizes=self._by_kind(_with_geometric_sd(spec["sizes"])) if "sizes" in spec else None,
            **self._fields({name: spec[name] for name in _SCALARS if name in spec}),
        )

    def times(self, spec: Spec, capsule: solver.Capsule, automatic: int, *, inside: bool = False) -> Floats:
        """The caller's times, or else `automatic` many that suit the capsule, in the caller's unit."""
        if "times" in spec:
            return points(spec["times"])
        return solver.automatic_times(capsule, count=automatic, unit=self.size["time"], inside=inside)

    def checked_times(self, times: list[float], pointer: str) -> Floats:
        """Times that are not the request's own `times`. `pointer` has a place for the index of one."""
        try:
            TIME.grid("", self.to_si(np.array(times), "time"))
        except solver.InvalidInput as error:
            raise Refusal.at(pointer.format(error.path[1:]), error.detail) from None
        return np.array(times)

    def to_si(self, values: Floats, kind: str) -> Floats:
        # An absurd value may overflow; the solver then refuses it by name.
        with np.errstate(over="ignore"):
            return values * self.size[kind]

    def from_si(self, values: Any, kind: str) -> Floats:
        """Contiguous, as the JSON encoder needs."""
        result: Floats = np.divide(values, self.size[kind], order="C")
        return result

    def _layers(self, layers: list[Spec]) -> list[solver.Layer]:
        result, inner = [], 0.0
        for index, layer in enumerate(layers):
            fields = dict(layer)
            del fields["name"]
            if (outer := fields.pop("outer_radius", None)) is not None:
                forbid(
                    outer <= inner,
                    f"/layers/{index}/outer_radius",
                    "This must exceed the radius of the layer inside it. List the layers from the centre "
                    "outwards, and use 'thickness' if you meant that.",
                )
                fields["thickness"] = outer - inner
            inner = inner + fields["thickness"] if outer is None else outer
            result.append(solver.Layer(**self._fields(fields)))
        return result

    def _by_kind(self, part: Spec) -> Any:
        fields = dict(part)
        return _KINDS[fields.pop("kind")](**self._fields(fields))

    def _fields(self, part: Spec) -> Spec:
        fields = {}
        for name, value in part.items():
            if kind := UNIT_KINDS.get(name):
                size = self.size[kind]
                fields[name] = [item * size for item in value] if type(value) is list else value * size
            else:
                fields[name] = _PARTS[name](**self._fields(value)) if name in _PARTS else value
        return fields


def _with_geometric_sd(sizes: Spec) -> Spec:
    if "d10" not in sizes:
        return sizes
    rest = dict(sizes)
    d10, d90, median = rest.pop("d10"), rest.pop("d90"), sizes["median_diameter"]
    forbid((d10 > median) | (median > d90), "/sizes/d10", "Give d10, median_diameter and d90 in rising order.")
    forbid(d90 > 365 * d10, "/sizes/d90", "d90 may be at most 365 times d10. Check both, or give a histogram.")
    return rest | {"geometric_sd": (d90 / d10) ** (1 / (2 * _Z90))}


def points(given: list[float] | Spec) -> Floats:
    """A list or a grid of times or radii, in the caller's unit."""
    if isinstance(given, list):
        return np.array(given)
    start, stop, count = given["start"], given["stop"], given["count"]
    with np.errstate(over="ignore"):
        if given["spacing"] == "log":
            return np.geomspace(start, stop, count)
        # Dividing last makes three tenths 0.3, where `np.linspace` gives 0.30000000000000004.
        values: Floats = start + (stop - start) * np.arange(count, dtype=float) / max(count - 1, 1)
    values[-1] = stop
    return values


def point_count(given: list[float] | Spec | None, automatic: int) -> int:
    if given is None:
        return automatic
    return len(given) if isinstance(given, list) else int(given["count"])


def infinite_as_null(values: Floats) -> Floats | list[float | None]:
    infinite = np.isinf(values)
    return np.where(infinite, None, values).tolist() if np.count_nonzero(infinite) else values  # type: ignore[call-overload]


@contextmanager
def refusing(spec: Spec) -> Iterator[None]:
    """Turns the solver's complaints into refusals that point into the request."""
    try:
        yield
    except solver.InvalidInput as error:
        raise _refusal(error, spec) from None
    except solver.NumericalFailure as error:
        raise Refusal.at("", str(error)) from None


def _refusal(error: solver.InvalidInput, spec: Spec) -> Refusal:
    steps = error.path.split("/")[1:]
    if steps[-1:] == ["thickness"] and "outer_radius" in spec["layers"][int(steps[1])]:
        pointer = error.path.replace("thickness", "outer_radius")
        return Refusal.at(pointer, error.detail.replace("This is", "This makes the layer's thickness"))
    if steps and steps[0] in ("times", "radii") and not isinstance(spec.get(steps[0]), list):
        return Refusal.at(f"/{steps[0]}", error.detail.replace("This is", "One of these is"))
    return Refusal.at(error.path, error.detail)
