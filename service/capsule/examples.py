"""The capsules that Swagger UI's examples are made of. Tests run every example."""

from typing import Any

Json = dict[str, Any]

CORE = {"name": "core", "outer_radius": 1.5, "diffusivity": 3e-10, "initial_concentration": 1}
SHELL = {"name": "shell", "thickness": 0.2, "diffusivity": 5e-11}
_COATED_SHELL = SHELL | {"mass_transfer": 5e-8}
_STILL_WATER = {"kind": "unstirred", "diffusivity": 3e-10}
PAPER: Json = {
    "units": {"length": "mm", "time": "h"},
    "layers": [CORE, _COATED_SHELL],
    "medium": _STILL_WATER,
}
MICROSPHERE: Json = {
    "units": {
        "length": "um",
        "time": "d",
        "diffusivity": "cm2/s",
        "rate": "1/d",
        "volume": "mL",
        "concentration": "mg/mL",
    },
    "layers": [
        {"name": "core", "outer_radius": 25, "diffusivity": 5e-13, "initial_concentration": 100},
        {"name": "coat", "thickness": 2, "diffusivity": 1e-13, "partition": 10},
    ],
    "medium": {"kind": "sink"},
}
_VIAL = {"kind": "stirred", "volume": 2, "particles_volume": 0.01}
_READINGS = [1, 3, 7, 14, 21, 28, 42, 56]


def one_particle(paper_times: Json | list[float]) -> dict[str, tuple[str, Json]]:
    paper = PAPER | {"times": paper_times}
    nanolayers = [
        {"thickness": 0.01, "diffusivity": 1e-17, "partition": 4},
        {"thickness": 0.01, "diffusivity": 4e-17, "partition": 0.25},
    ]
    graded = {"positions": [0, 0.6, 0.6, 1], "concentrations": [2, 1.5, 0.5, 0]}
    return {
        "coated": ("The paper's coated capsule", paper),
        "uncoated": ("The paper's uncoated capsule", paper | {"layers": [CORE, SHELL]}),
        "absorbing": (
            "The paper's absorbing capsule",
            paper
            | {
                "layers": [CORE | {"initial_concentration": 0}, _COATED_SHELL],
                "medium": _STILL_WATER | {"initial_concentration": 1},
            },
        ),
        "many_layers": (
            "Many layers: a core under twelve nanolayers",
            {
                "units": {"length": "um", "time": "h"},
                "layers": [
                    {"outer_radius": 1, "diffusivity": 4e-10, "initial_concentration": 12},
                    *nanolayers * 6,
                ],
                "medium": _STILL_WATER,
            },
        ),
        "graded_core": (
            "A graded core, with a step",
            PAPER | {"layers": [{"outer_radius": 1.5, "diffusivity": 2e-11, "initial_profile": graded}, SHELL]},
        ),
        "sink": ("Microspheres in a perfect sink", MICROSPHERE),
        "closed_vial": ("A closed, stirred vial", MICROSPHERE | {"medium": _VIAL}),
        "sampled_vial": (
            "A vial with half its liquid replaced at each reading",
            MICROSPHERE | {"medium": _VIAL | {"sampling": {"times": _READINGS, "volume": 1}}, "times": _READINGS},
        ),
        "cut_off": ("A still medium cut off at 8 mm", paper | {"medium": _STILL_WATER | {"outer_radius": 8}}),
        "decay": (
            "A drug that breaks down, in a tissue that clears it",
            paper
            | {
                "units": PAPER["units"] | {"rate": "1/h"},
                "layers": [CORE | {"decay_rate": 0.05}, _COATED_SHELL],
                "medium": _STILL_WATER | {"decay_rate": 0.5},
            },
        ),
        "degrading": ("A degrading polymer", MICROSPHERE | {"polymer_degradation_rate": 0.15}),
    }


CURVES = one_particle({"start": 0, "stop": 30, "count": 61})
