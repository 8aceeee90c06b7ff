import os
import shutil

# Before NumPy loads: its threads only slow down products this small.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

import pytest

from verification.browser import chromium
from verification.harness import Client, running_server


@pytest.fixture(scope="session")
def client():
    """The application in this process, with default settings."""
    return Client()


@pytest.fixture(scope="session")
def server():
    """The base URL of a real `spherelease serve` on loopback."""
    with running_server() as started:
        yield started.url


@pytest.fixture(scope="session")
def require():
    """The path of a program that a test needs. Without it the test is skipped, or in CI fails."""

    def require(tool):
        return shutil.which(tool) or (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed")

    return require


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")


@pytest.fixture(scope="module")
def browser(require):
    with chromium(require("chromium")) as launched:
        yield launched
