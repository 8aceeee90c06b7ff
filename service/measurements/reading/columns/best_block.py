"""Chooses the one block, among a file's sheets and blocks, that holds the release data."""

from dataclasses import dataclass

from service.measurements.reading.cells.sheet import Sheet
from service.measurements.reading.columns.long_format import label_columns
from service.measurements.reading.columns.named import named_columns
from service.measurements.reading.columns.roles import Series, series_of
from service.measurements.reading.notes import Notes
from service.measurements.reading.options import ReadOptions
from service.measurements.reading.quotas import MAX_COLUMNS_IN_ALL, check_size
from service.measurements.reading.tables.orientation import find_blocks
from service.measurements.reading.tables.table import Table
from service.measurements.reading.vocabulary import words
from service.operation.refusal import Refusal, excerpt, listing


@dataclass
class Candidate:
    tables: list[Table]
    series: list[Series]

    @property
    def sheet(self) -> Sheet:
        return self.tables[0].sheet

    def __str__(self) -> str:
        table = self.tables[0]
        return table.timeline.address + "".join(f" (under {excerpt(title)})" for title in table.titles[-1:])


def choose_block(sheets: list[Sheet], options: ReadOptions, notes: Notes) -> list[Table]:
    found = _candidates([sheet for sheet in sheets if not sheet.hidden] or sheets, options)
    if options.columns is None:
        release = [one for one in found if any(series.may_be_release for series in one.series)]
        if not release:
            raise _no_release(found)
    else:
        release = [one for one in found if all(columns for _, columns in named_columns(one.tables, options.columns))]
    release = release or found[:1]
    release = [one for one in release if one.tables[0].timeline.is_declared] or release
    if len({one.sheet.name for one in release}) > 1:
        names = listing(excerpt(one.sheet.name) for one in release)
        raise Refusal.at("/sheet", f"Several sheets could hold the release data: {names}. Set `sheet` to one.")
    if len(release) > 1:
        problem = f"Several blocks could hold the release data, with times from {listing(map(str, release))}."
        remedy = f"Name the first time of one, as in `time_column={release[0].tables[0].timeline.address}`"
        raise Refusal.at("/time_column", f"{problem} {remedy}, or put them side by side to read them all.")
    if name := release[0].sheet.name:
        notes.add("Read sheet {} of the workbook.", excerpt(name))
        others = (excerpt(sheet.name) for sheet in sheets if sheet.name != name and sheet.cells)
        notes.add("Skipped sheets that are hidden or show no release over time: {}. `sheet` can name one.", *others)
    return release[0].tables


def _candidates(sheets: list[Sheet], options: ReadOptions) -> list[Candidate]:
    blocks = [block for sheet in sheets for block in find_blocks(sheet, options)]
    check_size(sum(len(table.columns) for block in blocks for table in block), MAX_COLUMNS_IN_ALL, "columns")
    if blocks:
        return [
            Candidate(block, [series for table in block for series in series_of(table, label_columns(table))])
            for block in blocks
        ]
    if options.time_column is not None:
        problem = f"There are no times with values beside them at {excerpt(options.time_column)}."
        raise Refusal.at("/time_column", f"{problem} Set `time_column` to their header, letter or first cell.")
    starts = (f" The file starts with {sheet.quote(*min(sheet.cells))}." for sheet in sheets if sheet.cells)
    problem = "No table was found: it needs a column of times and a column of release, both numbers."
    formulas = " Formulas count only once a spreadsheet has calculated and saved them." * bool(sheets[0].name)
    raise Refusal.at("/file", problem + next(starts, " The file is empty.") + formulas)


def _no_release(found: list[Candidate]) -> Refusal:
    every = [series for one in found for series in one.series]
    if remaining := next((series.column for series in every if series.says(words.REMAINING)), None):
        problem = f"The file gives what remains, in {remaining}, rather than what was released."
        return Refusal.at("/columns", f"{problem} If all the rest was released, set `columns={remaining.key}`.")
    held = listing(str(column) for one in found for table in one.tables for column in table.columns if column.numbers)
    return Refusal.at(
        "/columns",
        "By their headers or titles, these hold concentrations, amounts or the like, not release: "
        f"{held}. Add the cumulative release as a percentage of the load. If one of them is that already, "
        "set `columns` and `scale`.",
    )
