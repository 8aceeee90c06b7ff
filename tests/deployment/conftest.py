import pytest

from tests.pages import fenced_blocks
from verification.deployment.proxy import NGINX


@pytest.fixture(scope="session")
def nginx(require):
    require(NGINX)


@pytest.fixture(scope="session")
def code_blocks():
    return lambda page, language: [code for kind, code in fenced_blocks(f"docs/{page}") if kind == language]
