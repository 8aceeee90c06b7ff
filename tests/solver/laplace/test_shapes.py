"""Films, cylinders and dialysis bags, against series, high precision and their limits."""

import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest
from mpmath import mp
from numpy.testing import assert_allclose

import solver
from solver.model.shell import Shell
from verification.comparison import errors_of
from verification.random_cases import capsule_of, random_case, random_experiment, reshaped
from verification.reference import closed_forms

TAU = np.geomspace(1e-6, 10, 60)
UNIT = solver.Layer(thickness=1.0, diffusivity=1.0, initial_concentration=1.0)
BACKED, FREE, ROD = (
    solver.Film(open_faces=1, area=3.0),
    solver.Film(open_faces=2, area=3.0),
    solver.Cylinder(length=3.0),
)


@pytest.mark.parametrize(
    ("shape", "thickness", "series", "load"),
    [
        (BACKED, 1.0, closed_forms.sheet_release, 3),
        (FREE, 2.0, closed_forms.sheet_release, 6),
        (ROD, 1.0, closed_forms.cylinder_release, 3 * np.pi),
    ],
)
def test_cranks_series(shape, thickness, series, load):
    result = solver.release(
        solver.Capsule(layers=[replace(UNIT, thickness=thickness)], medium=solver.Sink(), shape=shape), TAU
    )
    assert_allclose(result.released_fraction, series(TAU), rtol=0, atol=1e-12)
    assert result.initial_load == pytest.approx(load)


# Every third seed is a film, and every third a cylinder: of those, some for which mpmath is quick.
@pytest.mark.parametrize("seed", [*range(0, 36, 3), 2, 5, 8, 7, 19, 31, 46, 52])
def test_high_precision(seed):
    case = reshaped(random_case(seed), seed)
    errors = errors_of(case | {"times": case["times"][seed % 2 :: 2]}, digits=20)
    assert all(error < 3e-12 for error in errors.values()), errors


@pytest.mark.parametrize("inner", [1e-30, 1e-3, 0.58, 0.59, 30, 2.5e5, 1e12])
def test_a_cylinders_circuit_on_both_sides_of_every_switch(inner):
    roots = np.outer([1e-12, 1e-3, 0.5, 0.999, 1.001, 5, 39, 160, 1e10], np.exp([0, 1.3j])).ravel()
    got = ROD.circuit(Shell(inner, 1.0, 1.0, 0.0, 1.0), roots**2)
    with mp.workdps(70):
        for index, root in enumerate(map(mp.mpc, roots)):
            a, b = root * inner, root * (mp.mpf(inner) + 1)
            cross = mp.besseli(0, b) * mp.besselk(0, a) - mp.besseli(0, a) * mp.besselk(0, b)
            inward = a * (mp.besseli(0, b) * mp.besselk(1, a) + mp.besseli(1, a) * mp.besselk(0, b))
            outward = b * (mp.besseli(1, b) * mp.besselk(0, a) + mp.besseli(0, a) * mp.besselk(1, b))
            want = [complex(part / cross) for part in (1, inward - 1, outward - 1)]
            assert_allclose([part[index] for part in got[:3]], want, rtol=5e-14, atol=1e-300)


@pytest.mark.parametrize("shape", [solver.Sphere(), ROD])
def test_a_huge_hollow_body_tends_to_a_film(shape):
    layers, still = (
        [UNIT, replace(UNIT, initial_concentration=0.0, partition=3.0, mass_transfer=2.0)],
        solver.Unstirred(diffusivity=2.0),
    )
    layers = [
        replace(layer, thickness=1e-6, diffusivity=1e-12, mass_transfer=1e-6 * layer.mass_transfer) for layer in layers
    ]
    still = replace(still, diffusivity=2e-12)
    film = solver.release_curve(solver.Capsule(layers=layers, medium=still, shape=BACKED), TAU)
    hollows = (solver.Layer(thickness=radius, diffusivity=1e-12, mass_transfer=0.0) for radius in (1e-2, 1.0))
    gaps = [
        np.abs(
            solver.release_curve(solver.Capsule(layers=[each, *layers], medium=still, shape=shape), TAU) - film
        ).max()
        for each in hollows
    ]
    assert gaps[0] / gaps[1] == pytest.approx(100, rel=1e-2)
    assert gaps[1] < 2e-6


def test_a_fast_bag_is_no_bag_and_free_drug_leaves_one_at_its_rate():
    def result(medium, burst):
        return solver.release(solver.Formulation(layers=[UNIT], medium=medium, burst_fraction=burst), TAU[10:])

    bagged = result(solver.Stirred(volume=30.0, bag=solver.Bag(volume=10.0, rate=1e15)), 0.2)
    free = result(solver.Stirred(volume=40.0), 0.2)
    assert_allclose(bagged.released_fraction, free.released_fraction, rtol=0, atol=1e-11)
    assert_allclose(bagged.recovered_fraction, 0.75 * free.released_fraction, rtol=1e-10)
    assert free.recovered_fraction is None
    solution = result(solver.Stirred(volume=1e30, bag=solver.Bag(volume=1e15, rate=0.7)), 1.0)
    assert_allclose(solution.recovered_fraction, -np.expm1(-0.7 * TAU[10:]), rtol=0, atol=1e-12)


@pytest.mark.parametrize("seed", range(12))
def test_what_has_crossed_a_bag_is_in_the_vessel_or_in_the_samples(seed):
    case = reshaped(random_experiment(seed), seed)
    case.pop("polymer_degradation_rate", None)
    volume, fresh, times = 1e3 * case["layers"][0]["thickness"] ** 3, 0.2 * (seed % 2), case["times"]
    bag, sampling = {"volume": volume / 9, "rate": 1 / times[2]}, {"times": times, "volume": 0.3 * volume}
    medium = {"kind": "stirred", "volume": volume, "initial_concentration": fresh, "bag": bag, "sampling": sampling}
    result = solver.release(capsule_of(case | {"medium": medium}), times)
    excess = volume * (result.medium_concentration - fresh)
    crossed = result.recovered_fraction * result.initial_load
    assert_allclose(
        crossed, excess + 0.3 * (np.cumsum(excess) - excess), rtol=0, atol=1e-12 * (result.initial_load + volume)
    )


@pytest.mark.parametrize("shape", [BACKED, ROD])
def test_final_values_in_a_still_medium(shape):
    def final(decay, outside=0.0):
        medium = solver.Unstirred(diffusivity=1.0, initial_concentration=outside)
        capsule = solver.Capsule(layers=[replace(UNIT, decay_rate=decay)], medium=medium, shape=shape)
        return solver.release(capsule, [1]).final_released_fraction

    # In one or two dimensions all that leaves comes back at last, and the capsule destroys it.
    assert [final(0.0), final(1e-3), final(1e-3, 0.5)] == [1, 0, -np.inf]
    assert final(0.0, 0.25) == pytest.approx(0.75, abs=1e-13)


def test_sizes_weigh_cylinders_by_the_square_of_their_diameter():
    sizes = solver.Histogram(diameters=[2.0, 6.0], weights=[1.0, 1.0], basis="number")
    mixed = solver.release_curve(solver.Formulation(layers=[UNIT], medium=solver.Sink(), shape=ROD, sizes=sizes), TAU)
    assert_allclose(
        mixed, 0.1 * closed_forms.cylinder_release(TAU) + 0.9 * closed_forms.cylinder_release(TAU / 9), atol=1e-12
    )


def test_scipy_loads_only_for_a_cylinder():
    script = (
        "import sys, solver\n"
        "layer = solver.Layer(thickness=1.0, diffusivity=1.0, initial_concentration=1.0)\n"
        "for shape in solver.Sphere(), solver.Film(open_faces=1, area=1.0), solver.Cylinder(length=1.0):\n"
        "    solver.release(solver.Capsule(layers=[layer], medium=solver.Sink(), shape=shape), [1])\n"
        "    print('scipy.special' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).split() == ["False", "False", "True"]
