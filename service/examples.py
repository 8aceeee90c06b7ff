"""The named requests that Swagger UI offers. Tests run every one."""

from service.schemas.base import Spec

Examples = dict[str, tuple[str, Spec]]

_CORE = {"name": "core", "outer_radius": 1.5, "diffusivity": 3e-10, "initial_concentration": 1}
_SHELL = {"name": "shell", "thickness": 0.2, "diffusivity": 5e-11}
_COATED_SHELL = _SHELL | {"mass_transfer": 5e-8}
_STILL_WATER = {"kind": "unstirred", "diffusivity": 3e-10}
PAPER: Spec = {
    "units": {"length": "mm", "time": "h"},
    "layers": [_CORE, _COATED_SHELL],
    "medium": _STILL_WATER,
}
MICROSPHERE: Spec = {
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


def one_particle(paper_times: Spec | list[float]) -> Examples:
    paper = PAPER | {"times": paper_times}
    nanolayers = [
        {"thickness": 0.01, "diffusivity": 1e-17, "partition": 4},
        {"thickness": 0.01, "diffusivity": 4e-17, "partition": 0.25},
    ]
    graded = {"positions": [0, 0.6, 0.6, 1], "concentrations": [2, 1.5, 0.5, 0]}
    return {
        "coated": ("The paper's coated capsule", paper),
        "uncoated": ("The paper's uncoated capsule", paper | {"layers": [_CORE, _SHELL]}),
        "absorbing": (
            "The paper's absorbing capsule",
            paper
            | {
                "layers": [_CORE | {"initial_concentration": 0}, _COATED_SHELL],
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
            PAPER | {"layers": [{"outer_radius": 1.5, "diffusivity": 2e-11, "initial_profile": graded}, _SHELL]},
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
                "layers": [_CORE | {"decay_rate": 0.05}, _COATED_SHELL],
                "medium": _STILL_WATER | {"decay_rate": 0.5},
            },
        ),
        "degrading": ("A degrading polymer", MICROSPHERE | {"polymer_degradation_rate": 0.15}),
    }


CURVES = one_particle({"start": 0, "stop": 30, "count": 61})
PROFILES = one_particle([0.1, 0.5, 2, 10, 30])
RELEASE: Examples = CURVES | {
    "burst": (
        "A burst, and drug that never leaves",
        MICROSPHERE | {"burst_fraction": 0.12, "trapped_fraction": 0.05},
    ),
    "sieved": (
        "Sieve fractions of cores under one coat",
        MICROSPHERE
        | {
            "sizes": {
                "kind": "histogram",
                "diameters": [30, 50, 90],
                "weights": [20, 55, 25],
                "applies_to": "core",
            }
        },
    ),
    "lognormal": (
        "Log-normal sizes, from laser diffraction",
        MICROSPHERE | {"sizes": {"kind": "lognormal", "median_diameter": 54, "d10": 30, "d90": 97}},
    ),
}
BATCH: Examples = {
    "coatings": (
        "Three coatings side by side",
        {
            "requests": [
                PAPER | {"layers": [_CORE, _SHELL | {"mass_transfer": coating}], "times": [1, 10, 30]}
                for coating in (1e-8, 5e-8, 1e-3)
            ]
        },
    )
}

# Made up: 25 um spheres of 4e-13 cm2/s with a burst of 8 %, plus noise of 1.2 points.
_MEASURED_TIMES = [0.25, 1, 2, 4, 7, 10, 14, 21, 28, 42, 56]
_MEASURED = [
    [21.6, 26.6, 38.2, 47.5, 58.0, 65.7, 70.9, 81.8, 86.8, 98.3, 97.6],
    [18.8, 29.3, 36.9, 46.9, 58.1, 66.6, 73.0, 83.2, 87.6, 94.4, 99.2],
    [19.9, 29.0, 37.5, 48.9, 60.9, 65.6, 73.0, 83.3, 86.8, 94.0, 98.4],
]
_REPLICATES = [
    {
        "name": f"vial {index}",
        "times": _MEASURED_TIMES,
        "released_fraction": [round(value / 100, 3) for value in vial],
    }
    for index, vial in enumerate(_MEASURED, 1)
]
_TABLE = "Time (d),Vial 1 (%),Vial 2 (%),Vial 3 (%)\n" + "".join(
    ",".join(map(str, row)) + "\n" for row in zip(_MEASURED_TIMES, *_MEASURED, strict=True)
)
OBSERVATIONS = {"triplicates": ("Three vials, in percent", _TABLE)}
_UNCOATED = MICROSPHERE | {"layers": MICROSPHERE["layers"][:1]}
_DIFFUSIVITY_AND_BURST = [{"path": "/layers/0/diffusivity"}, {"path": "/burst_fraction"}]
_FIT_SPEC = _UNCOATED | {"parameters": _DIFFUSIVITY_AND_BURST}
FIT_SPECS: Examples = {"microspheres": ("Diffusivity and burst", _FIT_SPEC)}
FIT: Examples = {
    "microspheres": ("Diffusivity and burst, from three vials", _FIT_SPEC | {"observations": _REPLICATES}),
    "degrading": (
        "Is there degradation too? These data cannot say so",
        _FIT_SPEC
        | {
            "parameters": [*_DIFFUSIVITY_AND_BURST, {"path": "/polymer_degradation_rate"}],
            "observations": _REPLICATES,
        },
    ),
}

_COATING = {"path": "/layers/1/mass_transfer", "min": 1e-10, "max": 1e-5}
DESIGN: Examples = {
    "coating": (
        "A coating that meets three windows",
        PAPER
        | {
            "parameters": [_COATING],
            "targets": [
                {"time": 2, "min": 0.1, "max": 0.25},
                {"time": 10, "min": 0.5, "max": 0.7},
                {"time": 30, "min": 0.85},
            ],
        },
    ),
    "impossible": (
        "A specification that no shell within the bounds can meet",
        PAPER
        | {
            "parameters": [{"path": "/layers/1/thickness", "min": 0.05, "max": 0.3}],
            "targets": [{"time": 10, "min": 0.2, "max": 0.4}],
        },
    ),
}
UNCERTAINTY: Examples = {
    "production": (
        "Scatter in the core, the shell and the coating",
        CURVES["coated"][1]
        | {
            "variations": [
                {"path": "/layers/0/outer_radius", "distribution": "normal", "cv": 0.05},
                {"path": "/layers/1/thickness", "distribution": "normal", "cv": 0.15},
                {"path": "/layers/1/diffusivity", "distribution": "lognormal", "cv": 0.3},
                {"path": "/layers/1/mass_transfer", "distribution": "loguniform", "min": 3e-8, "max": 8e-8},
            ]
        },
    )
}


def _tablets(mean: list[float]) -> list[Spec]:
    """Twelve made-up units, spread evenly by 4 % either side of `mean`."""
    factors = [1 + 0.08 * (unit / 11 - 0.5) for unit in range(12)]
    return [
        {"times": [10, 20, 30, 45, 60], "released_fraction": [round(factor * value, 3) for value in mean]}
        for factor in factors
    ]


SIMILARITY: Examples = {
    "two_batches": (
        "Two batches of twelve units",
        {
            "units": {"time": "min"},
            "reference": _tablets([0.32, 0.55, 0.72, 0.87, 0.94]),
            "test": _tablets([0.27, 0.48, 0.66, 0.83, 0.92]),
        },
    )
}
