"""Valid requests that outlast any test, and the time limit."""

from typing import Any

import numpy as np


def endless_release(number: int = 0) -> dict[str, Any]:
    """Estimated at 17 s, it takes minutes."""
    return {
        "units": {"length": "um", "time": "h"},
        "layers": [
            {"thickness": 0.1, "diffusivity": 1e-13 * (1 + n % 3), "initial_concentration": 1} for n in range(1000)
        ],
        "medium": {"kind": "unstirred", "diffusivity": 1e-16 * (1 + number)},
        "sizes": {"kind": "histogram", "diameters": [50 + 0.3 * n for n in range(1000)], "weights": [1] * 1000},
        "times": [1],
        "milestones": [1e-9, 0.5, 1 - 1e-9],
    }


def endless_fit(number: int = 0) -> dict[str, Any]:
    """Estimated at under a second, it takes minutes."""
    times, noise = np.geomspace(0.01, 1, 20), np.random.default_rng(number).normal(0, 0.01, (300, 20))
    return {
        "layers": [{"thickness": 1, "diffusivity": 1, "initial_concentration": 1}],
        "medium": {"kind": "sink"},
        "parameters": [{"path": "/layers/0/diffusivity", "per_group": True}, {"path": "/burst_fraction"}],
        "observations": [
            {"group": f"g{n}", "times": times.tolist(), "released_fraction": (times**0.4 + errors).round(3).tolist()}
            for n, errors in enumerate(noise)
        ],
    }
