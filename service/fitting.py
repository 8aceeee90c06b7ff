"""From a fit request to its answer."""

from collections.abc import Iterator

import numpy as np

from service.bounds import axes_of
from service.cautions import Caution, as_answers, cautions_about
from service.errors import Refusal
from service.fit_cautions import about_parameters, about_residuals
from service.parameters import Family, parameters_of, uptake_caution
from service.schemas.base import Answer, Spec
from solver.analysis import empirical
from solver.analysis.fitting import Fit, fit
from solver.analysis.goodness import Goodness, goodness, weights_from
from solver.analysis.least_squares import Problem
from solver.analysis.space import Axis, Space
from solver.arrays import Floats


def fit_answer(spec: Spec, budget: float) -> Answer:
    family, observations = Family(spec, parameters_of(spec, "parameters"), budget), spec["observations"]
    for index, observation in enumerate(observations):
        family.convert.checked_times(observation["times"], f"/observations/{index}/times/{{}}")
    times, measured = (np.concatenate([each[key] for each in observations]) for key in ("times", "released_fraction"))
    _require_enough(times, measured, len(family.parameters))
    weights, cautions = _weights(spec)
    axes = axes_of(family, spec["parameters"], times[times > 0].min(), times.max(), whole=False)
    guess = [
        axis.high if each.given is None else each.given for each, axis in zip(family.parameters, axes, strict=True)
    ]
    model = family.model(times)
    with family.explaining():
        result = fit(Problem(model, Space(axes), measured, weights), np.array(guess), len(times), spec["confidence"])

    values = result.values().tolist()
    formulation, at_points = family.member(values), _with_band(result, family, times)
    residuals = measured - at_points["curve"]
    quality = goodness(measured, at_points["curve"], weights, len(axes))
    parameters = list(_parameters(family, axes, values, result))
    rank, others = _ranked(quality, times, measured, weights)
    cautions += about_parameters(parameters, axes, result.correlation)
    cautions += about_residuals(spec, formulation, times, measured, residuals, weights)
    cautions += uptake_caution(formulation)
    # A value that the data do not set is arbitrary, so its size says nothing of units.
    arbitrary = {parameter["path"] for parameter in parameters if not parameter["identifiable"]}
    seconds = family.convert.to_si(times, "time")
    about_values = cautions_about(formulation, family.convert.formulation(formulation), seconds, "/observations")
    cautions += [caution for caution in about_values if caution.pointer not in arbitrary]
    return {
        "parameters": parameters,
        **quality._asdict(),
        "rank": rank,
        "correlation": result.correlation,
        "fitted": list(_by_observation(observations, at_points | {"measured": measured, "residuals": residuals})),
        "smooth": _with_band(result, family, family.fine_times(times)),
        "empirical_models": others,
        "formulation": formulation,
        **({"notes": spec["notes"]} if "notes" in spec else {}),
        "warnings": as_answers(cautions),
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


def _weights(spec: Spec) -> tuple[Floats, list[Caution]]:
    observations = spec["observations"]
    if spec["weighting"] == "none":
        return np.ones(sum(len(each["times"]) for each in observations)), []
    for index, observation in enumerate(observations):
        if "sd" not in observation:
            raise Refusal.at(f"/observations/{index}", "Weighting by sd needs an sd here. Add it, or use 'none'.")
    found = weights_from(np.concatenate([each["sd"] for each in observations]))
    if found is None:
        raise Refusal.at("/weighting", "Every sd is 0, so there is nothing to weight by. Use 'none'.")
    weights, replaced = found
    detail = (
        f"{replaced.sum()} standard deviation(s) were 0 or nearly so, and would have taken over the fit. "
        "Each was replaced by the median of the others."
    )
    return weights, [Caution("sd_replaced", "/observations", detail, replaced.any())]


def _parameters(family: Family, axes: list[Axis], values: list[float], result: Fit) -> Iterator[Answer]:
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


def _with_band(result: Fit, family: Family, times: Floats) -> dict[str, Floats]:
    curve, half_width = result.band(family.model(times))
    # The band of a curve that stays within 0 and 1 has no meaning beyond them.
    lower = np.maximum(curve - half_width, np.where(curve < 0, -np.inf, 0))
    upper = np.minimum(curve + half_width, np.where(curve > 1, np.inf, 1))
    return {"times": times, "curve": curve, "lower": lower, "upper": upper}


def _by_observation(observations: list[Spec], columns: dict[str, Floats]) -> Iterator[Answer]:
    start = 0
    for index, observation in enumerate(observations):
        rows = slice(start, start := start + len(observation["times"]))
        name = observation.get("name", f"observation {index + 1}")
        yield {"name": name} | {key: column[rows] for key, column in columns.items()}


def _ranked(physical: Goodness, times: Floats, measured: Floats, weights: Floats) -> tuple[int, list[Answer]]:
    """The physical model's rank, and the empirical models with theirs."""
    comparable = sorted(empirical.on_all_points(times, measured, weights), key=lambda each: each.goodness.aicc)
    ahead = sum(each.goodness.aicc < physical.aicc for each in comparable)
    ranks = [{"rank": index + 1 + (index >= ahead)} for index in range(len(comparable))]
    early = empirical.on_early_points(times, measured, weights)
    return ahead + 1, [
        {
            "name": each.equation.name,
            "equation": each.equation.text,
            "parameters": [{"name": name, "value": value} for name, value in each.parameters.items()],
            **each.goodness._asdict(),
            **rank,
        }
        for each, rank in zip(comparable + early, ranks + [{}] * len(early), strict=True)
    ]
