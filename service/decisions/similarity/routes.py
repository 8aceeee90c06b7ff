"""POST /v1/similarity."""

from collections.abc import Iterator

import numpy as np

from service.capsule.grids import checked_times
from service.decisions.similarity.examples import EXAMPLES
from service.decisions.similarity.schemas import Bootstrap, SimilarityAnswer, SimilarityRequest
from service.decisions.similarity.views import VIEWS
from service.measurements.schemas import Observation
from service.operation.answers import Caution, envelope
from service.operation.declaration import Job, Operation, json_body
from service.operation.queries import FormatQuery
from service.operation.refusal import Refusal
from service.operation.units import Factors
from solver.analysis import bootstrap_interval, difference_factor, nearly_all_released, similarity_factor, times_to_use
from solver.arrays import Floats

_LEVEL = 0.9
_UNITS_WANTED, _TIMES_WANTED = 12, 3
_FIRST_CV, _LATER_CV = 0.2, 0.1
_RAPID_SECONDS = 15 * 60


def _compute(job: Job[SimilarityRequest], _budget: float) -> SimilarityAnswer:
    request, si = job.request, job.request.units.si
    curves = [
        [_by_time(unit, si, f"/{batch}/{index}/times") for index, unit in enumerate(units)]
        for batch, units in (("reference", request.reference), ("test", request.test))
    ]
    seen = [set(unit) for batch in curves for unit in batch]
    common = sorted(set.intersection(*seen))
    if not common:
        raise Refusal.at("/test", "No time above 0 is common to all units of both batches. Give both the same times.")
    whole = [np.array([[unit[time] for time in common] for unit in batch]) for batch in curves]
    means = [batch.mean(axis=0) for batch in whole]
    used = times_to_use(means[0], means[1], request.cutoff)
    reference, test = (batch[:, :used] for batch in whole)
    reference_mean, test_mean = (mean[:used] for mean in means)
    if reference_mean.sum() <= 1e-12:
        raise Refusal.at("/reference", "The reference releases nothing at the times used, so f1 has no value.")

    warnings = []
    if left_out := len(set.union(*seen)) - len(common):
        detail = f"{left_out} time(s) were left out because some unit has no value at them. Nothing is interpolated."
        warnings.append(Caution("times_left_out", detail, "/test"))
    if single := min(len(reference), len(test)) == 1:
        detail = "A batch has a single curve, so its units cannot be resampled. Give each unit's curve for an interval."
        warnings.append(Caution("no_bootstrap", detail, "/reference" if len(reference) == 1 else "/test"))
    early = np.array(common) <= _RAPID_SECONDS / si.time * (1 + 1e-9)
    rapid = all(nearly_all_released(mean[early]).any() for mean in means)
    answer: SimilarityAnswer = {
        **envelope(request.units, job.digest, warnings),
        "f1": difference_factor(reference_mean, test_mean),
        "f2": float(similarity_factor(reference_mean, test_mean)),
        "times_used": np.array(common[:used]),
        "reference_mean": reference_mean,
        "test_mean": test_mean,
        "conditions": [
            {"code": code, "met": bool(met), "detail": detail}
            for code, met, detail in _conditions(reference, test, rapid)
        ],
    }
    if not single:
        answer["bootstrap"] = _bootstrap(reference, test, request)
    return answer


def _by_time(unit: Observation, si: Factors, pointer: str) -> dict[float, float]:
    checked_times(unit.times, si, pointer + "/{}")
    pairs = zip(unit.times, unit.released_fraction, strict=True)
    # Twelve digits, so that 0.1 + 0.2 and 0.3 are one time.
    points = [(float(f"{time:.12g}"), value) for time, value in pairs if time > 0]
    if len(by_time := dict(points)) < len(points):
        raise Refusal.at(pointer, "A time is listed twice. Give each unit as an observation of its own.")
    return by_time


def _bootstrap(reference: Floats, test: Floats, request: SimilarityRequest) -> Bootstrap:
    lower, upper = bootstrap_interval(reference, test, _LEVEL, request.resamples, request.seed)
    return {
        "estimator": "f2 of the resampled batches' means at times_used, with no bias or variance correction",
        "method": "percentile",
        "confidence": _LEVEL,
        "lower": lower,
        "upper": upper,
        "resamples": request.resamples,
        "seed": request.seed,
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


def _cost(request: SimilarityRequest, _budget: float) -> float:
    units = request.reference + request.test
    points = sum(len(unit.times) for unit in units)
    longest = max(len(unit.times) for unit in units)
    return float(2e-6 * points + request.resamples * (6e-8 * len(units) + 2e-8 * longest + 2e-10 * points))


OPERATION = Operation(
    path="/v1/similarity",
    summary="Compare two batches",
    description="The factors f1 and f2, the customary conditions for their use, and a bootstrap 90 % interval. "
    "These are figures, not a claim of regulatory compliance.",
    body=json_body(SimilarityRequest),
    answer=SimilarityAnswer,
    query=FormatQuery,
    compute=_compute,
    cost=_cost,
    examples=EXAMPLES,
    views=VIEWS,
)
