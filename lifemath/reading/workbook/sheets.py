"""From an xlsx workbook to the grid of the sheet that holds the data."""

import math
from datetime import datetime
from itertools import islice

import numpy as np
from python_calamine import CalamineError, CalamineSheet, CalamineWorkbook

from lifemath.arrays import Indices, Mask
from lifemath.errors import quote
from lifemath.reading.cells import MOST_COLUMNS, NATIVE, Cells, Grid, GridBuilder, check_extent
from lifemath.reading.findings import FileError, Findings, listed, rows_named
from lifemath.reading.spelling import is_quantity
from lifemath.reading.text.decoding import as_typed
from lifemath.reading.workbook.archive import DAMAGED, MOST_SHEET_CELLS, Archive
from lifemath.reading.workbook.sheet_xml import SheetXml, column_letters

_BLOCK_CELLS = 2**16
_HEAD = 200
_MOST_SHEETS = 50
_MOST_STRAYS = 8
_FAR_ROWS = 10_000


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
    sheets = archive.prepared(_candidates(archive, wanted))
    grids = _load(archive, sheets)
    name = _holding_data(grids)
    if wanted is None and (others := [quote(other) for other in archive.names if other != name]):
        findings.notes.append(f"Left out as hidden, or as holding no data: {listed(others)}.")
    grid = _restore_gaps(grids[name], sheets[name], findings)
    if hidden := np.intersect1d(sheets[name].hidden_rows(), grid.rows).tolist():
        findings.warnings.append(f"The sheet hides {rows_named(hidden)}. Hidden rows are read too.")
    return name, grid


def _candidates(archive: Archive, wanted: str | None) -> list[str]:
    """The names of the sheets that may hold the data."""
    if wanted is not None:
        spellings = {str(number): name for number, name in enumerate(archive.names, 1)}
        spellings |= {name.strip().casefold(): name for name in archive.names}
        if (name := spellings.get(wanted.strip().casefold())) is None:
            raise FileError(f"The workbook has no sheet {quote(wanted)}.", sheet=archive.names)
        return [name]
    if not 0 < len(archive.visible) <= _MOST_SHEETS:
        raise FileError("Say which sheet holds the data.", sheet=archive.names)
    return archive.visible


def _load(archive: Archive, sheets: dict[str, SheetXml]) -> dict[str, Grid]:
    try:
        with CalamineWorkbook.from_filelike(archive.repacked(sheets)) as book:
            return {name: _grid(book.get_sheet_by_name(name)) for name in sheets}
    except BaseException as error:
        # A panic in the loader's Rust is no `Exception`, and its class cannot be imported.
        panicked = type(error).__name__ == "PanicException"
        if panicked or isinstance(error, CalamineError | OverflowError | UnicodeError):
            raise FileError(DAMAGED) from None
        raise


def _grid(sheet: CalamineSheet) -> Grid:
    builder = GridBuilder()
    if sheet.start:
        # The rows begin at the top of the sheet, but at the first column that holds anything.
        margin = [""] * sheet.start[1]
        rows = ([*margin, *("" if c == "" else cell_text(c) for c in r)] for r in sheet.iter_rows())
        while block := list(islice(rows, _BLOCK_CELLS // (len(margin) + sheet.width) + 1)):
            builder.add_rows(block)
    return builder.build()


def _holding_data(grids: dict[str, Grid]) -> str:
    found = {
        name: sum(is_quantity(cell) for row in grid.head(_HEAD) for cell in row if cell)
        for name, grid in grids.items()
    }
    # A sheet of notes may well hold one number.
    if len(rivals := [name for name in found if found[name] > 1]) > 1:
        shown = listed([quote(name) for name in rivals])
        raise FileError(f"The sheets {shown} all hold numbers. Say which to read.", sheet=rivals)
    return max(found, key=found.__getitem__)


def _restore_gaps(grid: Grid, sheet: SheetXml, findings: Findings) -> Grid:
    """Undo the closing of gaps, so that each row and column is where the user put it."""
    if isinstance(sheet.rows, range) or not len(grid):
        return grid
    rows = np.array(sheet.rows)[grid.rows - 1]
    columns = dict(zip(sheet.columns, grid.columns, strict=False))
    strays = _distant_cells({number: cells.filled() for number, cells in columns.items()}, rows)
    if places := [f"{column_letters(number)}{row}" for number in strays for row in strays[number]]:
        findings.warnings.append(f"Left out as lying far from the table: {listed(places)}.")
    width, blank = max(columns.keys() - strays), Cells("\n" * len(grid))
    check_extent(len(grid), width, MOST_SHEET_CELLS)
    spread = [blank if n in strays else columns.get(n, blank) for n in range(1, width + 1)]
    return Grid(spread, rows, np.full(len(grid), width)).without_empty_rows()


def _distant_cells(filled: dict[int, Mask], rows: Indices) -> dict[int, Indices]:
    """The rows of a few cells that lie far from the rest, in columns that hold nothing else."""
    reach = min(MOST_COLUMNS, MOST_SHEET_CELLS // len(rows))
    far_below = np.cumsum(np.diff(rows, prepend=rows[0]) > _FAR_ROWS) > 0
    strays = {
        number: rows[cells]
        for number, cells in filled.items()
        if number > reach or (cells.any() and far_below[cells].all())
    }
    count = sum(map(len, strays.values()))
    others = sum(map(np.count_nonzero, filled.values())) - count
    return strays if count <= _MOST_STRAYS and others > 2 * count else {}


def cell_text(value: object) -> str:
    """A value as its cell holds it. A date is ISO text, with any time of day after a space."""
    if isinstance(value, float) and math.isfinite(value):
        text = float.__repr__(value)
        return text[:-2] if text.endswith(".0") else text if "e" in text else text + NATIVE
    if isinstance(value, datetime):
        return str(value).removesuffix(" 00:00:00")
    return as_typed(str(value).replace("\r", ""))
