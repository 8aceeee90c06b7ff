import os

# Before NumPy loads: its threads only slow down products this small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

from tests.harness import Client, running_server


@pytest.fixture(scope="session")
def client():
    """The application in this process, with default settings."""
    return Client()


@pytest.fixture(scope="session")
def server():
    """The base URL of a real `spherelease serve` on loopback."""
    with running_server() as started:
        yield started.url
