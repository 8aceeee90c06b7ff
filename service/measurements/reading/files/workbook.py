"""A workbook as sheets.

A few bytes can send either reader into an endless loop or allocation, which no thread can be pulled out of.
So they run in a process of their own, with limits on its time and memory.
"""

import json
import subprocess
import sys
from pathlib import Path

from service.measurements.reading.cells.cell import Cell, parse_cell
from service.measurements.reading.cells.decimals import settle_marks
from service.measurements.reading.cells.sheet import Sheet
from service.measurements.reading.quotas import MAX_WORKBOOK_SECONDS, too_large
from service.operation.refusal import Refusal

_SIGNATURES = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")
_IMPORT_ROOT = Path(__file__).parents[4]


def is_workbook(data: bytes) -> bool:
    return data.startswith(_SIGNATURES)


def read_workbook(data: bytes, wanted: str | None) -> list[Sheet]:
    """Every worksheet, or only the wanted one."""
    try:
        child = subprocess.run(
            [sys.executable, "-m", f"{__package__}.unpack"],
            input=json.dumps(wanted).encode() + b"\n" + data,
            capture_output=True,
            cwd=_IMPORT_ROOT,
            timeout=MAX_WORKBOOK_SECONDS,
            check=True,
        )
    except subprocess.TimeoutExpired:
        raise too_large(f"takes more than {MAX_WORKBOOK_SECONDS} s to open") from None
    except subprocess.CalledProcessError:
        problem = "This workbook cannot be opened: it is damaged, has a password, or is not .xlsx, .xls or .ods."
        raise Refusal.at("/file", f"{problem} Save it again as an Excel Workbook (.xlsx) or as CSV.", 400) from None
    answer = json.loads(child.stdout)
    if "refusal" in answer:
        raise Refusal.at(*answer["refusal"])
    sheets = []
    for name, hidden, entries in answer["sheets"]:
        cells = {
            (row, column): Cell(text, *number) if number else parse_cell(text) for row, column, text, *number in entries
        }
        settle_marks(cells)
        sheets.append(Sheet(cells, name, hidden))
    return sheets
