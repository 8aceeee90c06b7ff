"""Array conventions. Inside the solver, axes run (shell, batch member, size class, Laplace node)."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from solver.errors import NumericalFailure

Floats = NDArray[np.float64]
Complexes = NDArray[np.complex128]
Mask = NDArray[np.bool_]
# One value, or one for each member of a batch.
Number = float | Floats


def column(value: Number) -> Any:
    """`value`, ready to broadcast over (batch member, size class, Laplace node)."""
    return value[:, None, None] if isinstance(value, np.ndarray) else value


def table(values: Sequence[Number]) -> Floats:
    """Numbers as the rows of a table, with a column for each batch member."""
    widths = [len(value) for value in values if isinstance(value, np.ndarray)]
    if not widths:
        return np.array(values, dtype=float)[:, None]
    rows = np.empty((len(values), widths[0]))
    for row, value in zip(rows, values, strict=True):
        row[:] = value
    return rows


def anywhere(condition: Any) -> bool:
    """`np.any`, at a fraction of its cost for a plain bool or a small array."""
    return condition if isinstance(condition, bool) else bool(np.count_nonzero(condition))


def powers(base: NDArray[Any], count: int) -> NDArray[Any]:
    """base**0 to base**(count - 1) along a new first axis, in a few doubling steps."""
    result = np.empty((count, *base.shape), base.dtype)
    result[0], result[1] = 1, base
    highest = 1
    while highest < count - 1:
        more = min(highest, count - 1 - highest)
        np.multiply(result[1 : more + 1], result[highest], out=result[highest + 1 : highest + more + 1])
        highest += more
    return result


def blocks(count: int, cost_of_one: int, budget: int) -> Iterator[slice]:
    """Slices of `count` items, each within `budget`, so that memory stays bounded."""
    size = max(1, budget // max(1, cost_of_one))
    return (slice(start, start + size) for start in range(0, count, size))


def require_finite(values: Floats) -> None:
    if np.count_nonzero(np.isfinite(values)) < values.size:
        raise NumericalFailure(
            "The parameters span more orders of magnitude than double precision holds. "
            "Check their units, or bring the most extreme ones nearer to the rest."
        )
