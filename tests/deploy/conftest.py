import pytest

from deploy.proxy import NGINX
from tests.harness import fenced_blocks


@pytest.fixture(scope="session")
def nginx(require):
    require(NGINX)


@pytest.fixture(scope="session")
def code_blocks():
    return lambda page, language: [code for kind, code in fenced_blocks(f"docs/{page}") if kind == language]
