"""From a fit request to its answer."""

from collections.abc import Iterator

import numpy as np

from service.capsule.bounds import axes_of
from service.capsule.family import Family
from service.capsule.grids import checked_times
from service.capsule.paths import parameters_of
from service.capsule.warnings import about_capsule, about_uptake
from service.fitting.schemas import (
    EmpiricalModel,
    FitAnswer,
    FitRequest,
    FittedCurve,
    FittedObservation,
    FittedParameter,
)
from service.fitting.warnings import about_parameters, about_residuals
from service.measurements.schemas import Observation
from service.operation.answers import Caution, envelope
from service.operation.declaration import Job
from service.operation.refusal import Refusal
from solver.analysis import (
    Axis,
    Fit,
    Goodness,
    Objective,
    Space,
    fit,
    goodness,
    on_all_points,
    on_early_points,
    weights_from,
)
from solver.arrays import Floats


def fit_answer(job: Job[FitRequest], budget: float) -> FitAnswer:
    request, observations = job.request, job.request.observations
    family = Family(request, parameters_of(request, request.parameters), budget)
    for index, observation in enumerate(observations):
        checked_times(observation.times, family.si, f"/observations/{index}/times/{{}}")
    times = np.concatenate([each.times for each in observations])
    measured = np.concatenate([each.released_fraction for each in observations])
    _require_enough(times, measured, len(family.parameters))
    weights, warnings = _weights(request)
    axes = axes_of(family, request.parameters, times[times > 0].min(), times.max(), whole=False)
    guess = [
        axis.high if each.given is None else each.given for each, axis in zip(family.parameters, axes, strict=True)
    ]
    objective = Objective(family.model(times), Space(axes), measured, weights)
    with family.explaining():
        result = fit(objective, np.array(guess), len(times), request.confidence)

    values = result.values().tolist()
    formulation, at_points = family.member(values), _with_band(result, family, times)
    residuals = measured - at_points["curve"]
    quality = goodness(measured, at_points["curve"], weights, len(axes))
    parameters = list(_parameters(family, axes, values, result))
    rank, others = _ranked(quality, times, measured, weights)
    warnings += about_parameters(parameters, axes, result.correlation)
    warnings += about_residuals(len(axes), formulation, times, measured, residuals, weights)
    warnings += about_uptake(formulation)
    # A value that the data do not set is arbitrary, so its size says nothing of units.
    arbitrary = {parameter["path"] for parameter in parameters if not parameter["identifiable"]}
    about_values = about_capsule(formulation, formulation.to_si(), times * family.si.time, "/observations")
    warnings += [warning for warning in about_values if warning.pointer not in arbitrary]
    return {
        **envelope(request.units, job.digest, warnings),
        "parameters": parameters,
        **quality,
        "rank": rank,
        "correlation": result.correlation,
        "fitted": list(_by_observation(observations, at_points, measured)),
        "smooth": _with_band(result, family, family.fine_times(times)),
        "empirical_models": others,
        "formulation": formulation,
    }


def _require_enough(times: Floats, measured: Floats, parameters: int) -> None:
    distinct = len(np.unique(times[times > 0]))
    if len(times) < parameters + 2 or distinct < parameters:
        raise Refusal.at(
            "/observations",
            f"Too few points: {parameters} parameter(s) need at least {parameters + 2} points, at {parameters} or "
            f"more different times above 0, and there are {len(times)} at {distinct}. Add points, or fit fewer.",
        )
    if np.ptp(measured) < 1e-12:
        raise Refusal.at("/observations", "All measured values are the same, so there is no curve to fit.")


def _weights(request: FitRequest) -> tuple[Floats, list[Caution]]:
    observations = request.observations
    if request.weighting == "none":
        return np.ones(sum(len(each.times) for each in observations)), []
    for index, observation in enumerate(observations):
        if observation.sd is None:
            raise Refusal.at(f"/observations/{index}", "Weighting by sd needs an sd here. Add it, or use 'none'.")
    found = weights_from(np.concatenate([each.sd or [] for each in observations]))
    if found is None:
        raise Refusal.at("/weighting", "Every sd is 0, so there is nothing to weight by. Use 'none'.")
    weights, replaced = found
    detail = (
        f"{replaced.sum()} standard deviation(s) were 0 or nearly so, and would have taken over the fit. "
        "Each was replaced by the median of the others."
    )
    return weights, [Caution("sd_replaced", detail, "/observations", replaced.any())]


def _parameters(family: Family, axes: list[Axis], values: list[float], result: Fit) -> Iterator[FittedParameter]:
    for parameter, axis, value, (lower, upper) in zip(family.parameters, axes, values, result.limits, strict=True):
        # A fraction cannot pass 0 or 1, so those are true limits, unless the data exclude nothing.
        if not axis.logarithmic and (lower, upper) != (None, None):
            lower = 0.0 if lower is None and axis.low == 0 else lower
            upper = 1.0 if upper is None and axis.high == 1 else upper
        identifiable = None not in (lower, upper)
        yield {
            "path": parameter.path,
            "value": value,
            "lower": lower,
            "upper": upper,
            "identifiable": identifiable,
        }


def _with_band(result: Fit, family: Family, times: Floats) -> FittedCurve:
    curve, half_width = result.band(family.model(times))
    # The band of a curve that stays within 0 and 1 has no meaning beyond them.
    lower = np.maximum(curve - half_width, np.where(curve < 0, -np.inf, 0))
    upper = np.minimum(curve + half_width, np.where(curve > 1, np.inf, 1))
    return {"times": times, "curve": curve, "lower": lower, "upper": upper}


def _by_observation(
    observations: list[Observation], whole: FittedCurve, measured: Floats
) -> Iterator[FittedObservation]:
    start = 0
    for index, observation in enumerate(observations):
        rows = slice(start, start := start + len(observation.times))
        yield {
            "name": f"observation {index + 1}" if observation.name is None else observation.name,
            "times": whole["times"][rows],
            "curve": whole["curve"][rows],
            "lower": whole["lower"][rows],
            "upper": whole["upper"][rows],
            "measured": measured[rows],
            "residuals": measured[rows] - whole["curve"][rows],
        }


def _ranked(physical: Goodness, times: Floats, measured: Floats, weights: Floats) -> tuple[int, list[EmpiricalModel]]:
    """The physical model's rank, and the empirical models with theirs."""
    comparable = sorted(on_all_points(times, measured, weights), key=lambda each: each.goodness["aicc"])
    ahead = sum(each.goodness["aicc"] < physical["aicc"] for each in comparable)
    models: list[EmpiricalModel] = [
        {
            "name": each.equation.name,
            "equation": each.equation.text,
            "parameters": [{"name": name, "value": value} for name, value in each.parameters.items()],
            **each.goodness,
        }
        for each in comparable + on_early_points(times, measured, weights)
    ]
    for index, model in enumerate(models[: len(comparable)]):
        model["rank"] = index + 1 + (index >= ahead)
    return ahead + 1, models
