"""Against high precision, finite volumes and the paper's own formulas, on seeded random capsules."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

import solver
from tests.cases import changed
from verification.comparison import errors_of
from verification.random_cases import capsule_of, random_case, random_experiment
from verification.reference import finite_volume, paper


@pytest.mark.parametrize(
    ("seed", "decades"), [*((seed, 1) for seed in [*range(20), 25, 139, 212]), (16, 2.5), (23, 2.5)]
)
def test_high_precision(seed, decades):
    errors = errors_of(random_case(seed, decades=decades))
    assert all(error < 3e-12 for error in errors.values()), errors


@pytest.mark.parametrize("seed", range(10))
def test_finite_volumes_with_sampling_degradation_and_sizes(seed):
    case = random_experiment(seed)
    got, want = solver.release(capsule_of(case), case["times"]), finite_volume.solve(case)
    assert_allclose(got.released_fraction, want["released_fraction"], rtol=1e-5, atol=1e-5)
    if case["medium"]["kind"] == "stirred":
        liquid = want["medium_concentration"]
        assert_allclose(got.medium_concentration, liquid, rtol=0, atol=2e-5 * max(liquid))


@pytest.mark.parametrize(
    "capsule",
    [
        paper.Capsule(),
        paper.Capsule(mass_transfer=math.inf),
        paper.Capsule(core_partition=3, shell_partition=0.4, shell_concentration=0.5, medium_concentration=0.2),
    ],
)
def test_the_papers_formulas_and_quadrature(capsule):
    times, radii = 3600 * np.geomspace(0.01, 30, 20), np.linspace(0, 8e-3, 30)
    ours = capsule_of(capsule.as_case(times))
    assert_allclose(solver.release_curve(ours, times), paper.released_fraction(capsule, times), rtol=0, atol=1e-11)
    got = solver.profiles(ours, times, radii).concentration
    assert_allclose(got, paper.concentration(capsule, times, radii), rtol=0, atol=1e-11)


@pytest.mark.parametrize("geometric_sd", [1.02, 1.6, 4])
@pytest.mark.parametrize(("basis", "applies_to"), [("volume", "particle"), ("number", "core"), ("volume", "core")])
def test_a_lognormal_distribution_is_a_fine_histogram(geometric_sd, basis, applies_to):
    case = changed(random_experiment(3), layers__0__decay_rate=None, polymer_degradation_rate=None)
    case["layers"].append({"thickness": 1e-6, "diffusivity": 1e-14, "initial_concentration": 2})
    scores = np.linspace(-12, 11.5, 1000)
    both = {"basis": basis, "applies_to": applies_to}
    lognormal = {"kind": "lognormal", "median_diameter": 3e-5, "geometric_sd": geometric_sd}
    histogram = {
        "kind": "histogram",
        "diameters": list(3e-5 * geometric_sd**scores),
        "weights": list(np.exp(-(scores**2) / 2)),
    }
    got, want = (
        solver.release(capsule_of(case | {"sizes": sizes | both}), case["times"]) for sizes in (lognormal, histogram)
    )
    assert_allclose(got.released_fraction, want.released_fraction, rtol=0, atol=1e-11)
    assert_allclose(got.initial_load, want.initial_load, rtol=1e-11)
