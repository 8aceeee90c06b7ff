"""Says in plain words where a fit should not be trusted."""

from collections.abc import Iterator

import numpy as np

from service.capsule.formulation import Formulation
from service.fitting.schemas import FittedParameter
from service.operation.answers import Caution
from solver.analysis import Axis, misfit
from solver.arrays import Floats

_CORRELATED = 0.98
_UNLIKELY = 0.02
# As fractions: residuals too small to matter however systematic, and too large for measuring error.
_TRIVIAL, _LARGE = 1e-4, 0.05


def about_parameters(parameters: list[FittedParameter], axes: list[Axis], correlation: Floats) -> Iterator[Caution]:
    for index, (parameter, axis) in enumerate(zip(parameters, axes, strict=True)):
        pointer, path, value = f"/parameters/{index}", parameter["path"], parameter["value"]
        if missing := " or ".join(side for side in ("lower", "upper") if parameter[side] is None):
            yield Caution(
                "not_identifiable",
                f"The data set no {missing} limit on {path} within its bounds, so do not rely on its value. "
                "Fix it from another measurement, or measure where it affects the curve.",
                pointer,
            )
        if value in (axis.low, axis.high):
            yield Caution(
                "on_bound",
                f"{path} sits on its {'lower' if value == axis.low else 'upper'} bound, {value:g}: the data "
                "would take it further. Widen the bound if you can, or fix it there.",
                pointer,
            )
        for other in np.flatnonzero(np.abs(correlation[index, :index]) > _CORRELATED):
            yield Caution(
                "correlated",
                f"{path} and {parameters[other]['path']} trade off against each other (correlation "
                f"{correlation[index, other]:.3f}): the data set their combination better than either.",
                pointer,
            )


def about_residuals(
    parameters: int, formulation: Formulation, times: Floats, measured: Floats, residuals: Floats, weights: Floats
) -> Iterator[Caution]:
    probability, size = misfit(times, residuals, weights, parameters)
    systematic = probability < _UNLIKELY and size > _TRIVIAL
    if systematic or size > _LARGE:
        sign = "follow a pattern rather than scatter" if systematic else "are large for measuring error"
        yield Caution(
            "poor_fit",
            f"The model does not describe these data: the residuals ({100 * size:.2g} points RMS) {sign}, "
            "so the limits may be too narrow. Check the medium, or fit burst_fraction, trapped_fraction or "
            "polymer_degradation_rate too.",
            "/observations",
        )
    if formulation.burst_fraction > 0 and np.any((times == 0) & (measured == 0)):
        yield Caution(
            "zero_point_against_burst",
            "The data hold 0 at time 0, where the model has already released its burst, and this pulls the "
            "burst down. If that point was assumed rather than measured, leave it out.",
            "/observations",
        )
