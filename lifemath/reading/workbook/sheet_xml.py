"""Rewriting a sheet's XML, so that it is safe to load and loading hides no cell."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

TAG = rb"<(?:[\w.-]{1,40}:)?"

_CELL = re.compile(TAG + rb"c[\s>]")
_UNPLACED_CELL = re.compile(TAG + rb"""c(?=[\s>])(?![^<>]*?\sr\s*=\s*["'][A-Za-z])""")
# Found in any tag, however odd, so that none goes unmeasured. Group 3 marks an empty cell.
_PLACE = re.compile(
    rb"""r(?<![\w:]r)\s*=\s*["']([A-Za-z]{1,9})0*+(\d{1,12})["']((?:\s+\w+="\w*"){0,8}+\s*/>)?"""
)
_ROW = re.compile(TAG + rb"row[\s>/][^<]*")
_ROW_NUMBER = re.compile(rb"""r(?<![\w:]r)\s*=\s*["'][A-Za-z]{0,9}0*(\d{1,12})""")
_SHARED = re.compile(rb"""\st\s*=\s*["']s["'][^<>]*+(?:>\s*<[^<>]*>\s*(\d{1,9}))?""")
_END = TAG.replace(b"<", b"</")
# What lies between a cell's name and its value.
_LEAD = rb"(?P<tag>\s[^<>]*+)(?<!/)>\s*+(?P<formula>%bf\b[^<>]*+>(?:[^<]*+%bf>)?\s*+)?+" % (
    TAG,
    _END,
)
_ERROR_OR_EMPTY = re.compile(
    rb"""%bc(?=[^<>]*\st=["'](?P<error>e)["']|)%b""" % (TAG, _LEAD)
    + rb"(?:%bv ?/>|%bv>(?(error)(?P<value>#[^<]*+)?[^<]*+)%bv>)?\s*+%bc>" % (TAG, TAG, _END, _END)
)
_MAYBE_HUGE = (
    rb"v>\s*+[-+]?(?=\d{9}|[\d.]++[eE]\+?\d|[iI][nN][fF])"
    rb"(?P<value>(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[iI][nN][fF])"
)
_TYPE = re.compile(rb"""\st\s*=\s*["']\w*["']""")
_STYLE = re.compile(rb"""\ss\s*=\s*["']\d+["']""")
# Python's longest duration, in days.
_MOST_DAYS = 999_999_999
_SPARE_CELLS = 10_000


@dataclass(frozen=True)
class SheetXml:
    """A sheet ready to load. `rows` and `columns` hold the original number of each one kept."""

    xml: bytes
    rows: Sequence[int]
    columns: Sequence[int]

    def hidden_rows(self) -> list[int]:
        if b"hidden" not in self.xml:
            return []
        tags = (tag for tag in _ROW.findall(self.xml) if re.search(rb'hidden="(1|true)"', tag))
        return [int(number[1]) for tag in tags if (number := _ROW_NUMBER.search(tag))]

    def shared_text_uses(self) -> Counter[int]:
        return Counter(int(match[1]) for match in _SHARED.finditer(self.xml) if match[1])


def prepare(xml: bytes) -> SheetXml:
    """Close wide gaps between cells, since the loader fills the whole rectangle round them."""
    xml = _without_impossible_dates(xml)
    if any(sign in xml for sign in (b'"e"', b"'e'", b"f>", b"f ")):  # of an error or a formula
        xml = _ERROR_OR_EMPTY.sub(_with_error_as_text, xml)
    numbers, letters = set(), set()
    for match in _PLACE.finditer(xml):
        if not match[3]:
            letters.add(match[1])
            numbers.add(int(match[2]))
    rows, columns = sorted(numbers), sorted(set(map(_column_number, letters)))
    height, width = max(rows, default=0), max(columns, default=0)
    if _UNPLACED_CELL.search(xml):
        # A cell may leave out its place, and then follows the one before it.
        lines = _ROW.split(xml)
        height = max([height, *map(int, _ROW_NUMBER.findall(xml))]) + len(lines)
        width = max((_column_number(match[1]) for match in _PLACE.finditer(xml)), default=0)
        width += max(sum(1 for _ in _CELL.finditer(line)) + line.count(b"c/>") for line in lines)
    elif width > 2 * len(columns) or height > 2 * len(rows) + _SPARE_CELLS // max(width, 1):
        return SheetXml(_closed_up(xml, rows, columns), rows, columns)
    return SheetXml(xml, range(1, height + 1), range(1, width + 1))


def column_letters(number: int) -> str:
    return column_letters((number - 1) // 26) + chr(65 + (number - 1) % 26) if number else ""


def _closed_up(xml: bytes, rows: list[int], columns: list[int]) -> bytes:
    new_rows = {old: new for new, old in enumerate(rows, 1)}
    new_columns = {old: column_letters(new).encode() for new, old in enumerate(columns, 1)}

    def moved(place: re.Match[bytes]) -> bytes:
        if place[3]:
            return place[0]
        return b'r="%s%d"' % (new_columns[_column_number(place[1])], new_rows[int(place[2])])

    return _PLACE.sub(moved, xml)


def _without_impossible_dates(xml: bytes) -> bytes:
    """Remove the date format from numbers too large for it, on which the loader would fail."""

    def unstyled(cell: re.Match[bytes]) -> bytes:
        return _STYLE.sub(b"", cell[0]) if float(cell["value"]) >= _MOST_DAYS else cell[0]

    cells = TAG + b"c" + _LEAD + TAG + _MAYBE_HUGE
    return re.sub(cells, unstyled, xml) if re.search(_MAYBE_HUGE, xml) else xml


def _with_error_as_text(cell: re.Match[bytes]) -> bytes:
    """The loader reads an error, or a formula that was never calculated, as an empty cell."""
    # A formula may well give an empty text.
    if not cell["error"] and (not cell["formula"] or b't="str"' in cell["tag"]):
        return cell[0]
    shown = cell["value"] or (b"#ERROR" if cell["error"] else b"#UNCALCULATED")
    return b'<c%b t="str"><v>%b</v></c>' % (_TYPE.sub(b"", cell["tag"]), shown)


@lru_cache(maxsize=1024)
def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(reversed(letters.upper())))
