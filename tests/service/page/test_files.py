"""How the workbench is served."""

import httpx


def test_the_policy_allows_only_the_services_own_scripts(server):
    response = httpx.get(f"{server}/app/", follow_redirects=True)
    assert response.url == f"{server}/app"
    policy = response.headers["content-security-policy"]
    assert policy.startswith("default-src 'none'; script-src 'self';")
    assert "unsafe" not in policy


def test_only_plotlys_script_is_served_of_its_package(server):
    assert httpx.head(f"{server}/app/plotly/plotly.min.js").status_code == 200
    assert httpx.head(f"{server}/app/plotly/templates/plotly.json").status_code == 404


def test_swagger_ui_links_to_the_workbench(server):
    assert "](app)" in httpx.get(f"{server}/openapi.json").json()["info"]["description"]
