"""Requests that tests share: the paper's capsule, edits of a request, and the stored reference cases."""

import copy
import json
from pathlib import Path

from service.routes import OPERATIONS

ROUTES = {operation.name: operation for operation in OPERATIONS}

PAPER = {
    "units": {"length": "mm", "time": "h"},
    "layers": [
        {"name": "core", "outer_radius": 1.5, "diffusivity": 3e-10, "initial_concentration": 1},
        {"name": "shell", "thickness": 0.2, "diffusivity": 5e-11, "mass_transfer": 5e-8},
    ],
    "medium": {"kind": "unstirred", "diffusivity": 3e-10},
    "times": [1, 10, 30],
}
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


def reference_cases():
    for path in sorted(Path(__file__).parent.glob("data/*.jsonl")):
        for line in path.read_text().splitlines():
            case = json.loads(line)
            yield case | {"name": f"{path.stem}: {case['name']}"}


def example(route, name):
    return ROUTES[route].examples[name][1]


def takes_json(operation):
    return not operation.body.uploads


def faulty(name):
    """A made-up request that stands for a kind of mistake."""
    return json.loads((Path(__file__).parent / f"data/requests/{name}.json").read_text())
