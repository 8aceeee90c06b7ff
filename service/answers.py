"""An answer's common fields, and its JSON."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import orjson

from service import VERSION
from service.errors import Refusal
from service.schemas.base import Answer
from service.units import amount_unit


def enveloped(answer: Answer, units: Mapping[str, str], digest: str) -> Answer:
    return {
        "units": {**units, "amount": amount_unit(units["concentration"])},
        **answer,
        "version": VERSION,
        "parameter_hash": digest,
    }


def to_json(answer: Any) -> bytes:
    return orjson.dumps(answer, option=orjson.OPT_SERIALIZE_NUMPY, default=_as_list)


def require_numbers(value: Answer | list[Any]) -> None:
    """Refuses NaN and infinity, which the encoder would write as a null that looks intended."""
    for item in value.values() if type(value) is dict else value:
        if isinstance(item, float):
            finite = math.isfinite(item)
        elif type(item) is np.ndarray:
            finite = bool(np.count_nonzero(np.isfinite(item)) == item.size)
        else:
            if type(item) is dict or type(item) is list:
                require_numbers(item)
            continue
        if not finite:
            raise Refusal.at("", "A result is beyond double precision. Check the units of the most extreme values.")


def _as_list(value: object) -> Any:
    if isinstance(value, np.ndarray):
        return value.tolist()
    raise TypeError(f"{type(value).__name__} is not JSON")
