"""A batch of capsules in a sink or a stirred vessel, by finite volumes stepped in real time.

There is no transform, superposition or change of clock here: samples are taken out of the liquid, and a
degrading polymer has coefficients that change from step to step. Backward Euler and the mesh are both
extrapolated to zero step.

Cells are described by a potential, the concentration of a liquid in equilibrium with them, which turns
partition coefficients into capacities.
"""

import math
from dataclasses import dataclass

import numpy as np
from scipy.linalg.lapack import dptsv

from verification.reference.layers import linear_stretches

SUBSTEPS = (1, 2, 3, 4, 5)
REFINEMENTS = (1, 2, 4)
# A step is this fraction of the time since the last disturbance.
PACE = 0.2
# The first step after a disturbance, as a fraction of the wait for the next result.
FIRST_STEP = 0.003


@dataclass(frozen=True)
class Mesh:
    """The cells of all sizes end to end, each size scaled by its share of the particles."""

    amount: np.ndarray
    capacity: np.ndarray
    decay_rate: np.ndarray
    # From each cell to the next one out, or to the liquid for the cells marked as `surface`.
    resistance: np.ndarray
    surface: np.ndarray


def solve(case, cells_per_layer=32):
    """Solve an SI request on meshes of 1, 2 and 4 times `cells_per_layer`, and extrapolate.

    Each linear stretch of an initial profile counts as a layer. `released_fraction` is None for a capsule
    that starts empty.
    """
    if case["medium"]["kind"] not in ("sink", "stirred"):
        raise ValueError("This reference needs a sink or a stirred medium.")
    population = _population(case)
    events = sorted({0, *case["times"], *_sampling(case)["times"]})
    shortest_wait = min(np.diff(events), default=1.0)
    meshes = [_mesh(population, cells_per_layer * factor, shortest_wait) for factor in REFINEMENTS]
    volume = _liquid_volume(case["medium"], population)
    runs = [_run(case, mesh, volume, events) for mesh in meshes]
    released, concentration = _extrapolate(runs, [factor**-2 for factor in REFINEMENTS]).T
    load = meshes[0].amount.sum()
    return {
        "initial_load": load,
        "released_amount": released,
        "released_fraction": released / load if load else None,
        "medium_concentration": concentration,
    }


def _sampling(case):
    return case["medium"].get("sampling") or {"times": []}


def _population(case):
    """Each size as (share of the particles by number, layers)."""
    layers, sizes = case["layers"], case.get("sizes")
    if sizes is None:
        return [(1.0, layers)]
    if sizes["kind"] != "histogram":
        raise ValueError("This reference takes sizes as a histogram only.")
    diameters = np.array(sizes["diameters"], float)
    numbers = np.array(sizes["weights"], float)
    if sizes.get("basis", "volume") == "volume":
        numbers /= diameters**3
    split = 1 if sizes.get("applies_to") == "core" else len(layers)
    scaled, kept = layers[:split], layers[split:]
    return [
        (share, [layer | {"thickness": layer["thickness"] * factor} for layer in scaled] + kept)
        for share, factor in zip(numbers / numbers.sum(), diameters / (2 * _radius(scaled)), strict=True)
        if share > 0
    ]


def _radius(layers):
    return sum(layer["thickness"] for layer in layers)


def _liquid_volume(medium, population):
    """The liquid per particle."""
    if medium["kind"] == "sink":
        return math.inf
    if medium.get("particles_volume"):
        mean_volume = sum(share * 4 / 3 * math.pi * _radius(layers) ** 3 for share, layers in population)
        return medium["volume"] * mean_volume / medium["particles_volume"]
    return medium["volume"] / medium.get("particle_count", 1)


def _mesh(population, cells, shortest_wait):
    parts = []
    for share, layers in population:
        amount, capacity, decay_rate, inward, outward = np.hstack(list(_cells(layers, cells, shortest_wait)))
        resistance = outward + np.append(inward[1:], 0)
        surface = np.arange(amount.size) == amount.size - 1
        parts.append((share * amount, share * capacity, decay_rate, resistance / share, surface))
    return Mesh(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _cells(layers, count, shortest_wait):
    """For each stretch: its cells' amounts, capacities, decay rates, and resistances to their two faces."""
    for index, layer in enumerate(layers):
        affinity = math.prod(outer.get("partition", 1) for outer in layers[index:])
        for start, stop, first, last in linear_stretches(layer):
            width = layer["thickness"] * (stop - start)
            reach = math.sqrt(layer["diffusivity"] / (1 / shortest_wait + layer.get("decay_rate", 0)))
            grid = _graded(2 * count, reach / width)
            radii = _radius(layers[:index]) + layer["thickness"] * start + width * grid
            halves = width * np.diff(grid)
            areas = 4 * math.pi * radii**2
            # Simpson's rule is exact for both integrands, a quadratic and a cubic.
            volume = _integrate(areas, halves)
            amount = _integrate(areas * (first + (last - first) * grid), halves)
            conductance = layer["diffusivity"] * affinity * areas[::2]
            with np.errstate(divide="ignore"):  # The centre and a sealed face have infinite resistance.
                inward, outward = halves[::2] / conductance[:-1], halves[1::2] / conductance[1:]
                if stop == 1 and layer.get("mass_transfer") is not None:
                    outward[-1] += 1 / (layer["mass_transfer"] * affinity * areas[-1])
            yield amount, affinity * volume, np.full(count, layer.get("decay_rate", 0.0)), inward, outward


def _graded(intervals, layer_width):
    """Faces and midpoints over 0 to 1, crowded at both ends to resolve a boundary layer of this width.

    Refining keeps the same smooth map, which is what makes the error a series in the squared cell size.
    """
    crowding = min(1 + math.log1p(1 / layer_width) / 2, 7)
    grid = (1 + np.tanh(crowding * np.linspace(-1, 1, intervals + 1)) / math.tanh(crowding)) / 2
    grid[1::2] = (grid[:-1:2] + grid[2::2]) / 2
    return grid


def _integrate(values, halves):
    return (values[:-1:2] + 4 * values[1::2] + values[2::2]) * (halves[::2] + halves[1::2]) / 6


def _run(case, mesh, volume, events):
    """The released amount and the liquid's concentration at each of the case's times."""
    sampling, fresh = _sampling(case), case["medium"].get("initial_concentration", 0)
    degradation = case.get("polymer_degradation_rate", 0)
    burst, trapped = case.get("burst_fraction", 0), case.get("trapped_fraction", 0)
    released = burst * mesh.amount.sum()
    # The cells' amounts, then the released amount, then the liquid's concentration.
    state = np.append(mesh.amount * (1 - burst - trapped), [released, fresh + released / volume])
    results, now, disturbed = {}, 0.0, 0.0
    for event in events:
        first_step = FIRST_STEP * (event - disturbed)
        while now < event:
            step = PACE * (now - disturbed) or first_step
            later = min(now + min(step, PACE / degradation if degradation else math.inf), event)
            state = _advance(mesh, volume, degradation, state, now, later - now)
            now = later
        results[event] = state[-2:].copy()
        for _ in range(list(sampling["times"]).count(event)):
            state[-1] += (fresh - state[-1]) * sampling["volume"] / case["medium"]["volume"]
            disturbed = now
    return np.array([results[time] for time in case["times"]])


def _advance(mesh, volume, degradation, state, now, step):
    estimates = []
    for count in SUBSTEPS:
        estimate = state
        for index in range(1, count + 1):
            tightness = math.exp(-degradation * (now + step * index / count))
            estimate = _backward_euler(mesh, volume, tightness, estimate, step / count)
        estimates.append(estimate - state)
    return state + _extrapolate(estimates, [1 / count for count in SUBSTEPS])


def _backward_euler(mesh, volume, tightness, state, step):
    """One implicit step, with every resistance multiplied by `tightness`.

    The unknowns are the amounts that cross each cell's outer face. Unlike concentrations, they conserve the
    drug to rounding however stiff the step is.
    """
    amount, (released, liquid) = state[:-2], state[-2:]
    survival = 1 / (1 + step * mesh.decay_rate)
    potential_per_amount = survival / mesh.capacity
    linked = ~mesh.surface[:-1]
    coupling = potential_per_amount[1:] * linked
    diagonal = mesh.resistance * (tightness / step) + potential_per_amount
    diagonal[:-1] += coupling
    drive = potential_per_amount * amount
    drive[:-1] -= coupling * amount[1:]
    # The liquid ties the sizes together, so solve for an empty liquid and for a unit one, then combine.
    *_, solution, failure = dptsv(diagonal, -coupling, np.array([drive, mesh.surface]).T)
    assert not failure
    outflow, backflow = solution[mesh.surface].sum(axis=0)
    liquid = (liquid + outflow / volume) / (1 + backflow / volume)
    crossed = solution[:, 0] - liquid * solution[:, 1]
    amount = amount - crossed
    amount[1:] += crossed[:-1] * linked
    return np.concatenate([survival * amount, [released + outflow - liquid * backflow, liquid]])


def _extrapolate(estimates, steps):
    """The value at zero step of the polynomial through the estimates."""
    weights = [math.prod(other / (other - step) for other in steps if other != step) for step in steps]
    return sum(weight * estimate for weight, estimate in zip(weights, estimates, strict=True))
