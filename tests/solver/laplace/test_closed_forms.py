"""The homogeneous sphere, and Crank's series."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import solver
from tests.cases import UNIT_SPHERE, changed
from verification.random_cases import capsule_of
from verification.reference import closed_forms

TAU = np.geomspace(1e-6, 1e4, 41)
STILL = changed(UNIT_SPHERE, medium={"kind": "unstirred", "diffusivity": 1})
POSITIONS = np.array([0, 1e-9, 0.3, 0.99, 1, 1.01, 2, 30])


def close(got, want):
    assert_allclose(got, want, rtol=0, atol=1e-12)


def test_desorbing_sphere():
    close(solver.release_curve(capsule_of(STILL), TAU), closed_forms.infinite_medium_release(TAU))
    positions = np.delete(POSITIONS, 1)
    got = solver.profiles(capsule_of(STILL), TAU, positions).concentration
    close(got, closed_forms.infinite_medium_concentration(TAU, positions))


def test_absorbing_sphere_mirrors_the_desorbing_one():
    absorbing = capsule_of(changed(STILL, layers__0__initial_concentration=0, medium__initial_concentration=1))
    close(solver.release_curve(absorbing, TAU), closed_forms.infinite_medium_release(TAU))
    got = solver.profiles(absorbing, TAU, POSITIONS).concentration
    close(got, 1 - solver.profiles(capsule_of(STILL), TAU, POSITIONS).concentration)


def test_sink():
    close(solver.release_curve(capsule_of(UNIT_SPHERE), TAU), closed_forms.sink_release(TAU))


@pytest.mark.parametrize("biot", [0.01, 1, 50])
def test_surface_resistance(biot):
    capsule = capsule_of(changed(UNIT_SPHERE, layers__0__mass_transfer=biot))
    close(solver.release_curve(capsule, TAU[8:]), closed_forms.surface_resistance_release(TAU[8:], biot))


@pytest.mark.parametrize(("ratio", "partition"), [(0.1, 1), (3, 1), (100, 20)])
def test_limited_volume(ratio, partition):
    vessel = {"kind": "stirred", "volume": ratio * 4 / 3 * np.pi}
    result = solver.release(capsule_of(changed(UNIT_SPHERE, medium=vessel, layers__0__partition=partition)), TAU[8:])
    close(result.released_fraction, closed_forms.limited_volume_release(TAU[8:], ratio, partition))
    close(result.final_released_fraction, ratio / (ratio + partition))


def test_the_earliest_times_keep_their_relative_accuracy():
    tau = np.geomspace(1e-18, 1e-6, 13)
    result = solver.release(capsule_of(UNIT_SPHERE), tau)
    assert_allclose(result.released_fraction, 6 * np.sqrt(tau / np.pi) - 3 * tau, rtol=1e-10)
    assert_allclose(result.release_rate / result.initial_load, 3 / np.sqrt(np.pi * tau) - 3, rtol=1e-9)


def test_degradation_is_a_change_of_clock():
    times, rate = np.array([1e-4, 0.01, 0.05, 0.1, 50, 1e6]), 20
    result = solver.release(capsule_of(UNIT_SPHERE | {"polymer_degradation_rate": rate}), times)
    close(result.released_fraction[:4], closed_forms.sink_release(np.expm1(rate * times[:4]) / rate))
    assert result.released_fraction[4:].tolist() == [1, 1]
    assert result.release_rate[4:].tolist() == [0, 0]


def test_uniform_decay_scales_the_profile():
    decaying = capsule_of(changed(STILL, layers__0__decay_rate=3, medium__decay_rate=3))
    tau, positions = TAU[:26], np.array([0, 0.5, 1, 2])
    want = closed_forms.infinite_medium_concentration(tau, positions) * np.exp(-3 * tau)[:, None]
    close(solver.profiles(decaying, tau, positions).concentration, want)


def test_the_centre_of_a_graded_core_at_the_earliest_times():
    graded = {"positions": [0, 1], "concentrations": [1, 4]}
    capsule = capsule_of(changed(UNIT_SPHERE, layers__0__initial_concentration=0, layers__0__initial_profile=graded))
    tau = np.geomspace(1e-18, 1e-3, 16)
    # The cone's tip rises by the slope times the mean distance diffused.
    close(solver.profiles(capsule, tau, [0]).concentration[:, 0], 1 + 3 * 4 * np.sqrt(tau / np.pi))
