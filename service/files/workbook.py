"""From an xlsx workbook to the grid of the sheet that holds the data."""

from dataclasses import dataclass
from itertools import islice

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from lifemath.errors import quote
from service.files.archive import DAMAGED, Archive
from service.files.cells import NATIVE, Grid, GridBuilder
from service.files.findings import FileError, Findings, listed, rows_named
from service.files.spelling import is_quantity

_BLOCK = 4096
_HEAD = 200
_MOST_SHEETS = 50


@dataclass(frozen=True)
class _Sheet:
    name: str
    grid: Grid
    hidden_rows: list[int]


def is_workbook(content: bytes) -> bool:
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(
            "This is an xls workbook, or one with a password. Save it as plain xlsx or CSV."
        )
    return content.startswith(b"PK\x03\x04")


def read_workbook(
    content: bytes, wanted: str | None, most_bytes: int, findings: Findings
) -> tuple[str, Grid]:
    archive = Archive(content, most_bytes)
    try:
        with CalamineWorkbook.from_filelike(archive.repacked()) as book:
            sheet = _choose(book, archive, wanted, findings)
    except CalamineError:
        raise FileError(DAMAGED) from None
    if hidden := np.intersect1d(sheet.hidden_rows, sheet.grid.rows).tolist():
        findings.warnings.append(f"The sheet hides {rows_named(hidden)}. Hidden rows are read too.")
    return sheet.name, sheet.grid


def _choose(
    book: CalamineWorkbook, archive: Archive, wanted: str | None, findings: Findings
) -> _Sheet:
    sheets = [sheet for sheet in book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
    names = [sheet.name for sheet in sheets]
    if wanted is not None:
        spellings = {str(number): name for number, name in enumerate(names, 1)}
        spellings |= {name.strip().casefold(): name for name in names}
        if (name := spellings.get(wanted.strip().casefold())) is None:
            raise FileError(f"The workbook has no sheet {quote(wanted)}.", sheet=names)
        return _load(book, archive, name)
    visible = [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]
    if not 0 < len(visible) <= _MOST_SHEETS:
        raise FileError("Say which sheet holds the data.", sheet=names)
    found: dict[str, int] = {}
    best = None
    for name in visible:
        sheet = _load(book, archive, name)
        found[name] = sum(is_quantity(cell) for row in sheet.grid.head(_HEAD) for cell in row)
        if best is None or found[name] > found[best.name]:
            best = sheet
    # A sheet of notes may well hold one number.
    rivals = [name for name in visible if found[name] > 1]
    if best is None or len(rivals) > 1:
        shown = listed([quote(name) for name in rivals])
        raise FileError(f"The sheets {shown} all hold numbers. Say which to read.", sheet=rivals)
    if others := [quote(name) for name in names if name != best.name]:
        findings.notes.append(f"Left out as hidden, or as holding no data: {listed(others)}.")
    return best


def _load(book: CalamineWorkbook, archive: Archive, name: str) -> _Sheet:
    blemishes = archive.inspect(name)
    sheet = book.get_sheet_by_name(name)
    builder = GridBuilder()
    errors: dict[int, dict[int, str]] = {}
    for (row, column), text in blemishes.cells.items():
        errors.setdefault(row, {})[column] = text
    # The rows begin at the top of the sheet, but at the first column that holds anything.
    margin = [""] * (sheet.start[1] if sheet.start else 0)
    rows = sheet.iter_rows() if sheet.start else iter(())
    while block := [[*margin, *map(_text, row)] for row in islice(rows, _BLOCK)]:
        builder.add_rows(_with_errors(block, builder.next_row, errors))
    beyond = max(errors, default=0) - builder.next_row + 1
    builder.add_rows(_with_errors([[] for _ in range(beyond)], builder.next_row, errors))
    return _Sheet(name, builder.build(), blemishes.hidden_rows)


def _with_errors(
    rows: list[list[str]], first_row: int, errors: dict[int, dict[int, str]]
) -> list[list[str]]:
    for number, row in enumerate(rows if errors else (), first_row):
        for column, text in errors.get(number, {}).items():
            row.extend([""] * (column - len(row)))
            row[column - 1] = text
    return rows


def _text(value: object) -> str:
    if isinstance(value, float):
        text = repr(value)
        return text[:-2] if text.endswith(".0") else text if "e" in text else text + NATIVE
    return str(value).replace("\r", "")
