"""Leaving out the rows that are not data: those skipped, comments, repeated headers and footers."""

import re

import numpy as np

from lifemath.errors import quote
from lifemath.reading.cells import Grid, Row, filled_cells
from lifemath.reading.findings import FileError, Findings, rows_named
from lifemath.reading.spelling import REMARK, is_number, is_quantity

TAIL_ROWS = 20
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|mean|average|avg|median|st(an)?d(ard)?\.? ?"
    r"(dev\w*)?|mittelwert|moyenne|итого)( (time|hours|life|units|failures))?\s*[:=]?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(min|max)(imum)?:?|count:?|n\s*[:=]?|sd:?|variance:?", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"[*+†(]\s*[^\W\d]|(notes?|source|end of|generated|exported)\b", re.IGNORECASE
)


def without_skipped(grid: Grid, skip: str | None) -> Grid:
    if skip is None:
        return grid
    keep = np.ones(len(grid), bool)
    for part in skip.replace(" ", "").split(","):
        if span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part):
            first, last = int(span[1]), int(span[2] or span[1])
            keep[slice(*np.searchsorted(grid.rows, [first, last + 1]))] = False
        elif part != "none":
            raise FileError(f"skip takes row numbers, such as 7,20-22, and not {quote(part)}.")
    return grid.take(keep)


def without_extras(grid: Grid, names: Row, findings: Findings) -> Grid:
    if not len(grid):
        return grid
    if remarks := grid.columns[0].starting("#"):
        # Other cells that begin so are ids, such as #7 or #A, and errors, such as #N/A.
        leads, lone = grid.columns[0].all(), grid.filled_counts() == 1
        remarks = [
            index
            for index in remarks
            if re.match(r"#+ ", leads[index]) or (lone[index] and REMARK.match(leads[index]))
        ]
    grid = _leave_out(grid, remarks, "comments", findings)
    repeats: set[int] | None = None
    for name, column in zip(names, grid.columns, strict=True):
        if name and repeats != set():
            found = set(column.starting(f"{name}\n"))
            repeats = found if repeats is None else repeats & found
    grid = _leave_out(grid, sorted(repeats or ()), "repeating the header", findings)
    return _leave_out(grid, _footer(grid), "totals or footnotes", findings)


def _footer(grid: Grid) -> list[int]:
    tail = grid.tail(TAIL_ROWS) if len(grid) else []
    start, found, certain = len(grid) - len(tail), [], 0
    for index in range(len(grid) - 1, max(start, 0), -1):
        cells = filled_cells(tail[index - start])
        label = next((cell for cell in cells if not is_number(cell)), "")
        # A label that the rows above have too is a value, as "total" may be for a kind of failure.
        if any(label in row for row in tail[: index - start]):
            break
        apart = grid.rows[index] > grid.rows[index - 1] + 1
        prose = len(cells) < 4 and not any(is_quantity(c) or c[0].isdigit() for c in cells)
        if not (prose or _TOTAL.fullmatch(label) or _STATISTIC.fullmatch(label)):
            break
        found.append(index)
        worded = prose and len(cells) == 1 and apart and len(label.split()) > 2
        if (
            _TOTAL.fullmatch(label)
            or (prose and _FOOTNOTE.match(label))
            or worded
            or (_STATISTIC.fullmatch(label) and label == cells[0] and (certain or apart))
        ):
            certain = len(found)
    return sorted(found[:certain])


def _leave_out(grid: Grid, indices: list[int], reason: str, findings: Findings) -> Grid:
    if not indices:
        return grid
    shown = quote(" ".join(filter(None, (column[indices[0]] for column in grid.columns))))
    rows = rows_named(grid.rows[indices].tolist())
    findings.warnings.append(f"Left out as {reason}: {rows}, with {shown}.")
    return grid.take(~np.isin(np.arange(len(grid)), indices))
