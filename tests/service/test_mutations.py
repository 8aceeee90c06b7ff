"""Every example, with extreme values put in at random. Unlike generated requests, most of these reach the solver."""

import copy
import os

import numpy as np
import pytest

from service.routes import OPERATIONS
from tests.cases import takes_json

EXTREMES = [0, 1, 5e-324, 1e-300, 1e-38, 1e-18, 1e-9, 0.5, 0.999999999999, 3, 1e9, 1e18, 1e29, 1e300, 1.7e308]
ROUNDS = int(os.environ.get("FUZZ_EXAMPLES", "15"))


def places(node):
    for key, value in node.items() if isinstance(node, dict) else list(enumerate(node))[:3]:
        if isinstance(value, dict | list):
            yield from places(value)
        elif not isinstance(value, str):
            yield node, key


@pytest.mark.parametrize("operation", [each for each in OPERATIONS if takes_json(each)], ids=lambda each: each.path)
def test_an_answer_or_a_clear_refusal(client, operation):
    generator, statuses = np.random.default_rng(0), set()
    for _ in range(ROUNDS):
        request = copy.deepcopy(operation.examples[generator.choice(list(operation.examples))][1])
        spots = list(places(request))
        for index in generator.integers(len(spots), size=generator.integers(1, 4)):
            node, key = spots[index]
            scaled = node[key] * 10 ** generator.uniform(-6, 6)
            node[key] = float(generator.choice(EXTREMES) if generator.random() < 0.5 else scaled)
        response = client.post(operation.path, request)
        assert response.status_code in (200, 422), request
        assert "double precision" not in response.text, request
        statuses.add(response.status_code)
    assert 200 in statuses
