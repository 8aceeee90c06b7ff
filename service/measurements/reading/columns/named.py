"""The series that the `columns` query names."""

import csv
from collections.abc import Iterator

from service.measurements.reading.columns.roles import Series, as_series
from service.measurements.reading.notes import Notes
from service.measurements.reading.options import ReadOptions
from service.measurements.reading.quotas import MAX_COLUMNS
from service.measurements.reading.tables.table import Column, Table
from service.measurements.reading.vocabulary.headers import Quantity, spread_in
from service.measurements.reading.vocabulary.words import squeezed
from service.operation.refusal import Refusal, excerpt, listing


def named_columns(tables: list[Table], query: str) -> Iterator[tuple[str, list[Column]]]:
    """Each name in the query, with the columns that answer to it. A header goes before a letter."""
    columns = [column for table in tables for column in table.columns if column.numbers]
    places = {column.key: place for place, column in enumerate(columns)}
    headed: dict[str, list[Column]] = {}
    for column in columns:
        for text in {column.name, *column.header}:
            headed.setdefault(squeezed(text), []).append(column)
    one_line = " ".join(query.replace("\x00", " ").split())[: 10 * MAX_COLUMNS]
    names = [query] if squeezed(query) in headed else next(csv.reader([one_line], skipinitialspace=True))
    for name in dict.fromkeys(filter(None, map(str.strip, names))) or [query]:
        first, _, last = name.upper().partition(":")
        start, end = places.get(first), places.get(last or first)
        lettered = [] if start is None or end is None else columns[start : end + 1]
        yield name, headed.get(squeezed(name), lettered)


def named_series(tables: list[Table], found: list[Series], options: ReadOptions, notes: Notes) -> list[Series]:
    owners = {column: table for table in tables for column in table.columns}
    named: dict[Column, None] = {}
    for name, columns in named_columns(tables, options.columns or ""):
        if not columns:
            known = listing(str(column) for column in owners if column.numbers)
            raise Refusal.at("/columns", f"{excerpt(name)} is not a column of values. `columns` can name {known}.")
        named |= dict.fromkeys(columns)
    by_column = {series.column: series for series in found}
    # A merged header names a mean together with its statistics.
    attached = {extra for series in found if series.column in named for extra in (series.spread, series.count)}
    chosen = []
    for column in (column for column in named if column not in attached):
        series = by_column.get(column) or as_series(owners[column], column)
        is_spread = column not in by_column and spread_in(column.name)
        if is_spread or series.quantity in (Quantity.AMOUNT, Quantity.OTHER):
            if options.scale is None:
                problem = f"By its header or title, {column} is not a released percentage or fraction."
                raise Refusal.at("/columns", f"{problem} Change `columns`, or set `scale` as well if it is one.")
            notes.add("Read as release because the query says so, though the file does not: {}.", str(column))
            series.quantity = Quantity.UNSTATED
        chosen.append(series)
    return chosen
