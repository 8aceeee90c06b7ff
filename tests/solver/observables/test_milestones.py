import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq, minimize_scalar

import solver
from tests.cases import PAPER, UNIT_SPHERE, changed
from verification.random_cases import capsule_of, random_case, random_experiment
from verification.reference import closed_forms

# A loaded shell empties into the vial, and a core with a great affinity then takes it back.
OVERSHOOTING = {
    "layers": [
        {"thickness": 1, "diffusivity": 1, "partition": 1000, "mass_transfer": 1e-6},
        {"thickness": 0.1, "diffusivity": 1, "initial_concentration": 1},
    ],
    "medium": {"kind": "stirred", "volume": 100},
}


def milestones(case, fractions):
    return solver.release(capsule_of(case), [1], milestones=fractions).milestone_times


def test_against_the_closed_form():
    fractions = [1e-6, 0.1, 0.5, 0.9, 0.9999]
    want = [
        np.exp(brentq(lambda x, f=f: closed_forms.sink_release(np.exp([x]))[0] - f, -40, 2, xtol=1e-14))
        for f in fractions
    ]
    assert_allclose(milestones(UNIT_SPHERE, fractions), want, rtol=1e-9)


@pytest.mark.parametrize("case", [*map(random_case, range(30)), *map(random_experiment, range(30))])
def test_each_is_the_first_time_that_the_curve_gets_there(case):
    fractions, capsule = np.array([0.02, 0.11, 0.5, 0.8, 0.97]), capsule_of(case)
    found = milestones(case, fractions)
    dense = np.geomspace(1e-18, 1e24, 3000)
    for start in case["medium"].get("sampling", {}).get("times", []):
        dense = np.append(dense, start * (1 + np.append(0, np.geomspace(1e-9, 10, 300))))
    curve = solver.release_curve(capsule, dense)
    for fraction, time in zip(fractions, found, strict=True):
        assert np.all(curve[dense < time * (1 - 1e-9)] < fraction + 1e-10)
        if 0 < time < np.inf:
            assert solver.release_curve(capsule, [time])[0] == pytest.approx(fraction, abs=1e-10)


def test_a_peak_that_barely_gets_there_is_found():
    capsule = capsule_of(OVERSHOOTING)
    peak = minimize_scalar(
        lambda x: -solver.release_curve(capsule, [np.exp(x)])[0], bounds=(-5, 5), options={"xatol": 1e-9}
    )
    result = solver.release(capsule, [1], milestones=[-peak.fun - 1e-9, -peak.fun + 1e-9])
    assert result.final_released_fraction < 0.03
    assert 0.9 * np.exp(peak.x) < result.milestone_times[0] < np.exp(peak.x)
    assert result.milestone_times[1] == np.inf


def test_the_burst_is_reached_at_once_and_the_plateau_never():
    found = milestones(UNIT_SPHERE | {"burst_fraction": 0.1, "trapped_fraction": 0.2}, [0, 0.05, 0.1, 0.8, 0.9, 1])
    assert found.tolist() == [0, 0, 0, np.inf, np.inf, np.inf]


def test_deep_in_an_algebraic_tail():
    still = changed(UNIT_SPHERE, medium={"kind": "unstirred", "diffusivity": 1})
    # What is left falls as tau^-1.5 / (6 sqrt(pi)).
    assert milestones(still, [1 - 1e-9])[0] == pytest.approx((6e-9 * np.sqrt(np.pi)) ** (-2 / 3), rel=1e-4)


def test_an_empty_capsule_counts_its_uptake():
    absorbing = changed(PAPER, layers__0__initial_concentration=0, medium__initial_concentration=5)
    result = solver.release(capsule_of(absorbing), milestones(absorbing, [0.1, 0.9]))
    assert_allclose(result.fraction_of_final, [0.1, 0.9], atol=1e-11)


@pytest.mark.parametrize("rate", [0, 0.01, 1e3])
def test_a_vial_that_only_gets_there_by_being_sampled(rate):
    # Each full change of liquid takes half of what is left: 50, 75, 87.5 %.
    vial = {"kind": "stirred", "volume": 4 / 3 * np.pi, "sampling": {"times": [100, 200], "volume": 4 / 3 * np.pi}}
    found = milestones(UNIT_SPHERE | {"medium": vial, "polymer_degradation_rate": rate}, [0.4, 0.6, 0.8, 0.9])
    tau = np.expm1(rate * found[:1]) / rate if rate else found[:1]
    assert closed_forms.limited_volume_release(tau, 1) == pytest.approx([0.4], abs=1e-11)
    assert 100 < found[1] < 100.01
    assert 200 < found[2] < 200.01
    assert found[3] == np.inf
