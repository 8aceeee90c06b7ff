"""SPHERELEASE_ROOT_PATH behind real nginx, as docs/operations.md sets it up."""

import re

import httpx
import pytest

from verification.deployment import paper
from verification.deployment.proxy import SHIPPED, running_proxy
from verification.harness import running_server

PREFIX = "/lab/release"


@pytest.fixture(scope="module")
def replica(nginx):
    with running_server(root_path=PREFIX, api_keys="right") as started:
        yield started.url


@pytest.fixture(scope="module", params=["shipped", "kept", "stripped"])
def http(request, replica, code_blocks):
    shipped = re.search(r"location / \{.*?\}", SHIPPED, re.DOTALL)[0]
    kept, stripped = code_blocks("operations.md", "nginx")
    location = {"shipped": shipped, "kept": kept, "stripped": stripped}[request.param]
    with (
        running_proxy([replica], SHIPPED.replace(shipped, location)) as proxy,
        httpx.Client(base_url=proxy.url, follow_redirects=True, trust_env=False) as client,
    ):
        yield client


@pytest.mark.parametrize("path", [PREFIX, f"{PREFIX}/"])
def test_the_root_leads_to_swagger_ui(http, path):
    page = http.get(path)
    assert (page.status_code, page.url) == (200, http.base_url.join(f"{PREFIX}/docs"))


def test_swagger_ui_finds_its_assets_and_document(http):
    page = http.get(f"{PREFIX}/docs")
    links = re.findall(r"""(?:src=|href=|url: )["']([^"']+)""", page.text)
    assert {link.rpartition(".")[2] for link in links} == {"js", "css", "png", "json"}
    for url in map(page.url.join, links):
        assert str(url).startswith(str(http.base_url.join(PREFIX)))
        assert http.get(url).status_code == 200, url


def test_the_documents_server_answers_only_with_a_key(http):
    assert http.get(f"{PREFIX}/openapi.json").json()["servers"] == [{"url": PREFIX}]
    route = f"{PREFIX}/v1/release"
    paper.check_curve(http.post(route, json=paper.REQUEST, headers={"X-API-Key": "right"}).json())
    assert http.post(route, json=paper.REQUEST).status_code == 401


@pytest.mark.parametrize(
    "path",
    ["/v1/release", f"{PREFIX}//v1/release", f"{PREFIX}/%761/release", f"{PREFIX}{PREFIX}/v1/release"],
)
def test_no_other_spelling_passes_the_guard(http, path):
    assert http.post(path, json=paper.REQUEST).status_code in (401, 404)


def test_health_probes_need_no_prefix(replica):
    assert httpx.get(f"{replica}/healthz").json()["status"] == "ok"
