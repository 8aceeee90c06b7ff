"""Headless Chromium that can reach only this machine, and pages that are watched for faults."""

from collections.abc import Iterator
from contextlib import contextmanager

from playwright.sync_api import Browser, ConsoleMessage, Page, expect, sync_playwright

_OFFLINE = [
    "--disable-background-networking",
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
    "--no-proxy-server",
]
# Chromium logs every refusal by the service as an error of its own.
_REFUSED = "Failed to load resource: the server responded with a status of 4"

expect.set_options(timeout=30_000)


@contextmanager
def chromium(executable: str) -> Iterator[Browser]:
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=executable, args=_OFFLINE)


@contextmanager
def watched_page(browser: Browser, origin: str, *, may_be_refused: bool = False) -> Iterator[Page]:
    """A blank page, which must ask nothing of any other origin, and neither raise nor log an error."""
    requested, errors = list[str](), list[str]()

    def note(message: ConsoleMessage) -> None:
        if message.type == "error" and not (may_be_refused and message.text.startswith(_REFUSED)):
            errors.append(message.text)

    with browser.new_context(viewport={"width": 1366, "height": 800}) as context:
        page = context.new_page()
        page.on("request", lambda request: requested.append(request.url))
        page.on("pageerror", lambda error: errors.append(error.stack or error.message))
        page.on("console", note)
        yield page
    outside = [each for each in requested if not each.startswith((f"{origin}/", f"blob:{origin}/", "data:"))]
    assert not outside, outside
    assert not errors, errors
