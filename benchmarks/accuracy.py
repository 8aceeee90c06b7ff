"""The largest errors against 50-digit arithmetic, over seeded random capsules."""

from collections import defaultdict

import numpy as np

from benchmarks.timing import print_table
from verification.comparison import errors_of
from verification.random_cases import random_case

_CAPSULES = 250


def accuracy() -> None:
    worst: dict[str, float] = defaultdict(float)
    for seed in range(_CAPSULES):
        for name, error in errors_of(random_case(seed)).items():
            worst[name] = np.maximum(worst[name], error)
    rows = [(name, f"{error:.1e}") for name, error in worst.items()]
    print_table(f"The largest error in {_CAPSULES} random capsules", ["quantity", "error"], rows)
