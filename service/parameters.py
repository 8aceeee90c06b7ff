"""Numbers of a formulation named by JSON Pointers, and its release curve as a function of them."""

import copy
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

import numpy as np

import solver
from service.cautions import Caution, holds_nothing
from service.conversion import UNIT_KINDS, Converter
from service.errors import Refusal, did_you_mean, excerpt
from service.schemas.base import Spec
from service.schemas.capsule import Formulation
from service.schemas.navigation import schema_at
from service.work import Work, chunks, require_within
from solver.arrays import Floats, Mask
from solver.errors import NoCurve
from solver.ranges import TIME

_FINE_TIMES = 61
_CHANGE_THE_COST = {"geometric_sd", "d10", "d90", "polymer_degradation_rate"}
_ONE_OF_TWO = {
    "thickness": "outer_radius",
    "outer_radius": "thickness",
    "particle_count": "particles_volume",
    "particles_volume": "particle_count",
    "initial_concentration": "initial_profile",
    "geometric_sd": "d10",
    "d10": "geometric_sd",
    "d90": "geometric_sd",
}


class Parameter(NamedTuple):
    path: str
    steps: tuple[Any, ...]
    # The name of its field, or of the list that it is in.
    field: str
    # None if it is left out: perfect contact, or an endless medium.
    given: float | None

    @property
    def kind(self) -> str:
        return UNIT_KINDS[self.field]


def formulation_in(spec: Spec) -> Spec:
    return {name: spec[name] for name in Formulation.model_fields if name in spec}


def parameters_of(spec: Spec, listed_in: str) -> list[Parameter]:
    parameters: list[Parameter] = []
    for index, entry in enumerate(spec[listed_in]):
        try:
            parameter = _locate(formulation_in(spec), entry["path"])
            if parameter in parameters:
                raise LookupError("This number is listed twice. Keep one.")
        except LookupError as error:
            raise Refusal.at(f"/{listed_in}/{index}/path", error.args[0]) from None
        parameters.append(parameter)
    return parameters


def _locate(formulation: Spec, path: str) -> Parameter:
    if not path.startswith("/"):
        raise LookupError("A path starts with a slash, as in /layers/0/diffusivity.")
    steps: list[Any] = []
    parent: Any = None
    node: Any = formulation
    for step in path.split("/")[1:]:
        parent = node
        if isinstance(node, list):
            if step not in map(str, range(len(node))):
                raise LookupError(f"{excerpt(step)} is no index of that list. Count from 0 to {len(node) - 1}.")
            steps.append(int(step))
            node = node[int(step)]
            continue
        schema = schema_at(Formulation, formulation, steps) if isinstance(node, dict) else None
        if schema is None:
            raise LookupError(f"The formulation has nothing inside '{steps[-1]}'. Add it, or change the path.")
        if step not in schema.model_fields:
            raise LookupError(f"{excerpt(step)} is not a field there.{did_you_mean(step, schema.model_fields)}")
        steps.append(step)
        node = node.get(step)
    field = next(step for step in reversed(steps) if isinstance(step, str))
    if field not in UNIT_KINDS or field == "times" or isinstance(node, list | str):
        raise LookupError("This is not a physical number that can vary. Name one, such as /layers/0/diffusivity.")
    if isinstance(parent, dict) and (other := _ONE_OF_TWO.get(field)) in parent:
        raise LookupError(f"The formulation gives {other} here, not {field}. Vary that, or give {field} instead.")
    return Parameter(path, tuple(steps), field, node)


class Family:
    """The formulations that differ from one only in some numbers, all in the caller's units."""

    def __init__(self, spec: Spec, parameters: Sequence[Parameter], budget: float) -> None:
        self.base, self.parameters, self.convert = formulation_in(spec), parameters, Converter(spec)
        # Bounds and distributions are worked out from it, so it must be valid as it stands.
        self.nominal = self.convert.formulation(self.base)
        self._budget, self._spent = budget, 0.0
        # Why a set of values made no capsule, the last time that one did not.
        self.last_fault: solver.InvalidInput | None = None

    def member(self, values: Sequence[Any]) -> Spec:
        """The formulation with these values, which may be arrays."""
        root = dict(self.base)
        for parameter, value in zip(self.parameters, values, strict=True):
            node = root
            for step in parameter.steps[:-1]:
                node[step] = copy.copy(node[step])
                node = node[step]
            node[parameter.steps[-1]] = value
        return root

    def valid(self, values: Floats) -> Mask:
        """Which rows of `values` make a capsule."""
        return self._capsules(values)[1]

    def model(self, times: Floats) -> Callable[[Floats], Floats]:
        """From rows of values to rows of release curves; NaN for a row that makes no capsule."""
        seconds, order = np.unique(self.convert.to_si(times, "time"), return_inverse=True)
        span = [float(times.min(where=times > 0, initial=times.max())), float(times.max())]
        cost_varies = any(parameter.field in _CHANGE_THE_COST for parameter in self.parameters)

        def curves(values: Floats) -> Floats:
            typical = self.member(np.sort(values, axis=0)[len(values) // 2].tolist()) if cost_varies else self.base
            work = Work.of(typical, span)
            each = work.solving(len(seconds))
            self._spend(work.overhead() + len(values) * (each + 1e-8 * len(times)))
            result = np.full((len(values), len(seconds)), np.nan)
            for chunk in chunks(len(values), each):
                capsules, valid = self._capsules(values[chunk])
                if capsules:
                    result[chunk][valid] = solver.release_curve(capsules, seconds)
            return result[:, order]

        return curves

    def fine_times(self, times: Floats) -> Floats:
        """From 0 to the last of `times`, fine enough to draw the curve on a linear or a log axis."""
        size = self.convert.size["time"]
        last = min(max(times.max(), 1e3 * TIME.low / size), TIME.high / size)
        first = max(min(times.min(where=times > 0, initial=last), last / 100), TIME.low / size)
        return np.union1d(np.linspace(0, last, _FINE_TIMES), np.geomspace(first, last, _FINE_TIMES))

    @contextmanager
    def explaining(self) -> Iterator[None]:
        """Where no values make a capsule with a curve, adds the reason."""
        try:
            yield
        except NoCurve as error:
            fault = self.last_fault
            if fault and fault.path == "/polymer_degradation_rate":
                raise fault from None
            reason = f"{fault.path}: {fault.detail}" if fault else "Give a layer an initial_concentration."
            raise Refusal.at(error.path, f"{error.detail} {reason}") from None

    def _spend(self, cost: float) -> None:
        # A search cannot know its length beforehand, so it is charged as it goes.
        self._spent += cost
        require_within(self._budget, self._spent)

    def _capsules(self, values: Floats) -> tuple[solver.Formulation | None, Mask]:
        valid = np.ones(len(values), bool)
        while np.count_nonzero(valid):
            try:
                with np.errstate(over="ignore", invalid="ignore"):
                    return self.convert.formulation(self.member(list(values[valid].T))), valid
            except solver.InvalidInput as fault:
                # A fault that all share lies in the formulation, not in the values.
                if not np.ndim(fault.members):
                    raise
                self.last_fault = fault
                valid[valid] = np.logical_not(fault.members)
        return None, valid


def uptake_caution(formulation: Spec) -> list[Caution]:
    if not holds_nothing(formulation["layers"]):
        return []
    detail = "The capsule starts empty, so the curve here is its uptake, as a fraction of the final amount."
    return [Caution("uptake_curve", "/layers", detail)]
