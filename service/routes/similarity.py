"""POST /v1/similarity."""

from collections.abc import Iterator

import numpy as np

from service import examples
from service.cautions import Caution, as_answers
from service.conversion import Converter
from service.errors import Refusal
from service.formats.similarity import VIEWS
from service.operation import Operation
from service.schemas.base import Answer, Spec
from service.schemas.measured import SimilarityAnswer, SimilarityRequest
from service.schemas.queries import FormatQuery
from solver.analysis import similarity
from solver.arrays import Floats

_BATCHES = ("reference", "test")
_LEVEL = 0.9
_UNITS_WANTED, _TIMES_WANTED = 12, 3
_FIRST_CV, _LATER_CV = 0.2, 0.1
_RAPID_SECONDS = 15 * 60


def _compute(spec: Spec, _budget: float) -> Answer:
    convert = Converter(spec)
    curves = [
        [_by_time(unit, convert, f"/{batch}/{index}/times") for index, unit in enumerate(spec[batch])]
        for batch in _BATCHES
    ]
    seen = [set(unit) for batch in curves for unit in batch]
    common = sorted(set.intersection(*seen))
    if not common:
        raise Refusal.at("/test", "No time above 0 is common to all units of both batches. Give both the same times.")
    whole = [np.array([[unit[time] for time in common] for unit in batch]) for batch in curves]
    means = [batch.mean(axis=0) for batch in whole]
    used = similarity.times_to_use(means[0], means[1], spec["cutoff"])
    reference, test = (batch[:, :used] for batch in whole)
    reference_mean, test_mean = (mean[:used] for mean in means)
    if reference_mean.sum() <= 1e-12:
        raise Refusal.at("/reference", "The reference releases nothing at the times used, so f1 has no value.")

    cautions, bootstrap = [], {}
    if left_out := len(set.union(*seen)) - len(common):
        detail = f"{left_out} time(s) were left out because some unit has no value at them. Nothing is interpolated."
        cautions.append(Caution("times_left_out", "/test", detail))
    if min(len(reference), len(test)) > 1:
        bootstrap["bootstrap"] = _bootstrap(reference, test, spec)
    else:
        detail = "A batch has a single curve, so its units cannot be resampled. Give each unit's curve for an interval."
        cautions.append(Caution("no_bootstrap", "/reference" if len(reference) == 1 else "/test", detail))
    early = np.array(common) <= _RAPID_SECONDS / convert.size["time"] * (1 + 1e-9)
    rapid = all(similarity.nearly_all_released(mean[early]).any() for mean in means)
    return {
        "f1": similarity.difference_factor(reference_mean, test_mean),
        "f2": float(similarity.similarity_factor(reference_mean, test_mean)),
        "times_used": common[:used],
        "reference_mean": reference_mean,
        "test_mean": test_mean,
        "conditions": [
            {"code": code, "met": bool(met), "detail": detail}
            for code, met, detail in _conditions(reference, test, rapid)
        ],
        **bootstrap,
        "warnings": as_answers(cautions),
    }


def _by_time(unit: Spec, convert: Converter, pointer: str) -> dict[float, float]:
    convert.checked_times(unit["times"], pointer + "/{}")
    pairs = zip(unit["times"], unit["released_fraction"], strict=True)
    # Twelve digits, so that 0.1 + 0.2 and 0.3 are one time.
    points = [(float(f"{time:.12g}"), value) for time, value in pairs if time > 0]
    if len(by_time := dict(points)) < len(points):
        raise Refusal.at(pointer, "A time is listed twice. Give each unit as an observation of its own.")
    return by_time


def _bootstrap(reference: Floats, test: Floats, spec: Spec) -> Answer:
    lower, upper = similarity.bootstrap_interval(reference, test, _LEVEL, spec["resamples"], spec["seed"])
    return {
        "estimator": "f2 of the resampled batches' means at times_used, with no bias or variance correction",
        "method": "percentile",
        "confidence": _LEVEL,
        "lower": lower,
        "upper": upper,
        "resamples": spec["resamples"],
        "seed": spec["seed"],
    }


def _conditions(reference: Floats, test: Floats, rapid: bool) -> Iterator[tuple[str, bool, str]]:
    fewest, times = min(len(reference), len(test)), reference.shape[1]
    yield (
        "twelve_units",
        fewest >= _UNITS_WANTED,
        f"At least 12 units a batch: there are {len(reference)} and {len(test)}.",
    )
    yield "three_times", times >= _TIMES_WANTED, f"At least 3 times above 0: {times} were used."
    for code, columns, most, when in (
        ("cv_first_time", slice(1), _FIRST_CV, "the first time"),
        ("cv_later_times", slice(1, None), _LATER_CV, "later times"),
    ):
        rule = f"A CV of at most {100 * most:g} % at {when}"
        if fewest < 2:
            yield code, False, f"{rule}: it cannot be found from a single curve."
            continue
        largest = max(_variation(batch[:, columns]).max(initial=0) for batch in (reference, test))
        yield code, largest <= most * (1 + 1e-12), f"{rule}: the largest is {100 * largest:.3g} %."
    found = "they are, and are customarily taken as similar without f2" if rapid else "the data do not show it"
    yield "both_past_85_percent_in_15_min", rapid, f"Both batches past 85 % within 15 min: {found}."


def _variation(batch: Floats) -> Floats:
    variation: Floats = batch.std(axis=0, ddof=1) / np.maximum(np.abs(batch.mean(axis=0)), 1e-12)
    return variation


def _cost(spec: Spec, _budget: float) -> float:
    units = [unit for batch in _BATCHES for unit in spec[batch]]
    points = sum(len(unit["times"]) for unit in units)
    longest = max(len(unit["times"]) for unit in units)
    return float(2e-6 * points + spec["resamples"] * (6e-8 * len(units) + 2e-8 * longest + 2e-10 * points))


OPERATION = Operation(
    path="/v1/similarity",
    summary="Compare two batches",
    description="The factors f1 and f2, the customary conditions for their use, and a bootstrap 90 % interval. "
    "These are figures, not a claim of regulatory compliance.",
    request=SimilarityRequest,
    answer=SimilarityAnswer,
    query=FormatQuery,
    compute=_compute,
    cost=_cost,
    examples=examples.SIMILARITY,
    views=VIEWS,
)
