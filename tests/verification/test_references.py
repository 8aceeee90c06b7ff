"""The references share no numerics, so their agreement is the reason to trust them."""

import math

import numpy as np
import pytest
from numpy.testing import assert_allclose

from verification.reference import closed_forms, finite_volume, high_precision, paper

UNIT_SPHERE = {"thickness": 1, "diffusivity": 1, "initial_concentration": 1}
TAU = [1e-4, 0.019, 0.3, 20]
LAYERS = [
    {
        "thickness": 1,
        "diffusivity": 0.5,
        "initial_profile": {"positions": [0, 0.4, 0.4, 1], "concentrations": [3, 2, 0.5, 1]},
        "partition": 2,
    },
    {"thickness": 0.2, "diffusivity": 0.05, "partition": 0.4, "mass_transfer": 0.7},
]
VESSEL = {"kind": "stirred", "volume": 30, "particle_count": 3, "initial_concentration": 0.1}


def assert_close(got, want, tolerance):
    assert_allclose(got, want, rtol=0, atol=tolerance)


def fraction(result):
    return result["released_amount"] / result["initial_load"]


def test_high_precision_matches_the_homogeneous_sphere():
    radii = [0, 1e-9, 0.5, 1, 1.01, 3]
    medium = {"kind": "unstirred", "diffusivity": 1}
    result = high_precision.solve({"layers": [UNIT_SPHERE], "medium": medium, "times": TAU, "radii": radii})
    assert_close(fraction(result), closed_forms.infinite_medium_release(TAU), 1e-14)
    assert_close(result["concentration"], closed_forms.infinite_medium_concentration(TAU, radii), 1e-14)
    assert_close(result["medium_amount"], result["released_amount"], 1e-14)


@pytest.mark.parametrize(
    ("face", "medium", "expected"),
    [
        ({}, {"kind": "sink"}, closed_forms.sink_release),
        ({"mass_transfer": 3}, {"kind": "sink"}, lambda tau: closed_forms.surface_resistance_release(tau, 3)),
        (
            {"partition": 2},
            {"kind": "stirred", "volume": 5, "particles_volume": 1},
            lambda tau: closed_forms.limited_volume_release(tau, 5, partition=2),
        ),
    ],
    ids=["sink", "surface resistance", "limited volume"],
)
def test_both_general_references_match_cranks_series(face, medium, expected):
    case = {"layers": [UNIT_SPHERE | face], "medium": medium, "times": TAU}
    assert_close(fraction(high_precision.solve(case)), expected(TAU), 1e-14)
    assert_close(finite_volume.solve(case)["released_fraction"], expected(TAU), 2e-6)


@pytest.mark.parametrize(("radius", "diffusivity", "time"), [(1e3, 1e-30, 1e-18), (1e-12, 1e3, 1e24)])
def test_high_precision_holds_at_extreme_scales(radius, diffusivity, time):
    layer = UNIT_SPHERE | {"thickness": radius, "diffusivity": diffusivity}
    result = high_precision.solve({"layers": [layer], "medium": {"kind": "sink"}, "times": [time]})
    assert_allclose(fraction(result), closed_forms.sink_release(diffusivity * time / radius**2), rtol=1e-14)


def test_a_bounded_medium_settles_at_the_concentration_of_its_edge():
    medium = {"kind": "unstirred", "diffusivity": 1, "outer_radius": 2, "initial_concentration": 3}
    result = high_precision.solve({"layers": LAYERS, "medium": medium, "times": [1e4]})
    assert_allclose(result["inner"], [[2.4], [1.2]], rtol=1e-14)
    assert_allclose(result["outer"], [[1.2], [3]], rtol=1e-14)
    assert_allclose(result["medium_amount"], 4 * math.pi * (2**3 - 1.2**3), rtol=1e-14)


@pytest.mark.parametrize("change", [{"decay_rate": 0.3}, {"mass_transfer": 0}], ids=["decay", "sealed"])
def test_finite_volumes_match_high_precision(change):
    case = {"layers": [LAYERS[0] | change, LAYERS[1]], "medium": VESSEL, "times": [8, 0.05, 1]}
    stepped, exact = finite_volume.solve(case), high_precision.solve(case)
    assert_close(stepped["released_fraction"], fraction(exact), 2e-6)
    assert_close(stepped["medium_concentration"], exact["medium_concentration"], 2e-6)


def test_stepped_degradation_is_a_change_of_clock():
    case, times = {"layers": LAYERS, "medium": VESSEL}, np.array([0.5, 2, 4])
    stepped = finite_volume.solve(case | {"times": list(times), "polymer_degradation_rate": 0.6})
    exact = high_precision.solve(case | {"times": list(np.expm1(0.6 * times) / 0.6)})
    assert_close(stepped["released_fraction"], fraction(exact), 2e-6)


def test_each_withdrawal_at_equilibrium_leaves_the_expected_share():
    medium = {"kind": "stirred", "volume": 2, "particles_volume": 2}
    medium["sampling"] = {"times": [20, 40], "volume": 1}
    result = finite_volume.solve({"layers": [UNIT_SPHERE], "medium": medium, "times": [0, 20, 40, 60]}, 8)
    assert_close(result["medium_concentration"], [0, 1 / 2, 3 / 8, 9 / 32], 1e-9)


def test_sizes_in_a_sink_release_independently():
    sizes = {"kind": "histogram", "diameters": [2, 6], "weights": [1, 3]}
    case = {"layers": [UNIT_SPHERE], "medium": {"kind": "sink"}, "times": TAU, "sizes": sizes}
    result = finite_volume.solve(case | {"burst_fraction": 0.1, "trapped_fraction": 0.2})
    mixture = (closed_forms.sink_release(TAU) + 3 * closed_forms.sink_release(np.divide(TAU, 9))) / 4
    assert_close(result["released_fraction"], 0.1 + 0.7 * mixture, 2e-6)


def test_the_papers_rule_inverts_a_known_transform():
    times = np.geomspace(0.01, 100, 9)
    assert_close(paper.invert(lambda s: 1 / (s + 1), times), np.exp(-times), 1e-12)


@pytest.mark.parametrize(
    "capsule",
    [
        paper.Capsule(),
        paper.Capsule(
            core_partition=2,
            shell_partition=0.3,
            mass_transfer=math.inf,
            shell_concentration=0.2,
            medium_concentration=0.4,
        ),
    ],
    ids=["coated", "partitioned"],
)
def test_the_papers_method_matches_high_precision(capsule):
    times, radii = [60, 3600, 108_000], [0, 1e-3, 1.5e-3, 1.6e-3, 1.7e-3, 3e-3]
    exact = high_precision.solve(capsule.as_case(times) | {"radii": radii})
    assert_close(paper.released_fraction(capsule, times), fraction(exact), 1e-11)
    assert_close(paper.concentration(capsule, times, radii), exact["concentration"], 1e-11)
