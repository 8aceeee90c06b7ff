"""The steps from bytes to observations: sheets, a block of tables, its series, and their curves."""

from service.measurements.reading.cells.sheet import Sheet
from service.measurements.reading.columns.best_block import choose_block
from service.measurements.reading.columns.long_format import label_columns, row_groups
from service.measurements.reading.columns.named import named_series
from service.measurements.reading.columns.release import choose_series
from service.measurements.reading.columns.roles import Series, series_of
from service.measurements.reading.curves.assembly import Curve, curves_of, fractions_of, name_curves
from service.measurements.reading.curves.omissions import check_unread_times, note_omissions
from service.measurements.reading.curves.scales import scales_of
from service.measurements.reading.curves.spreads import spreads_of
from service.measurements.reading.curves.times import settle_time_column, times_of, unit_of
from service.measurements.reading.files.delimited import read_text
from service.measurements.reading.files.workbook import is_workbook, read_workbook
from service.measurements.reading.notes import Notes
from service.measurements.reading.options import ReadOptions
from service.measurements.reading.quotas import MAX_EXTENT, MAX_OBSERVATIONS, MAX_POINTS, MAX_TEXTS, check_size
from service.measurements.reading.tables.table import Column, Table
from service.measurements.schemas import Reading
from service.operation.refusal import Refusal


def read_observations(data: bytes, options: ReadOptions) -> Reading:
    """Raises `Refusal` rather than guess at what the file leaves open."""
    notes = Notes()
    block = choose_block(_sheets(data, options, notes), options, notes)
    tables = [settle_time_column(table, options, notes) for table in block]
    labels = {table: label_columns(table) for table in tables}
    chosen = _release_series(labels, options, notes)
    unit, curves = _curves(chosen, labels, options, notes)
    name_curves(curves)
    used = {
        column
        for series in chosen
        for column in (series.column, series.spread, series.count, series.table.time, *labels[series.table])
    }
    note_omissions(block, used, {row for series in chosen for row in series.column.cells}, notes)
    observations = [curve.as_observation() for curve in curves]
    return {"time_unit": unit, "observations": observations, "notes": notes.written()}


def _sheets(data: bytes, options: ReadOptions, notes: Notes) -> list[Sheet]:
    if is_workbook(data):
        sheets = read_workbook(data, options.sheet)
    else:
        sheets = [read_text(data, notes)]
        if options.sheet is not None:
            notes.add("`sheet` was not used: a text file has no sheets.")
    texts = {cell.text for sheet in sheets for cell in sheet.cells.values() if cell.value is None}
    check_size(len(texts), MAX_TEXTS, "different texts")
    extent = sum(len(sheet.rows) * len(sheet.columns) for sheet in sheets)
    check_size(extent, MAX_EXTENT, "cells where its rows and columns in use cross")
    return sheets


def _release_series(labels: dict[Table, list[Column]], options: ReadOptions, notes: Notes) -> list[Series]:
    found = [series_of(table, columns) for table, columns in labels.items()]
    if options.columns is not None:
        chosen = named_series(list(labels), [series for group in found for series in group], options, notes)
    else:
        groups = (group for group in found if any(series.may_be_release for series in group))
        chosen = [series for group in groups for series in choose_series(group, options, notes)]
    if not chosen:
        raise Refusal.at("/columns", "No column of release has values at these times. Name one in `columns`.")
    check_size(len(chosen), MAX_OBSERVATIONS, "curves")
    check_size(sum(len(series.column.numbers) for series in chosen), MAX_POINTS, "points")
    return chosen


def _curves(
    chosen: list[Series], labels: dict[Table, list[Column]], options: ReadOptions, notes: Notes
) -> tuple[str, list[Curve]]:
    units = {table: unit_of(table, options, notes) for table in dict.fromkeys(series.table for series in chosen)}
    unit = units[chosen[0].table]
    scales = scales_of(chosen, options, notes)
    curves: list[Curve] = []
    for table, own_unit in units.items():
        own = [series for series in chosen if series.table is table]
        check_unread_times(table, own, notes)
        rows = sorted({row for series in own for row in series.column.cells})
        times = times_of(table, rows, own_unit, unit, notes)
        groups = row_groups(table, labels[table], notes)
        notes.add("Read the times from {}.", f"{table.time}, {table.sheet.rows_name(rows[0], rows[-1])}")
        notes.add("Read the release from {}.", *(str(series.column) for series in own))
        for series in own:
            fractions = fractions_of(series, scales[series], notes)
            spreads = spreads_of(series, scales[series], options, notes)
            curves += curves_of(series, groups, times, fractions, spreads, notes)
            check_size(len(curves), MAX_OBSERVATIONS, "curves")
            marks = (cell for column in (table.time, series.column) for cell in column.cells.values())
            if any(cell.decimal_mark == "," for cell in marks):
                notes.add("Commas were read as decimal marks, and points before three digits as thousands.")
    return unit, curves
