"""Splits a table's rows into curves, where several lie one under another (long format)."""

from collections import Counter
from itertools import groupby, pairwise

from service.measurements.reading.notes import Notes
from service.measurements.reading.tables.table import Column, Table
from service.measurements.reading.vocabulary import words
from service.measurements.reading.vocabulary.headers import names_identity, subject_of
from service.measurements.reading.vocabulary.words import normal
from service.operation.refusal import Refusal, excerpt

_MOST_LABEL_COLUMNS = 20


def label_columns(table: Table) -> list[Column]:
    """The columns that say which curve a row belongs to."""
    times = [cell.size for cell in table.timeline.cells]
    chosen: list[Column] = []
    keys: list[tuple[str, ...]] = [()] * len(times)
    candidates = sorted(filter(_may_label, table.columns), key=lambda column: not _is_named_label(column))
    for column in candidates[:_MOST_LABEL_COLUMNS]:
        labels = _labels(table, column)
        finer = [(*key, label) for key, label in zip(keys, labels, strict=True)]
        if not len(set(keys)) < len(set(finer)) < len(times):
            continue
        # Labels that only mark the stages of one curve ("acid", "buffer") must not split it.
        separates = len(set(zip(finer, times, strict=True))) > len(set(zip(keys, times, strict=True)))
        interleaves = len(list(groupby(labels))) > len(set(labels))
        if separates or (not chosen and _is_named_label(column) and (interleaves or not table.timeline.rises)):
            chosen.append(column)
            keys = finer
    return sorted(chosen, key=lambda column: column.index)


def _is_named_label(column: Column) -> bool:
    return column.has_own_header and names_identity(column.header[-1])


def _may_label(column: Column) -> bool:
    if not column.cells or words.COMMENT.search(normal(column.name)):
        return False
    if _is_named_label(column) and all(value.is_integer() for value in column.numbers.values()):
        return True
    if 2 * len(column.numbers) <= sum(cell.is_text for cell in column.cells.values()):
        return any(cell.is_text for cell in column.cells.values())
    # A setting such as pH repeats each of its few values. Measurements do not.
    repeats = Counter(column.numbers.values())
    measured = words.RELEASE.search(normal(column.name)) or (column.header and not subject_of(column.header))
    return not measured and min(repeats.values()) >= 2 and len(repeats) < len(column.numbers)


def _labels(table: Table, column: Column) -> list[str]:
    """A label holds until the next one, as in a merged cell."""
    labels, label = [], ""
    for row in table.timeline.rows:
        label = column.cells[row].text if row in column.cells else label
        labels.append(label)
    return labels


def row_groups(table: Table, labels: list[Column], notes: Notes) -> dict[str, list[int]]:
    """The rows of each curve, by its name."""
    groups: dict[str, list[int]] = {}
    for row, *key in zip(table.timeline.rows, *(_labels(table, column) for column in labels), strict=True):
        for text in key:
            if _is_statistic(text):
                problem = f"In {table.sheet.rows_name(row, row)}, {excerpt(text)} is a statistic, not a curve."
                raise Refusal.at("/file", f"{problem} Give it a column of its own, or remove those rows.")
        parts = (f"{column.name} {text}" if column.numbers else text for column, text in zip(labels, key, strict=True))
        groups.setdefault(" ".join(parts).strip(), []).append(row)
    notes.add("Long format: the curves are told apart by {}.", *map(str, labels))
    return groups


def _is_statistic(label: str) -> bool:
    return any(kind.fullmatch(normal(label)) for kind in (words.SD, words.SEM, words.RSD, words.MEAN))


def replicates(rows: list[int], times: dict[int, float], values: dict[int, float]) -> list[list[int]]:
    """Splits rows whose times mostly come more than once, with nothing to label them."""
    distinct = len({times[row] for row in rows})
    if 4 * distinct > 3 * len(rows) or len({(times[row], values[row]) for row in rows}) == distinct:
        return [rows]
    parts = [[rows[0]]]
    if all(times[earlier] != times[later] for earlier, later in pairwise(rows)) and times[rows[0]] < times[rows[1]]:
        for earlier, later in pairwise(rows):
            if times[later] < times[earlier]:
                parts.append([])
            parts[-1].append(later)
        return parts
    seen = Counter([times[rows[0]]])
    for row in rows[1:]:
        if seen[times[row]] == len(parts):
            parts.append([])
        parts[seen[times[row]]].append(row)
        seen[times[row]] += 1
    return parts
