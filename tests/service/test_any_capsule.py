"""Films, cylinders, bags, solids and changes, through the routes that search and vary."""

import json

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import optimize, stats

from tests.cases import PAPER, changed, example
from verification.harness import codes

HOURS = [0.5, 1, 1.5, 2.25, 2.5, 3, 4, 6, 9, 14, 24]


def capsule(name, **values):
    return changed(example("release", name), times=None, **values)


def curve(client, request, times=HOURS):
    answer = client.answer("/v1/release", request | {"times": times})
    return np.array(answer["recovered_fraction"] or answer["released_fraction"])


def setting(request, values):
    return changed(request, **{path[1:].replace("/", "__"): value for path, value in values.items()})


def fitting(request, paths, values):
    observations = [{"times": HOURS, "released_fraction": values.tolist()}]
    return request | {"parameters": [{"path": path} for path in paths], "observations": observations}


@pytest.mark.parametrize(
    ("name", "truth", "tolerance"),
    [
        ("patch", {"/layers/0/diffusivity": 1e-8, "/layers/1/diffusivity": 4e-9}, 1e-6),
        ("free_film", {"/layers/0/thickness": 80}, 1e-6),
        ("fibre", {"/layers/1/diffusivity": 1e-14}, 1e-6),
        ("bag", {"/layers/0/diffusivity": 2e-16, "/medium/bag/rate": 0.8}, 1e-6),
        ("higuchi", {"/layers/0/solubility": 5}, 2e-3),
        ("enteric", {"/changes/0/time": 2, "/changes/0/value": 2e-7}, 3e-3),
    ],
)
def test_a_fit_recovers_the_truth(client, name, truth, tolerance):
    start = setting(capsule(name), {path: value / 3 for path, value in truth.items()})
    answer = client.answer("/v1/fit", fitting(start, truth, curve(client, capsule(name))))
    assert_allclose([each["value"] for each in answer["parameters"]], list(truth.values()), rtol=tolerance)
    assert not {"poor_fit", "accuracy_not_reached"} & codes(answer)
    assert ("recovered_curve" in codes(answer)) == (name == "bag")
    assert_allclose(curve(client, answer["formulation"]), answer["fitted"][0]["curve"], atol=tolerance / 3)


def test_a_fit_across_the_change_of_method_finds_its_optimum_and_limits(client):
    """Above the load a solubility has no effect, so the data set only a lower limit, which lies on the mesh's side."""
    path, film = "/layers/0/solubility", capsule("free_film")
    measured = curve(client, setting(film, {path: 46})) + np.random.default_rng(3).normal(0, 0.015, len(HOURS))
    (found,) = client.answer("/v1/fit", fitting(film, [path], measured))["parameters"]

    def squares(solubility):
        return np.sum((curve(client, setting(film, {path: solubility})) - measured) ** 2)

    best = optimize.minimize_scalar(squares, bounds=(20, 50), options={"xatol": 0.05})
    level = best.fun * (1 + stats.f.ppf(0.95, 1, 10) / 10)
    assert squares(found["value"]) == pytest.approx(best.fun, rel=2e-3)
    assert squares(found["lower"]) == pytest.approx(level, rel=1e-2)
    assert (found["upper"], squares(60) < level) == (None, True)


def test_limits_on_a_mesh_lie_where_the_profile_crosses_its_level(client):
    paths, pellet = ["/layers/1/diffusivity", "/trapped_fraction"], capsule("pellet", trapped_fraction=0.1)
    measured = curve(client, pellet) + np.random.default_rng(0).normal(0, 0.01, len(HOURS))
    answer = client.answer("/v1/fit", fitting(pellet, paths, measured))
    level = answer["sum_of_squares"] * (1 + stats.f.ppf(0.95, 1, 9) / 9)
    for side in ("lower", "upper"):
        sweep = [
            {"path": paths[0], "values": [answer["parameters"][0][side]]},
            {"path": paths[1], "values": np.linspace(0.07, 0.13, 61).tolist()},
        ]
        curves = client.answer("/v1/sweep", pellet | {"times": HOURS, "sweep": sweep})["released_fraction"]
        assert np.sum((curves - measured) ** 2, axis=1).min() == pytest.approx(level, rel=0.02)


@pytest.mark.parametrize(
    ("name", "path", "low", "high"),
    [("bag", "/layers/0/outer_radius", 20, 500), ("pellet", "/layers/1/thickness", 5, 100)],
)
def test_design_and_uncertainty_use_the_measured_curve(client, name, path, low, high):
    request = capsule(name) | {
        "parameters": [{"path": path, "min": low, "max": high}],
        "targets": [{"time": 4, "min": 0.38, "max": 0.42}],
    }
    design = client.answer("/v1/design", request)
    assert design["met"]
    assert curve(client, design["formulation"], [4]) == pytest.approx([0.4], abs=5e-4)
    varied = {
        "variations": [{"path": path, "distribution": "lognormal", "cv": 0.1}],
        "times": [4],
        "samples": 256,
        "percentiles": [50],
    }
    spread = client.answer("/v1/uncertainty", design["formulation"] | varied)
    assert spread["percentiles"][0]["released_fraction"] == pytest.approx([0.4], abs=5e-3)
    assert ("recovered fraction" in client.post("/v1/design?format=csv", request).text) == (name == "bag")


def test_a_free_films_first_thickness_is_the_whole(client):
    free = capsule("free_film")
    by_radius = changed(free, layers__0__thickness=None, layers__0__outer_radius=40)
    backed = changed(free, layers__0__thickness=40, shape__open_faces=1)
    for other in (by_radius, backed):
        assert_allclose(curve(client, other), curve(client, free), atol=1e-13)
    assert client.answer("/v1/release", free)["initial_load"] == pytest.approx(50 * 4 * 80e-4)
    assert client.answer("/v1/profiles", free)["interfaces"][0]["radius"] == 40
    picture = client.post("/v1/profiles?format=svg", free).text
    assert all(words in picture for words in ("from the mid-plane", "80 um thick in all"))
    labels = [
        client.answer("/v1/sweep", base | {"sweep": [{"path": f"/layers/0/{field}", "values": [9]}]})["paths"][0][
            "label"
        ]
        for base, field in ((free, "thickness"), (by_radius, "outer_radius"))
    ]
    assert labels == ["film whole thickness", "film half-thickness"]


@pytest.mark.parametrize(
    ("request_", "expected"),
    [
        (capsule("rod", shape__length=15), {"ends_matter"}),
        (capsule("rod", shape__length=None), set()),
        (capsule("bag", medium__bag__rate=0.02), {"bag_limits_release"}),
        (capsule("bag", burst_fraction=1), {"bag_limits_release"}),
        (capsule("patch", units__area=None), {"unlikely_area", "vessel_limits_release"}),
        (capsule("enteric", changes__0__value=2), {"unlikely_diffusivity"}),
        (
            capsule("higuchi", medium__initial_concentration=9) | {"times": [1]},
            {"accuracy_not_reached", "endless_uptake"},
        ),
    ],
)
def test_warnings(client, request_, expected):
    assert codes(client.answer("/v1/release", request_)) == expected


def test_automatic_times_cover_both_curves_of_a_bag(client):
    answer = client.answer("/v1/release", capsule("bag", medium__bag__rate=1e-3, medium__volume=1e4))
    assert answer["recovered_fraction"][-1] > 0.99
    assert answer["released_fraction"][1] < 0.1


def test_defaults_that_are_spelled_out_keep_the_hash(client):
    spelled = changed(PAPER, shape={"kind": "sphere"}, changes=[], units__area="m2", layers__0__degradation_rate=0)
    assert client.answer("/v1/release", spelled) == client.answer("/v1/release", PAPER)


def test_a_batch_keeps_shapes_bags_and_methods_apart(client):
    names = ["patch", "free_film", "rod", "bag", "pellet", "enteric"]
    requests = [capsule(name, burst_fraction=burst) | {"times": [1, 3]} for name in names for burst in (0, 0.1)]
    requests += [changed(requests[2], shape__open_faces=1), changed(requests[6], medium__bag__rate=0.01)]
    for got, request in zip(client.answer("/v1/batch", {"requests": requests})["results"], requests, strict=True):
        alone = client.answer("/v1/release", request)
        assert (got["method"], got["warnings"]) == (alone["method"], alone["warnings"])
        for field in ("released_fraction", "recovered_fraction"):
            assert got[field] == (alone[field] and pytest.approx(alone[field], abs=1e-12))


def test_a_spec_with_changes_must_name_its_time_unit(client):
    spec = capsule("enteric", units__time=None) | {"parameters": [{"path": "/changes/0/time"}]}
    files = {"spec": json.dumps(spec), "file": "Time (min),Release (%)\n60,1\n150,40\n200,70\n300,90\n"}
    assert client.fault("/v1/fit/file", files=files)["pointer"] == "/units/time"
