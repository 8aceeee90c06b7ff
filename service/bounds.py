"""How far a fitted or designed number may go, and where it most likely lies."""

import math
from collections.abc import Iterator
from typing import Any

from service.errors import Refusal
from service.parameters import Family, Parameter
from service.schemas.base import Spec
from solver import ranges
from solver.analysis.space import Axis

_VALID = {
    "length": ranges.LENGTH,
    "diffusivity": ranges.DIFFUSIVITY,
    # Faster than this is perfect contact for any capsule.
    "mass_transfer": ranges.MASS_TRANSFER._replace(high=1e15),
    "rate": ranges.RATE,
    "volume": ranges.VOLUME,
    "concentration": ranges.CONCENTRATION,
    "fraction": ranges.FRACTION,
    "partition": ranges.PARTITION,
    "particle_count": ranges.PARTICLE_COUNT,
    "geometric_sd": ranges.GEOMETRIC_SD,
    "weights": ranges.Range(1e-30, 1e30),
}
_LIKELY = {
    "length": (1e-9, 1e-2),
    "volume": (1e-12, 1e-2),
    "concentration": (1e-3, 1e3),
    "fraction": (0, 0.8),
    "partition": (1e-3, 1e5),
    "particle_count": (1, 1e12),
    "geometric_sd": (1, 3),
    "weights": (1e-3, 1e3),
}
# Keeps a radius off its neighbour's.
_CLEARANCE = 1e-9


def axes_of(family: Family, entries: list[Spec], first_time: float, last_time: float, *, whole: bool) -> list[Axis]:
    """In the caller's units. With `whole`, all of a range is searched evenly, unless it starts at 0."""
    axes = []
    for index, (parameter, entry) in enumerate(zip(family.parameters, entries, strict=True)):
        size, key = family.convert.size[parameter.kind], _key(parameter)
        least, most = _VALID[key].low / size, _VALID[key].high / size
        for floor, ceiling in _set_by_neighbours(family, parameter):
            least, most = max(least, floor), min(most, ceiling)
        low, high = max(least, entry.get("min", 0)), min(most, entry.get("max", math.inf))
        if not low * (1 + 1e-9) < high:
            raise Refusal.at(
                f"/parameters/{index}",
                f"This leaves nothing to search. Give a min below max, overlapping the valid {least:g} to {most:g}.",
            )
        likely = [value / size for value in _likely(family, parameter, first_time, last_time)]
        likely_low, likely_high = max(low, likely[0]), min(high, likely[1])
        if likely_low * 1.01 >= likely_high or (whole and entry.get("min")):
            likely_low, likely_high = low, high
        bounded = key in ("fraction", "geometric_sd")
        endless = (low == _VALID[key].low / size and not bounded, high == _VALID[key].high / size and not bounded)
        axes.append(Axis(low, high, likely_low, high if whole else likely_high, key != "fraction", endless))
    return axes


def _key(parameter: Parameter) -> str:
    return parameter.field if parameter.kind == "number" else parameter.kind


def _likely(family: Family, parameter: Parameter, first_time: float, last_time: float) -> tuple[float, float]:
    """In SI. A rate-like number matters only where it makes something happen within the times."""
    size, layers = family.convert.size, family.base["layers"]
    first, last = first_time * size["time"], last_time * size["time"]
    radius = _outer_radii(layers)[-1] * size["length"]
    if sizes := family.base.get("sizes"):
        radius = max(sizes.get("diameters") or [sizes["median_diameter"]]) / 2 * size["length"]
    if parameter.field == "polymer_degradation_rate":
        return 0.03 / last, 50 / last
    by_kind = {
        "diffusivity": (1e-7 * radius**2 / last, 10 * radius**2 / first),
        "mass_transfer": (1e-4 * radius / last, 10 * radius / first),
        "rate": (1e-2 / last, 3 / first),
    }
    return by_kind.get(parameter.kind) or _LIKELY[_key(parameter)]


def _outer_radii(layers: list[Spec]) -> list[float]:
    radii = [0.0]
    for layer in layers:
        radii.append(layer.get("outer_radius") or radii[-1] + layer["thickness"])
    return radii[1:]


def _set_by_neighbours(family: Family, parameter: Parameter) -> Iterator[tuple[float, float]]:
    """Bounds from numbers that stay fixed. Between two that both vary, the search meets a wall instead."""
    varied = {each.steps for each in family.parameters}
    base, steps = family.base, parameter.steps

    def fixed(*path: Any) -> float | None:
        node: Any = base
        for step in path:
            node = node[step] if isinstance(node, list) else node.get(step, {})
        return None if path in varied or node == {} else float(node)

    if other := {"burst_fraction": "trapped_fraction", "trapped_fraction": "burst_fraction"}.get(steps[0]):
        yield 0, 1 - (fixed(other) or 0)
    elif steps == ("medium", "sampling", "volume"):
        yield 0, fixed("medium", "volume") or math.inf
    elif steps == ("medium", "volume"):
        yield fixed("medium", "sampling", "volume") or 0, math.inf
    elif parameter.field == "outer_radius":
        count = len(base["layers"])
        index = steps[1] if steps[0] == "layers" else count
        radii = [fixed("layers", each, "outer_radius") for each in range(count)] + [fixed("medium", "outer_radius")]
        thinnest = 2 * ranges.LENGTH.low / family.convert.size["length"]
        inside = max(filter(None, radii[:index]), default=0)
        if sum(each.kind == "length" for each in family.parameters) == 1:
            inside = [0.0, *_outer_radii(base["layers"])][index]
        outside = min(filter(None, radii[index + 1 :]), default=math.inf)
        yield inside * (1 + _CLEARANCE) + thinnest, outside * (1 - _CLEARANCE) - thinnest
