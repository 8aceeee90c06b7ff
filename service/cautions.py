"""Warnings about requests that are valid but probably not what was meant."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import numpy as np

import solver
from service.schemas.base import Answer, Spec
from solver.arrays import Floats, anywhere
from solver.outflow import vessel_retention

_YEAR = 365.25 * 86400
_VESSEL_SHARE = 0.1


class Caution(NamedTuple):
    code: str
    pointer: str
    detail: str
    # For many formulations at once, those that it concerns.
    members: Any = True

    def as_answer(self) -> Answer:
        return {"code": self.code, "detail": self.detail, "pointer": self.pointer}


class Usual(NamedTuple):
    """The SI range of a quantity in drug delivery; 0 and infinity are never unusual."""

    kind: str
    low: float
    high: float
    too_low: str
    too_high: str

    def cautions(self, value: Any, pointer: str) -> list[Caution]:
        if type(value) is float and self.low <= value <= self.high:
            return []
        low, high = (value > 0) & (value < self.low), (value > self.high) & (value < np.inf)
        if not anywhere(low | high):
            return []
        check = "the value" if self.kind == "partition" else f"the value and units.{self.kind}"
        return [
            Caution(f"unlikely_{self.kind}", pointer, f"This is {remark}. Check {check}.", members)
            for members, remark in ((low, self.too_low), (high, self.too_high))
        ]


_LENGTH = Usual("length", 0.99e-10, 0.02, "under 0.1 nm, less than an atom", "over 2 cm, large for a capsule")
_DIFFUSIVITY = Usual(
    "diffusivity",
    1e-24,
    1e-8,
    "under 1e-24 m2/s, slower than in a glassy polymer",
    "over 1e-8 m2/s, faster than any drug in water",
)
_TIME = Usual("time", 1e-3, 20 * _YEAR, "under a millisecond at the last time", "over 20 years at the last time")
_VOLUME = Usual("volume", 0, 0.02, "", "over 20 L")
_RATE = Usual("rate", 0, 0.01, "", "over 0.01 per second, a half-life of about a minute")
_DEGRADATION = Usual("rate", 0, 1e-3, "", "over 0.001 per second, a doubling in minutes")
_BY_FIELD = {
    "diffusivity": _DIFFUSIVITY,
    "mass_transfer": Usual("mass_transfer", 1e-17, 0.01, "under 1e-17 m/s", "over 1 cm/s, faster than any film"),
    "partition": Usual("partition", 1e-8, 1e8, "under 1e-8", "over 1e8"),
    "initial_concentration": Usual("concentration", 0, 6e4, "", "more than a pure substance holds"),
    "decay_rate": _RATE,
    "volume": _VOLUME,
    "particles_volume": _VOLUME,
    "median_diameter": _LENGTH,
}


def cautions_about(
    spec: Spec, formulation: solver.Formulation, times: Floats, times_at: str = "/times"
) -> list[Caution]:
    """`times` are in SI, and `times_at` points to them."""
    return [
        *_unit_slips(spec, formulation),
        *_setup(spec, formulation),
        *_TIME.cautions(times.max(axis=-1), times_at),
    ]


def as_answers(cautions: Iterable[Caution], member: int = 0) -> list[Answer]:
    """The first of each kind, since a slip of units shows in every layer."""
    firsts: dict[tuple[str, str], Answer] = {}
    for caution in cautions:
        if (key := (caution.code, caution.detail)) not in firsts and (
            caution.members[member] if np.ndim(caution.members) else caution.members
        ):
            firsts[key] = caution.as_answer()
    return list(firsts.values())


def _unit_slips(spec: Spec, formulation: solver.Formulation) -> Iterator[Caution]:
    parts: list[tuple[str, object]] = [("/medium", formulation.medium)]
    for index, (layer, given) in enumerate(zip(formulation.layers, spec["layers"], strict=True)):
        extent = "thickness" if "thickness" in given else "outer_radius"
        yield from _LENGTH.cautions(layer.thickness, f"/layers/{index}/{extent}")
        parts.append((f"/layers/{index}", layer))
    if formulation.sizes:
        parts.append(("/sizes", formulation.sizes))
    for pointer, part in parts:
        for name, value in vars(part).items():
            if name in _BY_FIELD and value is not None:
                yield from _BY_FIELD[name].cautions(value, f"{pointer}/{name}")
    for index, diameter in enumerate(getattr(formulation.sizes, "diameters", ())):
        yield from _LENGTH.cautions(diameter, f"/sizes/diameters/{index}")
    yield from _DEGRADATION.cautions(formulation.polymer_degradation_rate, "/polymer_degradation_rate")


def _setup(spec: Spec, formulation: solver.Formulation) -> Iterator[Caution]:
    medium, sizes = spec["medium"], spec.get("sizes", {})
    if "volume" in medium and anywhere(small := vessel_retention(formulation) > _VESSEL_SHARE):
        yield Caution(
            "vessel_limits_release",
            "/medium/volume",
            "At equilibrium with this liquid, over 10 % of the drug stays in the particles: the vessel, not "
            "only the capsule, limits the release. For sink conditions use more liquid or fewer particles.",
            small,
        )
    if "median_diameter" in sizes and "outer_radius" in medium:
        yield Caution(
            "sizes_reach_outer_radius",
            "/medium/outer_radius",
            "A log-normal distribution has no largest size. Any particles that reach this radius, under 1 % by "
            "volume, are taken to be in a sink, and the curve is uncertain by up to their share. A histogram is exact.",
        )
    if "d10" in sizes:
        skew = sizes["d10"] * sizes["d90"] / sizes["median_diameter"] ** 2
        yield Caution(
            "sizes_not_lognormal",
            "/sizes",
            "In a log-normal distribution the median is the geometric mean of d10 and d90; here it is over "
            "20 % off. Only their ratio was used. A histogram would describe this batch better.",
            (skew > 1.44) | (skew < 1 / 1.44),
        )
    empty = holds_nothing(spec["layers"])
    if anywhere(empty):
        yield Caution(
            "no_drug",
            "/layers",
            "Neither the capsule nor the medium holds any drug. Give a layer an initial_concentration.",
            empty & (medium["initial_concentration"] == 0),
        )
        yield Caution(
            "no_load",
            "/burst_fraction",
            "The capsule starts empty, so burst_fraction and trapped_fraction have no effect.",
            empty & (formulation.burst_fraction + formulation.trapped_fraction > 0),
        )


def holds_nothing(layers: list[Spec]) -> Any:
    profiles = (sum(layer["initial_profile"]["concentrations"]) for layer in layers if "initial_profile" in layer)
    return sum(layer["initial_concentration"] for layer in layers) + sum(profiles) == 0
