"""Photographs the workbench for the README. It needs Chromium."""

import shutil
from pathlib import Path

from verification.browser import chromium, watched_page
from verification.harness import running_server
from verification.workbench import box, press, shows

if __name__ == "__main__":
    with (
        running_server() as server,
        chromium(shutil.which("chromium") or "chromium") as browser,
        watched_page(browser, server.url) as page,
    ):
        page.set_viewport_size({"width": 1280, "height": 810})
        page.goto(f"{server.url}/app")
        shows(page, "50 % at")
        press(page, "Pin this curve")
        box(page, "shell mass transfer").fill("1e-8")
        shows(page, "shell mass transfer 5e-8")
        page.screenshot(path=Path(__file__).with_name("workbench.png"))
