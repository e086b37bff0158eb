import datetime as dt
import io
import zipfile

import pytest

from service.files import workbook as loader
from service.files.findings import FileError
from service.files.options import ReadOptions
from service.files.reader import Limits, read_file
from tests.files.support import fields, read, refusal, workbook

ROWS = [["Hours", "Failed"], [120, True], [1.234, False], [87, True]]
EXPECTED = {"time": [120, 1.234, 87], "event": [1, 0, 1]}


def rewritten(content, part, change):
    copy = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(content)) as old, zipfile.ZipFile(copy, "w", 8) as new:
        for name in old.namelist():
            new.writestr(name, change(old.read(name)) if part in name else old.read(name))
    return copy.getvalue()


def test_a_table_away_from_the_corner():
    content = workbook([], [None, "Pump test"], [], *([None, None, *row] for row in ROWS))
    assert fields(content) == EXPECTED
    assert fields(content, time="3", header=4) == EXPECTED


def test_numbers_stored_as_text_beside_real_ones():
    content = workbook(["Hours"], [1.234], ["1.530,5+"], [" 87 "], [1.5e-7])
    assert fields(content) == {"time": [1.234, 1530.5, 87, 1.5e-7], "event": [1, 0, 1, 1]}


def test_the_sheet_with_the_numbers_is_found():
    reading = read(workbook(["Read me"], Results=ROWS, Empty=[])).reading
    assert (reading.format, reading.sheet, reading.failures) == ("xlsx", "Results", 2)


def test_two_sheets_of_numbers_are_a_choice():
    content = workbook([5], [8], Second=ROWS)
    assert refusal(content).choices == {"sheet": ["Data", "Second"]}
    assert fields(content, sheet="second") == fields(content, sheet="2") == EXPECTED
    assert "no sheet 'Third'" in refusal(content, sheet="Third").message


@pytest.mark.parametrize("last", [[], [[9]]])
@pytest.mark.parametrize(
    ("cell", "said"),
    [
        ("#DIV/0!", "holds '#"),
        ("=A2*2", "holds '#UNCALCULATED'"),
        (dt.date(2024, 3, 1), "date"),
        (dt.timedelta(hours=30), "holds"),
        (True, "holds 'True'"),
    ],
)
def test_a_cell_that_is_no_number_is_not_passed_over(cell, said, last):
    message = refusal(workbook(["Hours"], [5], [7], [cell], *last)).message
    assert "Row 4, column 1" in message
    assert said in message


def test_hidden_rows_are_read_with_a_warning():
    content = workbook(*ROWS, change=lambda b: setattr(b.active.row_dimensions[3], "hidden", True))
    assert fields(content) == EXPECTED
    assert "hides row 3" in read(content).reading.warnings[0]


def test_what_unpacks_past_the_limit_is_never_loaded(monkeypatch):
    monkeypatch.delattr(loader, "CalamineWorkbook")
    content = rewritten(workbook(*ROWS), "sheet1", lambda xml: xml + b" " * 2**21)
    assert len(content) < 10_000
    with pytest.raises(FileError, match="unpacks to 2,1"):
        read_file(content, None, ReadOptions(), Limits(unpacked_bytes=2**20))


def test_a_stray_cell_far_away_is_refused_before_the_sheet_is_allocated():
    content = workbook(*ROWS, change=lambda book: book.active.cell(1_048_576, 900, 1))
    assert "1,048,576 rows and 900 columns" in refusal(content).message


def test_a_long_text_counts_once_for_each_cell_that_shares_it():
    content = workbook(["Hours", "Note"], *([5, "x" * 30_000] for _ in range(100)))
    with pytest.raises(FileError, match="unpacks"):
        read_file(content, None, ReadOptions(), Limits(unpacked_bytes=2**20))


@pytest.mark.parametrize("part", ["sheet1", "workbook.xml"])
def test_a_damaged_part(part):
    content = rewritten(workbook(*ROWS), part, lambda xml: xml[: len(xml) * 3 // 4])
    assert "damaged" in refusal(content).message
