"""What the deployment files must have in common with the code, which no schema can see."""

import re

from service import VERSION
from service.server import _KEEP_ALIVE_SECONDS
from service.settings import PREFIX, Settings
from verification.deployment.proxy import SHIPPED
from verification.harness import ROOT


def test_compose_passes_on_every_setting_but_the_address():
    passed = re.findall(rf"- {PREFIX}(\w+)", (ROOT / "docker-compose.yml").read_text())
    assert {name.lower() for name in passed} == set(Settings.model_fields) - {"host", "port"}


def test_the_image_is_tagged_with_the_version():
    for name in ("docker-compose.yml", "deploy/kubernetes/deployment.yaml", "docs/operations.md"):
        assert set(re.findall(r"spherelease:(\d+\.\S+)", (ROOT / name).read_text())) == {VERSION}, name


def test_nginx_drops_an_idle_connection_before_the_service_does():
    assert int(re.search(r"keepalive_timeout (\d+)s", SHIPPED)[1]) < _KEEP_ALIVE_SECONDS
