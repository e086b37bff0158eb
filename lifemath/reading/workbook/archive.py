"""Checking an xlsx archive before it is loaded."""

import io
import posixpath
import re
import zipfile
import zlib
from collections.abc import Mapping, Sequence
from xml.etree import ElementTree as ET

import numpy as np

from lifemath.reading.cells import check_extent
from lifemath.reading.findings import FileError
from lifemath.reading.workbook.sheet_xml import TAG, SheetXml, prepare

# The loader holds a whole sheet at 32 bytes a cell, empty or not.
MOST_SHEET_CELLS = 10_000_000
_MOST_PARTS = 10_000
_MOST_INDEX_BYTES = 2**22
_SHORT_TEXT = 200

DAMAGED = "The workbook is damaged, or is not an xlsx workbook. Save it as xlsx or CSV."


class Archive:
    def __init__(self, content: bytes, most_bytes: int) -> None:
        self._most_bytes = most_bytes
        # Counted before the directory is read, where each entry becomes an object.
        if content.count(b"PK\x01\x02") > _MOST_PARTS:
            raise FileError(DAMAGED)
        try:
            with zipfile.ZipFile(io.BytesIO(content)) as archive:
                members = archive.infolist()
                self._check_size(sum(member.file_size for member in members))
                self._parts = {m.filename.lower(): _read(archive, m) for m in members}
        except FileError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError, OSError):
            raise FileError(DAMAGED) from None
        if "xl/workbook.xml" not in self._parts:
            raise FileError("This archive is not an xlsx workbook. Save the data as xlsx or CSV.")
        self._paths, self.visible = self._sheets()
        self.names = list(self._paths)

    def repacked(self, sheets: Mapping[str, SheetXml]) -> io.BytesIO:
        """An archive of only the parts that were measured, since one can understate its sizes."""
        parts = self._parts | {self._paths[name]: sheets[name].xml for name in sheets}
        copy = io.BytesIO()
        with zipfile.ZipFile(copy, "w") as archive:
            for name, part in parts.items():
                content = _with_known_dates(part) if name == "xl/styles.xml" else part
                archive.writestr(name.replace("sharedstrings", "sharedStrings"), content)
        return io.BytesIO(copy.getvalue())

    def prepared(self, names: Sequence[str]) -> dict[str, SheetXml]:
        """Refuse sheets that would take too much memory or time."""
        if len(self._parts.keys() & map(self._paths.get, names)) < len(names):
            raise FileError(DAMAGED)
        sheets = {name: prepare(self._parts[self._paths[name]]) for name in names}
        extents = [(len(sheet.rows), len(sheet.columns)) for sheet in sheets.values()]
        if len(names) > 1 and sum(height * width for height, width in extents) > MOST_SHEET_CELLS:
            raise FileError("The sheets are too large to search. Say which to read.", sheet=names)
        for extent in extents:
            check_extent(*extent, MOST_SHEET_CELLS)
        long = _long_texts(self._parts.get("xl/sharedstrings.xml", b""))
        for sheet in sheets.values() if long else ():
            # Each cell gets its own copy of a shared text.
            uses = sheet.shared_text_uses()
            self._check_size(sum(long.get(index, 0) * count for index, count in uses.items()))
        return sheets

    def _check_size(self, size: int) -> None:
        if size > self._most_bytes:
            raise FileError(
                f"The workbook unpacks to {size:,} bytes, and the limit is {self._most_bytes:,}. "
                "Save the sheet as CSV, or raise LIFEMATH_MAX_BODY_BYTES."
            )

    def _sheets(self) -> tuple[dict[str, str], list[str]]:
        """The part that holds each worksheet, and the names of those that are not hidden."""
        links = {link.get("Id"): link for link in self._tree("xl/_rels/workbook.xml.rels")}
        paths, visible = {}, []
        for sheet in self._tree("xl/workbook.xml").iterfind("{*}sheets/{*}sheet"):
            name = sheet.get("name", "")
            link = links.get(next((v for key, v in sheet.items() if key.endswith("}id")), None))
            if link is None or name in paths:
                raise FileError(DAMAGED)
            if link.get("Type", "").endswith("/worksheet"):
                target = posixpath.join("/xl", link.get("Target", ""))
                paths[name] = posixpath.normpath(target)[1:].lower()
                visible += [name] * (sheet.get("state", "visible") == "visible")
        return paths, visible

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


def _with_known_dates(styles: bytes) -> bytes:
    """Replace the built-in Thai date formats, whose dates the loader would give as numbers."""
    for number in (b'numFmtId="%d"' % number for number in (71, 72, 73, 74, 77, 81)):
        # A workbook may give one of these numbers to a format of its own.
        if not re.search(TAG + rb"numFmt\s[^<>]*" + number, styles):
            styles = styles.replace(number, b'numFmtId="22"')
    return styles


def _long_texts(xml: bytes) -> dict[int, int]:
    """The length of each long shared text, by its index."""
    starts = np.fromiter(map(re.Match.start, re.finditer(TAG + rb"si[\s>/]", xml)), np.intp)
    lengths = np.diff(starts, append=len(xml))
    return {int(index): int(lengths[index]) for index in np.flatnonzero(lengths > _SHORT_TEXT)}
