"""The manual, as tests read it."""

import re

from verification.harness import ROOT


def fenced_blocks(page):
    """The language and the text of each code block of a page."""
    text = (ROOT / page).read_text(encoding="utf-8")
    return re.findall(r"^```(\w*)\n(.*?)^```", text, re.MULTILINE | re.DOTALL)
