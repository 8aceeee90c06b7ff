import pytest

from verification.browser import watched_page


@pytest.fixture
def page(browser, server):
    with watched_page(browser, server, may_be_refused=True) as opened:
        opened.goto(f"{server}/app")
        yield opened
