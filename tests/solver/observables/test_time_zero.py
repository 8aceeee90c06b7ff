"""Time 0 gives the initial state exactly, and the limits of what follows it."""

import numpy as np
import pytest

import solver
from tests.cases import PAPER, UNIT_SPHERE, changed
from verification.random_cases import capsule_of


def test_the_initial_profile_with_a_step():
    profile = {"positions": [0, 0.5, 0.5, 1], "concentrations": [2, 1, 4, 0]}
    case = changed(UNIT_SPHERE, layers__0__initial_concentration=0, layers__0__initial_profile=profile)
    case["medium"]["initial_concentration"] = 7
    result = solver.profiles(capsule_of(case), [0], [0, 0.25, 0.5, 0.75, 1, 1.5])
    assert result.concentration.tolist() == [[2, 1.5, 1, 2, 0, 7]]
    assert result.flux.tolist() == [[-np.inf]]


def test_a_bare_surface_starts_at_an_infinite_rate_and_a_coated_one_at_a_finite_one():
    assert solver.release(capsule_of(UNIT_SPHERE), [0]).release_rate[0] == np.inf
    coated = changed(UNIT_SPHERE, layers__0__mass_transfer=2, layers__0__partition=3, medium__initial_concentration=0.1)
    assert solver.release(capsule_of(coated), [0]).release_rate[0] == pytest.approx(4 * np.pi * 2 * 0.7)
    assert solver.release(capsule_of(PAPER), [0]).release_rate[0] == 0


@pytest.mark.parametrize(
    "medium", [{"kind": "sink"}, {"kind": "stirred", "volume": 1}, {"kind": "unstirred", "diffusivity": 5}]
)
def test_with_no_jump_the_flux_is_continuous_in_time(medium):
    layers = [
        {
            "thickness": 1,
            "diffusivity": 2,
            "partition": 3,
            "initial_profile": {"positions": [0, 1], "concentrations": [1, 6]},
        },
        {"thickness": 0.5, "diffusivity": 0.3, "initial_profile": {"positions": [0, 1], "concentrations": [2, 0]}},
    ]
    flux = solver.profiles(capsule_of({"layers": layers, "medium": medium}), [0, 1e-12], [0]).flux
    assert np.all(flux[:, 0] != 0)
    assert flux[:, 0] == pytest.approx(flux[:, 1], rel=1e-4)


def test_a_result_at_a_sampling_time_is_before_the_withdrawal():
    vial = {"kind": "stirred", "volume": 10, "sampling": {"times": [0, 0.3], "volume": 10}}
    capsule = capsule_of(UNIT_SPHERE | {"medium": vial, "burst_fraction": 0.5})
    liquid = solver.release(capsule, [0, 1e-18, 0.3 - 1e-12, 0.1 + 0.2, 0.3 + 1e-12]).medium_concentration
    assert liquid[0] == pytest.approx(0.5 * 4 / 3 * np.pi / 10)
    assert liquid[3] == pytest.approx(liquid[2]) != 0
    assert liquid[[1, 4]] == pytest.approx([0, 0], abs=1e-5)


def test_no_rounding_touches_the_initial_state():
    for number in range(1, 100):
        case = changed(PAPER, layers__0__partition=number, layers__0__outer_radius=1 + number / 7)
        assert solver.profiles(capsule_of(case), [0], [0]).concentration[0, 0] == 1
        assert (
            solver.release(capsule_of(case | {"burst_fraction": number / 100}), [0]).released_fraction == number / 100
        )
