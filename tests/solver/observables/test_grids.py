import numpy as np
import pytest

import solver
from tests.cases import PAPER, changed
from verification.random_cases import capsule_of, random_case, random_experiment


@pytest.mark.parametrize(
    "case",
    [
        *(random_case(seed, media=("sink", "stirred"), decay=False) for seed in range(20)),
        *map(random_experiment, range(20)),
    ],
)
def test_times_show_the_whole_release(case):
    case["medium"]["initial_concentration"] = 0
    capsule = capsule_of(case)
    times = solver.automatic_times(capsule)
    result = solver.release(capsule, times)
    assert times[0] == 0
    assert np.all(np.diff(times) > 0)
    change = np.abs(result.released_fraction - result.released_fraction[0])
    assert abs(result.released_fraction[-1] - result.final_released_fraction) <= 0.005 * change.max()
    assert change[1] <= 0.11 * change.max()


def test_times_are_round_in_the_callers_unit():
    times = solver.automatic_times(capsule_of(changed(PAPER, medium={"kind": "sink"})), unit=3600)
    assert times[[1, 2, -1]].tolist() == [0.3, 0.6, 30]


def test_times_follow_the_inside_of_a_sealed_capsule():
    capsule = capsule_of(changed(PAPER, layers__1__mass_transfer=0))
    core = solver.masses(capsule, solver.automatic_times(capsule, inside=True)).layers[0]
    assert core[-1] / core[0] == pytest.approx((1.5 / 1.7) ** 3, abs=1e-3)
    assert core[len(core) // 10] > 1.005 * core[-1]


def test_radii_show_every_layer_and_both_sides_of_each_interface():
    membrane = {"thickness": 1e-6, "diffusivity": 1e-15, "partition": 5}
    capsule = capsule_of(
        changed(PAPER, layers=[PAPER["layers"][0] | {"partition": 0.1}, *[membrane] * 3, PAPER["layers"][1]])
    )
    radii = solver.automatic_radii(capsule, until=3600)
    result = solver.profiles(capsule, [3600], radii)
    assert np.bincount(result.regions).tolist() == [60] * 6
    lasts = np.flatnonzero(np.diff(result.regions))
    assert result.concentration[0, lasts] == pytest.approx(result.inner[:, 0], rel=1e-9)
    assert result.concentration[0, lasts + 1] == pytest.approx(result.outer[:, 0], rel=1e-4)


def test_a_radius_within_rounding_of_an_interface_gets_the_inner_side():
    capsule = capsule_of(changed(PAPER, layers=[{"thickness": 0.1, "diffusivity": 1e-10}] * 300))
    radii = np.array([float(f"{index}e-4") for index in range(1, 301)])
    assert solver.profiles(capsule, [0], radii).regions.tolist() == list(range(300))
    assert solver.profiles(capsule, [0], radii * (1 + 1e-11)).regions.tolist() == list(range(1, 301))


def test_radii_show_a_step_and_a_thick_core_under_many_layers():
    profile = {"positions": [0, 0.6, 0.6, 1], "concentrations": [2, 2, 1, 1]}
    core = {"thickness": 1, "diffusivity": 1e-10, "initial_profile": profile}
    capsule = capsule_of(changed(PAPER, layers=[core, *[{"thickness": 1e-5, "diffusivity": 1e-10}] * 999]))
    radii = solver.automatic_radii(capsule, until=1)
    result = solver.profiles(capsule, [0], radii)
    assert np.count_nonzero(result.regions == 0) > 50
    assert result.concentration[0, np.abs(radii - 6e-4) < 1e-11].tolist() == [2, 1]
