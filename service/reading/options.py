"""What a caller may say about a file, to settle what the file leaves open."""

from dataclasses import dataclass
from typing import Literal


@dataclass(frozen=True, kw_only=True)
class ReadOptions:
    time_unit: str | None = None  # Already folded: s, min, h, d or wk.
    scale: Literal["percent", "fraction"] | None = None
    sheet: str | None = None
    time_column: str | None = None
    columns: str | None = None  # Headers or letters, separated by commas.
