"""The arrays among a model's numbers: how long they are, and the model for some of their members."""

from collections.abc import Iterable
from typing import Any

import numpy as np
from numpy.typing import NDArray

# An array given for one of these is the list itself, not a batch.
_LIST_FIELDS = frozenset({"positions", "concentrations", "diameters", "weights", "times"})


def array_lengths(parts: Iterable[object]) -> set[int]:
    lengths = set()
    for part in parts:
        if type(part) is float or part is None:
            continue
        if isinstance(part, np.ndarray):
            lengths.add(part.size)
        elif isinstance(part, list | tuple):
            lengths |= array_lengths(part)
        elif hasattr(part, "__dataclass_fields__"):
            lengths |= array_lengths(_values(vars(part)))
    return lengths


def members_of(part: Any, chosen: slice | NDArray[np.intp]) -> Any:
    """Members of a valid batch are valid, so the copy is not checked again."""
    if isinstance(part, np.ndarray):
        return part[chosen]
    if isinstance(part, list | tuple):
        return [members_of(item, chosen) for item in part]
    if not hasattr(part, "__dataclass_fields__"):
        return part
    named, some = vars(part), object.__new__(type(part))
    vars(some).update(zip(named, [members_of(value, chosen) for value in _values(named)], strict=True))
    if "batch_size" in named:
        vars(some)["batch_size"] = len(np.arange(part.batch_size)[chosen])
    return some


def _values(named: dict[str, Any]) -> Iterable[Any]:
    if _LIST_FIELDS.isdisjoint(named):
        return named.values()
    return [list(value) if name in _LIST_FIELDS else value for name, value in named.items()]
