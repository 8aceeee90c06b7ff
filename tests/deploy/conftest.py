import os
import re
import shutil

import pytest

from deploy.proxy import NGINX
from tests.harness import ROOT


@pytest.fixture(scope="session")
def require():
    def require(tool):
        if not shutil.which(tool):
            (pytest.fail if os.environ.get("CI") else pytest.skip)(f"{tool} is not installed")

    return require


@pytest.fixture(scope="session")
def nginx(require):
    require(NGINX)


@pytest.fixture(scope="session")
def code_blocks():
    def code_blocks(page, language):
        text = (ROOT / "docs" / page).read_text(encoding="utf-8")
        return re.findall(rf"^```{language}\n(.*?)^```", text, re.MULTILINE | re.DOTALL)

    return code_blocks


@pytest.fixture(autouse=True)
def _no_proxy(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
