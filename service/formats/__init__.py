"""An answer as a table or a picture."""

from service.schemas.base import Answer, Spec

MEDIA_TYPES = {"json": "application/json", "csv": "text/csv", "svg": "image/svg+xml", "png": "image/png"}
# What writing each form adds to a request's cost; see `service.work`.
COSTS = {"json": 0.0, "csv": 0.005, "svg": 0.3, "png": 0.3}


class Views:
    """How a route shows its answer."""


def render(views: Views, form: str, spec: Spec, answer: Answer) -> bytes:
    raise NotImplementedError
