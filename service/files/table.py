"""Finding the header of a grid, and the rows that are not data."""

import re
from collections import Counter
from dataclasses import dataclass

import numpy as np

from lifemath.errors import quote
from service.files.cells import Grid
from service.files.column import Column, count_up
from service.files.findings import FileError, Findings, rows_named
from service.files.names import is_only_time, meaning_of, unit_of
from service.files.options import ReadOptions
from service.files.spelling import DATE, MISSING, is_number, is_quantity

Row = tuple[str, ...]

_HEAD = 200
_TAIL = 20
_TIMES = {"time", "lower", "upper", "start", "stop"}
_TOTAL = re.compile(
    r"(grand |sub-? ?)?(totals?|sum|summe|gesamt|mean|average|avg|median|st(an)?d(ard)?\.? ?"
    r"(dev\w*)?|mittelwert|moyenne|итого)( (time|hours|life|units|failures))?\s*[:=]?",
    re.IGNORECASE,
)
_STATISTIC = re.compile(r"(min|max)(imum)?:?|count:?|n\s*[:=]?|sd:?|variance:?", re.IGNORECASE)
_FOOTNOTE = re.compile(
    r"[*+†(]\s*[^\W\d]|(notes?|source|end of|generated|exported)\b", re.IGNORECASE
)
_KEY = re.compile(r"(?<![\w.])[012]\s*=\s*[^\W\d]|[^\W\d]\s*=\s*[012]\b(?!\.)")
_REMARK = re.compile(r"#(?![A-Z/0]+[!?]?$|\d)")


@dataclass(frozen=True)
class Table:
    """`preamble` is the text round the table, which may explain the status codes."""

    grid: Grid
    names: Row
    header: int | None
    header_width: int
    preamble: str

    def columns(self) -> list[Column]:
        uses = Counter(name.casefold() for name in self.names)
        columns = []
        for number, (name, cells) in enumerate(zip(self.names, self.grid.columns, strict=True), 1):
            plain = 0 < len(name) <= 60 and "," not in name and name.isprintable()
            key = name if plain and uses[name.casefold()] == 1 else str(number)
            columns.append(Column(name[:200], number, key, cells, self.grid.rows))
        return columns


def without_skipped(grid: Grid, skip: str | None, findings: Findings) -> Grid:
    if skip is None:
        return grid
    keep = np.ones(len(grid), bool)
    for part in skip.replace(" ", "").split(","):
        if span := re.fullmatch(r"([0-9]{1,9})(?:-([0-9]{1,9}))?", part):
            first, last = int(span[1]), int(span[2] or span[1])
            keep[slice(*np.searchsorted(grid.rows, [first, last + 1]))] = False
        elif part != "none":
            raise FileError(f"skip takes row numbers, such as 7,20-22, and not {quote(part)}.")
    if not keep.all():
        findings.notes.append(f"Left out as asked: {rows_named(grid.rows[~keep].tolist())}.")
    return grid.take(keep)


def find_table(grid: Grid, options: ReadOptions, findings: Findings) -> Table:
    if not len(grid):
        raise FileError("The file is empty, or has no rows that are not skipped.")
    head = grid.head(_HEAD)
    if options.header:
        index = int(np.searchsorted(grid.rows, min(options.header, 2**40)))
        if index == len(grid) or grid.rows[index] != options.header:
            raise FileError(f"header is {options.header}, but that row is empty or missing.")
        head = grid.head(index + _HEAD) if index < 10_000 else head
        if index >= len(head):
            raise FileError("The header must be within the first 10,000 rows.")
        header: int | None = index
    else:
        header = None if options.header == 0 else _find_header(head, grid)
    if header is None:
        first = 0 if options.header == 0 else _first_data(head)
        names, above = ("",) * len(grid.columns), head[:first]
    else:
        names, first = _names(head, header)
        above = head[:header]
        _report_header(names, grid.rows[header:first].tolist(), options, findings)
    _report_preamble(above, grid, findings)
    body = grid.after(first)
    table = _without_extras(body, names, findings)
    if not len(table):
        raise FileError("The file holds no rows of data.")
    width = 0 if header is None else int(grid.widths[header])
    if _has_row_names(table, width):
        names, width = ("", *names[:-1]), width + 1
        findings.warnings.append(
            "The header is one name short, so the first column was read as the names of the rows."
        )
    row = None if header is None else int(grid.rows[header])
    # A key to the codes may also lie below the table, or beside it.
    around = [*head[first : first + _TAIL], *body.tail(_TAIL)]
    keys = [cell for cells in around for cell in cells if _KEY.search(cell)]
    return Table(table, names, row, width, "; ".join([*filter(None, sum(above, ())), *keys]))


def _filled(row: Row) -> list[str]:
    return [cell for cell in row if cell]


def _is_data(row: Row) -> bool:
    """It has a number or a date, or begins with what may be a mistyped or missing number."""
    cells = _filled(row) or [""]
    if _REMARK.match(cells[0]):
        return False
    mistyped = re.fullmatch(r"[-<>~$€£]?\d\S*|[lIO]\d\S*|#\S+", cells[0]) and not meaning_of(
        cells[0]
    )
    missing = len(cells) == 1 and cells[0].lower() in {*MISSING, "inf", "infinity"}
    return bool(mistyped) or missing or any(map(is_quantity, cells))


def _first_data(head: list[Row]) -> int:
    first = next((index for index, row in enumerate(head) if _is_data(row)), None)
    if first is None:
        dated = any(DATE.match(cell) for row in head for cell in row)
        remedy = "Give each life as a number, and not as dates." if dated else "It needs times."
        where = f" in its first {_HEAD} rows" * (len(head) >= _HEAD)
        raise FileError(f"The file holds no numbers{where}. {remedy}")
    # A title may hold a number, as "Pump test 7" does where spaces part the cells.
    if first + 1 < len(head) and all(map(is_number, _filled(head[first + 1]))):
        cells = _filled(head[first]) or [""]
        if sum(map(is_number, cells)) == 1 < len(cells) and not re.search(r"\d", cells[0]):
            return first + 1
    return first


def _find_header(head: list[Row], grid: Grid) -> int | None:
    # Unnamed columns come from pandas as 0, 1 and so on, beside an index with no name.
    if len(head) > 1 and head[1][0] == "0" and head[0] == ("", *map(str, range(len(head[0]) - 1))):
        return 0
    first = _first_data(head)
    usual = Counter(len(_filled(row)) for row in head[first:]).most_common(1)[0][0]

    def merit(index: int) -> tuple[bool, bool, int, int, int]:
        cells = _filled(head[index])
        meanings = [meaning for cell in cells if (meaning := meaning_of(cell))]
        fits = len(cells) >= min(2, usual) or not head[index][0] or usual == 1
        timed = bool(_TIMES.intersection(meanings))
        nearness = index if index < first else -index
        return fits, timed and usual > 1, len(meanings) * (usual > 1), len(cells), nearness

    def is_header(index: int) -> bool:
        """Below lines such as "Temperature, 85", only a name for the times marks a header."""
        named = [meaning for cell in head[index] if (meaning := meaning_of(cell))]
        if _is_data(head[index]) and (len(named) < 2 or not _TIMES.intersection(named)):
            return False
        labelled = all(not is_quantity(_filled(row)[0]) for row in head[first + 1 : index])
        follows = any(map(_is_data, head[index + 1 : index + 3]))
        timed = bool(_TIMES.intersection(named))
        return index < first or (timed and labelled and follows and head[index] not in head[:index])

    candidates = [index for index in range(min(len(head), first + 40)) if is_header(index)]
    if not candidates:
        return None
    if usual == 1 and all(len(_filled(row)) == 1 for row in head[first:]):
        # Over one column, the nearest line names it, unless that only gives the unit.
        nearest = candidates[-1]
        only_unit = _is_units(head[nearest]) and not re.match(r"\w{4}", _filled(head[nearest])[0])
        if nearest - 1 not in candidates:
            return nearest
        # What lies between "Hours" and the numbers is a bad cell, and no second name.
        name, below = (" ".join(_filled(head[index])) for index in (nearest - 1, nearest))
        bad = is_only_time(name) and not meaning_of(below) and bool(re.search(r"\d|^[a-z]", below))
        return nearest - (only_unit or bad)
    best = max(candidates, key=merit)
    return best if merit(best)[0] else None


def _is_units(row: Row) -> bool:
    cells = _filled(row)
    ruled = all(re.fullmatch(r"[-=_:+ ]{3,}", cell) for cell in cells)
    short = any(unit_of(cell) and (len(cell) < 4 or cell[0] in "([") for cell in cells)
    return ruled or (not _is_data(row) and (short or all(unit_of(c) or c == "-" for c in cells)))


def _names(head: list[Row], header: int) -> tuple[Row, int]:
    """The names, with any row of units under them, and the index of the first row of data."""
    names = tuple(" ".join(name.split()) for name in head[header])
    if header + 1 == len(head) or not _is_units(head[header + 1]):
        return names, header + 1
    # S and H are units only under the times. Elsewhere they begin a row that lacks its time.
    for meaning, cell in zip(map(meaning_of, names), head[header + 1], strict=True):
        labels = meaning in ("id", "event", "censored", "censoring") and cell.isalpha()
        if labels or (meaning is None and cell == "S"):
            return names, header + 1
    units = (cell.strip("()[]-=_:+ ") for cell in head[header + 1])
    merged = (f"{name} ({unit})" if unit else name for name, unit in zip(names, units, strict=True))
    return tuple(merged), header + 2


def _report_header(names: Row, rows: list[int], options: ReadOptions, findings: Findings) -> None:
    name, *others = _filled(names) or [""]
    if len(rows) > 1:
        findings.notes.append(f"Row {rows[1]} was read as part of the header.")
    if not (others or options.header or meaning_of(name)) and re.search(r"\d", name):
        findings.warnings.append(
            f"Row {rows[0]}, {quote(name)}, was read as a name, and not a time."
        )


def _report_preamble(above: list[Row], grid: Grid, findings: Findings) -> None:
    if not above:
        return
    numbered = [index for index, row in enumerate(above) if any(map(is_quantity, row))]
    shown = quote(" ".join(_filled(above[numbered[0] if numbered else 0])))
    rows = rows_named(grid.rows[: len(above)].tolist())
    messages = findings.warnings if numbered else findings.notes
    messages.append(f"Left out as lying above the table: {rows}, with {shown}.")


def _without_extras(grid: Grid, names: Row, findings: Findings) -> Grid:
    if not len(grid):
        return grid
    remarks = grid.columns[0].starting("#")
    if remarks:
        # Other cells that begin so are ids, such as #7 or #A, and errors, such as #N/A.
        leads = grid.columns[0].all()
        lone = np.sum([column.filled() for column in grid.columns], axis=0) == 1
        remarks = [
            index
            for index in remarks
            if re.match(r"#+ ", leads[index]) or (lone[index] and _REMARK.match(leads[index]))
        ]
    grid = _leave_out(grid, remarks, "comments", findings.warnings)
    repeats: set[int] | None = None
    for name, column in zip(names, grid.columns, strict=True):
        if name and repeats != set():
            found = set(column.starting(f"{name}\n"))
            repeats = found if repeats is None else repeats & found
    grid = _leave_out(grid, sorted(repeats or ()), "repeating the header", findings.warnings)
    return _leave_out(grid, _footer(grid), "totals or footnotes", findings.warnings)


def _footer(grid: Grid) -> list[int]:
    tail = grid.tail(_TAIL) if len(grid) else []
    start, found, certain = len(grid) - len(tail), [], 0
    for index in range(len(grid) - 1, max(start, 0), -1):
        cells = _filled(tail[index - start])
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


def _leave_out(grid: Grid, indices: list[int], reason: str, messages: list[str]) -> Grid:
    if not indices:
        return grid
    shown = quote(" ".join(filter(None, (column[indices[0]] for column in grid.columns))))
    rows = rows_named(grid.rows[indices].tolist())
    messages.append(f"Left out as {reason}: {rows}, with {shown}.")
    return grid.without(indices)


def _has_row_names(grid: Grid, header_width: int) -> bool:
    """R writes a header with no cell for the row names."""
    if not header_width or not (grid.widths == header_width + 1).all():
        return False
    first = grid.columns[0].sample
    labels = count_up(first) or not any(map(is_number, first))
    return labels and not grid.columns[header_width].has_blanks
