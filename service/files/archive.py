"""Checking an xlsx archive before it is loaded, and finding the cells that loading would hide."""

import io
import posixpath
import re
import zipfile
import zlib
from collections import Counter
from dataclasses import dataclass
from xml.etree import ElementTree as ET

from service.files.cells import check_extent
from service.files.findings import FileError

# The loader holds a whole sheet at 32 bytes a cell, empty or not.
_MOST_CELLS = 10_000_000
_MOST_PARTS = 10_000
_MOST_INDEX_BYTES = 2**22
_LONGEST_FORMULA = 9_000
_SHORT_TEXT = 200
_TAG = rb"<(?:[\w.-]{1,40}:)?"
_CELL = re.compile(_TAG + rb"c[\s>]")
_PLACED = re.compile(
    _TAG + rb"""c\s(?:[^<>]*?\s)??r\s*=\s*["']([A-Za-z]{1,3})(\d{1,7})["'][^<>]*>"""
)
_ROW = re.compile(_TAG + rb"row[\s>/][^<]*")
_ROW_NUMBER = re.compile(rb"""\sr\s*=\s*["'](\d{1,12})""")
_SHARED = re.compile(rb"""\st\s*=\s*["']s["'][^<>]*>\s*<[^<>]*>\s*(\d{1,9})""")
_ERROR = re.compile(rb"""\st=["']e["']""")
_ERROR_VALUE = re.compile(rb"<v>(#[A-Z/0_]{1,14}[!?]?)<")
_UNCALCULATED = re.compile(rb"(?:</f>|<f\b[^<>]*/>)(?:<v ?/>|<v></v>)?</c>")

DAMAGED = "The workbook is damaged, or is not an xlsx workbook. Save it as xlsx or CSV."


@dataclass(frozen=True)
class Blemishes:
    """`cells` maps a row and a column, from 1, to the error that the loader reads as empty."""

    cells: dict[tuple[int, int], str]
    hidden_rows: list[int]


class Archive:
    def __init__(self, content: bytes, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                members = archive.infolist()
                self._check_size(sum(member.file_size for member in members))
                if len(members) > _MOST_PARTS:
                    raise FileError(DAMAGED)
                self._parts = {m.filename.lower(): _read(archive, m) for m in members}
        except FileError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
            raise FileError(DAMAGED) from None
        if "xl/workbook.xml" not in self._parts:
            raise FileError("This archive is not an xlsx workbook. Save the data as xlsx or CSV.")
        self._paths = self._sheet_paths()

    def repacked(self) -> io.BytesIO:
        """Only what was measured, since an archive can understate its sizes."""
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for name, part in self._parts.items():
                archive.writestr(name.replace("sharedstrings", "sharedStrings"), part)
        copy.seek(0)
        return copy

    def inspect(self, sheet: str) -> Blemishes:
        """Refuse a sheet that would take too much memory."""
        xml = self._parts.get(self._paths.get(sheet, ""))
        if xml is None:
            raise FileError(DAMAGED)
        check_extent(*_extent(xml), _MOST_CELLS)
        texts = re.split(_TAG + rb"si[\s>/]", self._parts.get("xl/sharedstrings.xml", b""))[1:]
        long = {index: len(text) for index, text in enumerate(texts) if len(text) > _SHORT_TEXT}
        if long:
            # Each cell gets its own copy of a shared text.
            uses = Counter(int(match[1]) for match in _SHARED.finditer(xml))
            self._check_size(sum(length * uses[index] for index, length in long.items()))
        return Blemishes(_errors(xml), _hidden_rows(xml))

    def _check_size(self, size: int) -> None:
        if size > self._most_bytes:
            raise FileError(
                f"The workbook unpacks to {size:,} bytes, and the limit is {self._most_bytes:,}. "
                "Save the sheet as CSV, or raise LIFEMATH_MAX_BODY_BYTES."
            )

    def _sheet_paths(self) -> dict[str, str]:
        targets = {
            link.get("Id"): posixpath.normpath(posixpath.join("/xl", link.get("Target", "")))[1:]
            for link in self._tree("xl/_rels/workbook.xml.rels")
        }
        return {
            sheet.get("name", ""): targets.get(link, "").lower()
            for sheet in self._tree("xl/workbook.xml").iterfind("{*}sheets/{*}sheet")
            for attribute, link in sheet.items()
            if attribute.endswith("}id")
        }

    def _tree(self, name: str) -> ET.Element:
        xml = self._parts.get(name, b"")
        if len(xml) > _MOST_INDEX_BYTES or b"<!DOCTYPE" in xml:
            raise FileError(DAMAGED)
        try:
            return ET.fromstring(xml)
        except (ET.ParseError, LookupError, ValueError):
            raise FileError(DAMAGED) from None


def _read(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    # Other methods, and a read with no size, unpack everything before they stop at the stated size.
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise FileError(DAMAGED)
    with archive.open(member) as stream:
        return stream.read(member.file_size + 1)


def _extent(xml: bytes) -> tuple[int, int]:
    """Bounds on the last row and column that hold anything."""
    height, placed, letters = 0, 0, set()
    for match in _PLACED.finditer(xml):
        placed += 1
        if not match[0].endswith(b"/>"):
            letters.add(match[1])
            height = max(height, int(match[2]))
    width = max(map(_column_number, letters), default=0)
    if len(_CELL.findall(xml)) > placed:
        # A cell may leave out its place, and then follows the one before it.
        rows = _ROW.split(xml)
        height = max([height, *map(int, _ROW_NUMBER.findall(xml))]) + len(rows)
        width += max(len(_CELL.findall(row)) + row.count(b"c/>") for row in rows)
    return height, width


def _column_number(letters: bytes) -> int:
    return sum((code - 64) * 26**power for power, code in enumerate(reversed(letters.upper())))


def _errors(xml: bytes) -> dict[tuple[int, int], str]:
    found = {}
    for pattern in (_ERROR, _UNCALCULATED):
        for match in pattern.finditer(xml):
            start = xml.rfind(b"<c ", max(0, match.start() - _LONGEST_FORMULA), match.end())
            cell = _PLACED.match(xml, start) if start >= 0 else None
            # A formula may well give an empty text.
            if cell and b't="str"' not in cell[0]:
                value = _ERROR_VALUE.search(xml, start, start + _LONGEST_FORMULA)
                shown = value[1].decode() if value else "#ERROR"
                place = int(cell[2]), _column_number(cell[1])
                found[place] = shown if pattern is _ERROR else "#UNCALCULATED"
    return found


def _hidden_rows(xml: bytes) -> list[int]:
    if b"hidden" not in xml:
        return []
    tags = (tag for tag in _ROW.findall(xml) if re.search(rb'hidden="(1|true)"', tag))
    return [int(number[1]) for tag in tags if (number := _ROW_NUMBER.search(tag))]
