"""An answer as a table or a picture. A route says what to show, in its `Views`; the rest is shared."""

from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from service.formats.table import Table, to_csv
from service.schemas.base import Answer, Spec

if TYPE_CHECKING:
    from service.formats.picture import Picture

MEDIA_TYPES = {"json": "application/json", "csv": "text/csv", "svg": "image/svg+xml", "png": "image/png"}


class Views(NamedTuple):
    """How a route shows its answer."""

    table: Callable[[Spec, Answer], Table]
    draw: Callable[["Picture", Spec, Answer], None]


def cost_as(form: str, cost: float) -> float:
    """What a request that costs `cost` as JSON costs in this form; see `service.work`."""
    return {"json": cost, "csv": 5 * cost}.get(form, cost + 0.3)


def render(views: Views, form: str, spec: Spec, answer: Answer) -> bytes:
    if form == "csv":
        return to_csv(views.table(spec, answer))
    # Matplotlib loads on first use.
    from service.formats.picture import new_picture

    with new_picture() as picture:
        views.draw(picture, spec, answer)
        return picture.saved(form, answer["warnings"])
