"""What the paper says of its capsule."""

import numpy as np
import pytest

import solver
from tests.cases import PAPER, changed
from verification.random_cases import capsule_of

HOUR = 3600
TIMES = HOUR * np.linspace(0, 30, 301)


def coated(mass_transfer):
    return capsule_of(changed(PAPER, layers__1__mass_transfer=mass_transfer))


def test_a_fast_coating_cannot_be_told_from_none():
    gap = np.abs(solver.release_curve(coated(1e-3), TIMES) - solver.release_curve(coated(None), TIMES)).max()
    assert 0 < gap < 1e-4


def test_a_slow_coating_holds_roughly_a_fifth_at_30_hours():
    masses = solver.masses(coated(1e-8), [30 * HOUR])
    assert masses.capsule[0] / masses.initial_load == pytest.approx(0.175, abs=5e-4)


def test_the_absorbing_shell_saturates():
    absorbing = capsule_of(changed(PAPER, layers__0__initial_concentration=0, medium__initial_concentration=1))
    masses = solver.masses(absorbing, [1e9 * HOUR])
    assert masses.layers[:, 0] / masses.reference_mass == pytest.approx([1, (1.7 / 1.5) ** 3 - 1], abs=1e-11)
    assert masses.layers[1, 0] / masses.reference_mass == pytest.approx(0.456, abs=5e-4)


def test_the_core_empties_and_the_shell_peaks_once():
    core, shell = solver.masses(coated(5e-8), TIMES).layers
    assert np.all(np.diff(core) < 0)
    assert np.count_nonzero(np.diff(np.sign(np.diff(shell)))) == 1
