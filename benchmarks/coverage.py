"""How often the 95 % limits of a fit cover the truth, on seeded synthetic data."""

import numpy as np

from benchmarks.timing import print_table
from verification.harness import Client
from verification.reference import closed_forms

_TIMES = np.array([1e3, 3e3, 7e3, 1.2e4, 2e4, 3e4, 5e4, 7e4, 1e5, 1.5e5, 2.5e5])
_TRUTH = {"/layers/0/diffusivity": 2e-12, "/burst_fraction": 0.1}
_NOISE = 0.02


def covered(fits: int) -> dict[str, float]:
    """The share of fits whose limits hold each true value. The data come from Crank's series."""
    exact = 0.1 + 0.9 * closed_forms.sink_release(2e-12 * _TIMES / 1e-3**2)
    request = {
        "layers": [{"thickness": 1e-3, "diffusivity": 1e-9, "initial_concentration": 1}],
        "medium": {"kind": "sink"},
        "parameters": [{"path": path} for path in _TRUTH],
    }
    client, generator, hits = Client(), np.random.default_rng(0), dict.fromkeys(_TRUTH, 0)
    for _ in range(fits):
        measured = exact + generator.normal(0, _NOISE, len(exact))
        observation = {"times": _TIMES.tolist(), "released_fraction": measured.tolist()}
        for found in client.answer("/v1/fit", request | {"observations": [observation]})["parameters"]:
            hits[found["path"]] += found["lower"] <= _TRUTH[found["path"]] <= found["upper"]
    return {path: count / fits for path, count in hits.items()}


def coverage() -> None:
    rows = [(path, f"{100 * share:.1f} %") for path, share in covered(2000).items()]
    print_table("The 95 % limits in 2,000 fits", ["parameter", "limits cover the truth"], rows)
