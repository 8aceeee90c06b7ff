"""The paper's coated capsule, and what every way of reaching the service must say of it."""

import json
import math
from typing import Any

from verification.harness import ROOT

REQUEST = json.loads((ROOT / "openapi/examples/release-coated.json").read_text())
# Its released fraction at 1 h, from 60-digit arithmetic.
PAPER_AT_ONE_HOUR = 0.19440778456724808


def check_curve(answer: dict[str, Any]) -> None:
    released = answer["released_fraction"][answer["times"].index(1)]
    assert math.isclose(released, PAPER_AT_ONE_HOUR, rel_tol=1e-9), f"{released} is released at 1 h"
