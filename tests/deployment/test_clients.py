"""The programs of docs/clients.md, run as they are printed."""

import json
import os
import subprocess
import sys

import httpx
import pytest

from tests.deployment.stand_in import FULL, standing_in
from verification.deployment import paper
from verification.deployment.proxy import running_proxy
from verification.harness import running_server

PROGRAMS = {
    "sh": ("curl", "sh", "release.sh"),
    "python": (sys.executable, sys.executable, "release.py"),
    "java": ("javac", "java", "Release.java"),
}
RELEASED = pytest.approx(paper.PAPER_AT_ONE_HOUR, rel=1e-9)


@pytest.fixture(scope="module")
def guarded():
    with running_server(api_keys="right") as started:
        yield started.url


@pytest.fixture(scope="module")
def capsule(code_blocks):
    return code_blocks("clients.md", "json")[0]


@pytest.fixture(params=PROGRAMS)
def run(request, require, code_blocks, capsule, tmp_path):
    tool, interpreter, name = PROGRAMS[request.param]
    require(tool)
    (source,) = code_blocks("clients.md", request.param)

    def run(url, body=capsule, key=""):
        (tmp_path / name).write_text(source.replace("http://127.0.0.1:8000", url))
        (tmp_path / "capsule.json").write_text(body)
        environment = os.environ | {"API_KEY": key}
        return subprocess.run(
            [interpreter, name], cwd=tmp_path, env=environment, capture_output=True, text=True, timeout=120
        )

    return run


def released(outcome):
    assert outcome.returncode == 0, outcome.stdout + outcome.stderr
    printed = json.loads(outcome.stdout)
    return printed["released_fraction"][0] if isinstance(printed, dict) else printed


def test_gets_the_papers_curve(run, server):
    assert released(run(server)) == RELEASED


@pytest.mark.usefixtures("nginx")
def test_sends_its_key_through_nginx(run, guarded):
    with running_proxy([guarded]) as proxy:
        assert released(run(proxy.url, key="right")) == RELEASED


def test_fails_naming_the_faulty_field(run, server, capsule):
    outcome = run(server, capsule.replace("5e-11", "-1"))
    assert outcome.returncode != 0
    assert "/layers/1/diffusivity" in outcome.stdout + outcome.stderr


def test_tries_again_when_the_service_is_full(run, server, capsule):
    answer = httpx.post(f"{server}/v1/release", content=capsule).content
    with standing_in(FULL, (200, {}, answer)) as (url, requests):
        assert released(run(url)) == RELEASED
    assert len(requests) == 2
