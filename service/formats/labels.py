"""Words for headers, axes and legends."""

import re

from service.conversion import UNIT_KINDS
from service.schemas.base import Answer

# Controls, line breaks, changes of writing direction, and what XML cannot hold.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def shortened(text: str, most: int = 24) -> str:
    """Cut in the middle, since names of one series tend to differ at the end."""
    text = printable(text).strip()
    tail = (most - 1) // 3
    return text if len(text) <= most else f"{text[: most - 1 - tail]}…{text[len(text) - tail :]}"


def with_unit(quantity: str, kind: str, answer: Answer) -> str:
    unit = answer["units"].get(kind)
    return f"{quantity} ({unit})" if unit else quantity


def time_label(answer: Answer) -> str:
    return with_unit("time", "time", answer)


def parameter_label(path: str, answer: Answer, prefix: str = "") -> str:
    field = next(step for step in reversed(path.split("/")) if not step.isdigit())
    return with_unit(prefix + path, UNIT_KINDS[field], answer)


def fraction_label(answer: Answer) -> str:
    """What a fit, a design or a spread calls `released_fraction`."""
    uptake = any(warning["code"] == "uptake_curve" for warning in answer["warnings"])
    return "fraction of final uptake" if uptake else "released fraction"


def percent(fraction: float) -> str:
    return f"{100 * fraction:.10g} %"
