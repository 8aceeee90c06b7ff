import numpy as np
import pytest


@pytest.fixture(autouse=True)
def _floating_point_errors_raise():
    # Underflow is how exp(-x) is meant to end.
    with np.errstate(all="raise", under="ignore"):
        yield
