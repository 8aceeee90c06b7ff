"""A newcomer's first minutes in Swagger UI, in headless Chromium."""

import json
from contextlib import contextmanager

import pytest
from playwright.sync_api import expect

from tests.cases import ROUTES, example
from verification.browser import watched_page
from verification.harness import running_server

pytestmark = pytest.mark.browser

TABLE = example("observations", "triplicates")
FILE = {"name": "vials.csv", "mimeType": "text/csv", "buffer": TABLE.encode()}


@contextmanager
def swagger_ui(browser, url):
    with watched_page(browser, url, may_be_refused=True) as page:
        page.goto(url)
        yield page


@pytest.fixture
def page(browser, server):
    with swagger_ui(browser, server) as opened:
        yield opened


def open_route(page, path):
    route = page.locator(".opblock", has=page.locator(f'[data-path="{path}"]'))
    route.locator(".opblock-summary-control").click()
    route.get_by_role("button", name="Execute").wait_for()
    return route


def execute(route, status=200):
    """The part of the page that shows the response."""
    with route.page.expect_response(lambda response: response.request.method == "POST"):
        route.get_by_role("button", name="Execute").click()
    response = route.locator(".live-responses-table .response")
    expect(response.locator(".response-col_status")).to_have_text(str(status))
    return response


def shown_json(response):
    return json.loads(response.locator(".highlight-code pre").inner_text())


def test_execute_gives_the_papers_curve(page):
    answer = shown_json(execute(open_route(page, "/v1/release")))
    assert answer["released_fraction"][answer["times"].index(10)] == pytest.approx(0.889, abs=1e-3)


def test_an_example_as_a_picture(page):
    title, request = ROUTES["profiles"].examples["absorbing"]
    route = open_route(page, "/v1/profiles")
    route.locator(".opblock-section-request-body .examples-select select").select_option(label=title)
    route.locator('[data-param-name="format"] select').select_option("png")
    with page.expect_response("**/v1/profiles?format=png") as received:
        picture = execute(route).locator("img")
    expect(picture).to_be_visible()
    expect(picture).to_have_js_property("naturalWidth", 1200)
    assert received.value.request.post_data_json == request


def test_a_file_is_read(page):
    route = open_route(page, "/v1/observations")
    route.locator("input[type=file]").set_input_files(FILE)
    answer = shown_json(execute(route))
    assert answer["time_unit"] == "d"
    assert [each["released_fraction"][0] for each in answer["observations"]] == pytest.approx([0.216, 0.188, 0.199])


def test_a_file_is_fitted_with_the_spec_as_offered(page):
    route = open_route(page, "/v1/fit/file")
    route.locator("input[type=file]").set_input_files(FILE)
    diffusivity, burst = shown_json(execute(route))["parameters"]
    # What the example's data were made from.
    assert diffusivity["lower"] < 4e-13 < diffusivity["upper"]
    assert burst["lower"] < 0.08 < burst["upper"]


def test_authorize_sends_the_key(browser):
    key = "a-key-for-this-test"
    with running_server(api_keys=key) as server, swagger_ui(browser, server.url) as page:
        route = open_route(page, "/v1/release")
        execute(route, 401)
        page.locator(".auth-wrapper .authorize").click()
        dialog = page.locator(".modal-ux")
        dialog.locator("input").fill(key)
        dialog.get_by_role("button", name="Apply credentials").click()
        dialog.locator(".btn-done").click()
        assert shown_json(execute(route))["times"][-1] == 30
