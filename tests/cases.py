"""Requests that tests share: the paper's capsule, edits of a request, and seeded random capsules."""

import copy
import json
from pathlib import Path

import numpy as np

from service.conversion import Converter
from service.parsing import validate
from service.schemas.capsule import Formulation

PAPER = {
    "units": {"length": "mm", "time": "h"},
    "layers": [
        {"name": "core", "outer_radius": 1.5, "diffusivity": 3e-10, "initial_concentration": 1},
        {"name": "shell", "thickness": 0.2, "diffusivity": 5e-11, "mass_transfer": 5e-8},
    ],
    "medium": {"kind": "unstirred", "diffusivity": 3e-10},
    "times": [1, 10, 30],
}
# Its released fraction at 1 h, from 60-digit arithmetic.
PAPER_AT_ONE_HOUR = 0.19440778456724808
# A sphere on which time is D t / R^2.
UNIT_SPHERE = {"layers": [{"thickness": 1, "diffusivity": 1, "initial_concentration": 1}], "medium": {"kind": "sink"}}


def changed(request, **values):
    """A copy with other values; `layers__1__partition=2` sets /layers/1/partition, and None removes."""
    result = copy.deepcopy(request)
    for path, value in values.items():
        *parents, last = (int(step) if step.isdigit() else step for step in path.split("__"))
        node = result
        for step in parents:
            node = node[step]
        if value is None:
            node.pop(last, None)
        else:
            node[last] = value
    return result


def capsule_of(request):
    """The solver's model of a request."""
    spec = validate(Formulation, {name: value for name, value in request.items() if name in Formulation.model_fields})
    return Converter(spec).formulation(spec)


def reference_cases():
    for path in sorted(Path(__file__).parent.glob("data/*.jsonl")):
        for line in path.read_text().splitlines():
            case = json.loads(line)
            yield case | {"name": f"{path.stem}: {case['name']}"}


def random_case(seed, *, decades=1.0, media=("unstirred", "sink", "stirred"), decay=True):  # noqa: C901
    """An SI request. `decades` scales the contrasts: at 1, diffusivities span 9 orders of magnitude."""
    generator = np.random.default_rng(seed)

    def around(centre, half_span):
        return float(centre * 10 ** (decades * generator.uniform(-half_span, half_span)))

    def sometimes(chance):
        return generator.random() < chance

    core, layers = around(1e-5, 2), []
    for index in range(generator.integers(1, 5)):
        layer = {"thickness": around(core / 10**decades, 1.5) if index else core, "diffusivity": around(1e-13, 4.5)}
        if sometimes(0.3):
            middle = float(generator.uniform(0.1, 0.9))
            positions = [0, middle, middle, 1] if sometimes(0.5) else [0, middle, 1]
            concentrations = generator.uniform(0, 5, len(positions)).tolist()
            layer["initial_profile"] = {"positions": positions, "concentrations": concentrations}
        elif not index or sometimes(0.4):
            layer["initial_concentration"] = around(1, 1)
        if sometimes(0.5):
            layer["partition"] = around(1, 2)
        if sometimes(0.4):
            layer["mass_transfer"] = 0 if sometimes(0.12) else around(1e-13 / core, 3)
        if decay and sometimes(0.2):
            layer["decay_rate"] = around(1e-13 / core**2, 3)
        layers.append(layer)
    radius = sum(layer["thickness"] for layer in layers)
    medium = {"kind": str(generator.choice(media)), "initial_concentration": around(1, 1) if sometimes(0.3) else 0}
    if medium["kind"] == "stirred":
        medium |= {"volume": 500 * radius**3 * around(20, 2), "particle_count": 500}
    if medium["kind"] == "unstirred":
        medium["diffusivity"] = around(1e-11, 2)
        if sometimes(0.3):
            medium["outer_radius"] = radius * (1 + around(1, 2))
        if decay and sometimes(0.3):
            medium["decay_rate"] = around(1e-13 / core**2, 3)
    times = sorted(around(radius**2 / 1e-13 / 10, 6) for _ in range(4))
    edges = np.cumsum([0] + [layer["thickness"] for layer in layers] + [radius / 2])
    radii = [0.0, *(edges[:-1] + np.diff(edges) * generator.uniform(0.05, 0.95, len(edges) - 1)).tolist()]
    return {"layers": layers, "medium": medium, "times": times, "radii": radii}


def random_experiment(seed):
    """A mild capsule in a vial or a sink, with sampling, degradation, burst and sizes by chance."""
    generator = np.random.default_rng([seed, 1])
    degrades = generator.random() < 0.4
    case = random_case(seed, decades=0.2, media=("stirred", "stirred", "stirred", "sink"), decay=not degrades)
    del case["radii"]
    radius = sum(layer["thickness"] for layer in case["layers"])
    scale = radius**2 / 1e-13
    case["times"] = (scale * np.array([0.01, 0.03, 0.05, 0.1, 0.3, 0.7])).tolist()
    if case["medium"]["kind"] == "stirred":
        share = float(generator.choice([0.1, 0.5, 1]))
        case["medium"]["sampling"] = {
            "times": [*case["times"][1:4:2], 0.2 * scale],
            "volume": share * case["medium"]["volume"],
        }
    if degrades:
        case["polymer_degradation_rate"] = float(generator.uniform(1, 5) / scale)
    if generator.random() < 0.5:
        case |= {"burst_fraction": 0.1, "trapped_fraction": 0.05}
    if generator.random() < 0.5:
        case["sizes"] = {
            "kind": "histogram",
            "diameters": [radius, 2.5 * radius],
            "weights": [1, 3],
            "basis": str(generator.choice(["volume", "number"])),
            "applies_to": str(generator.choice(["particle", "core"])),
        }
    return case
