"""Numbers as people write them: either decimal mark, grouped thousands and censoring marks."""

import re
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
import orjson

from lifemath.arrays import Array, Mask
from lifemath.errors import quote
from service.files.cells import NATIVE, Cells
from service.files.column import Column
from service.files.findings import FileError, Findings
from service.files.options import Decimal
from service.files.spelling import BARE, DATE, GROUPERS, MISSING, is_number, unit_suffix

_MARK = {"point": ".", "comma": ","}
_DIGITS = b"0123456789\n"
_PLAIN = re.compile(r"[-+]?(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]+)?")
_NATIVE = re.compile(rf"\.[0-9]+(?:{NATIVE}|e[-+][0-9]+)$", re.MULTILINE)
_EITHER = re.compile(r"(?<![0-9.,])[1-9][0-9]{0,2}[.,][0-9]{3}(?![0-9.,eE])")
_BLOCK = 2**20


def _proof(mark: str, other: str) -> re.Pattern[str]:
    """Finds a `mark` that cannot be grouping thousands."""
    before = (r"\d{4}", r"\D", r"\D0", rf"[{other}{GROUPERS}]\d{{3}}")
    behind = "|".join(rf"(?<={digits}[{mark}])" for digits in before)
    return re.compile(rf"[{mark}](?:(?!\d{{3}}(?![\deE]))|{behind})")


_PROOFS = {"point": _proof(".", ","), "comma": _proof(",", ".")}
_REPEATED = {"point": re.compile(r",\d{3},"), "comma": re.compile(r"\.\d{3}\.")}


@dataclass(frozen=True)
class Numbers:
    """NaN is an open end. `above` marks 1530+ or >1530, and `below` marks <1530."""

    values: Array
    above: Mask
    below: Mask
    unit: str | None


def choose_decimal(columns: Sequence[Column], delimiter: str | None, findings: Findings) -> Decimal:
    """The mark that the numbers prove. A workbook has no `delimiter`."""
    text = "\n" + "".join(column.cells.text for column in columns)
    if delimiter is None:
        text = _NATIVE.sub("", text)
    marks: list[Decimal] = ["point", "comma"]
    present = [mark for mark in marks if _MARK[mark] in text]
    proven = [mark for mark in present if _PROOFS[mark].search(text)]
    if len(proven) == 2:
        return max(proven, key=lambda mark: len(_PROOFS[mark].findall(text, 0, _BLOCK)))
    proven = proven or [mark for mark in marks if _REPEATED[mark].search(text)]
    if proven:
        return proven[0]
    doubtful = _EITHER.search(text) if present else None
    if doubtful is None:
        return "point"
    cell = doubtful[0]
    fraction, thousands = cell.replace(",", "."), re.sub("[.,]", "", cell)
    column = next(column for column in columns if cell in column.cells.text)
    place = column.holding(column.cells.text.count("\n", 0, column.cells.text.index(cell)))
    head = text[:_BLOCK]
    cells = set(_EITHER.findall(head))
    whole = _largest_whole(head, cells)
    if len(present) == 1 < len(cells) and _groups(present[0], delimiter, whole):
        findings.warnings.append(
            f"{place}, which was read as {thousands}. If it is {fraction}, set decimal to "
            f"{present[0]}."
        )
        return "comma" if present == ["point"] else "point"
    if present == ["point"] and (delimiter == "comma" or (delimiter != "semicolon" and not whole)):
        suspect = whole >= 100 or all(cell.endswith("0") for cell in cells)
        (findings.warnings if suspect else findings.notes).append(
            f"{cell} was read as a fraction. If it is {thousands}, set decimal to comma."
        )
        return "point"
    reason = f"which may be {fraction} or {thousands}. Say which is the decimal mark."
    raise FileError(f"{place}, {reason}", decimal=marks)


def _largest_whole(text: str, doubtful: set[str]) -> int:
    """Of those that would lie above a fraction, as 987 does beside 1.234 and 2.500. Or 0."""
    largest = max(map(int, re.findall(r"\n(\d{2,3})(?=\+?\n)", text)), default=0)
    least = min((float(cell.replace(",", ".")) for cell in doubtful), default=1e3)
    return largest if largest > least else 0


def _groups(mark: Decimal, delimiter: str | None, whole: int) -> bool:
    """Whether a mark that has three digits after it in every cell is grouping thousands."""
    if mark == "point":
        return delimiter == "semicolon" and whole >= 100
    return delimiter == "comma" or (delimiter not in ("semicolon", "space") and whole >= 100)


def read_numbers(column: Column, decimal: Decimal, open_end: Sequence[str] = ()) -> Numbers:
    """`open_end` is the spellings of infinity to allow, with those of a missing value."""
    text = column.cells.text
    above = below = np.zeros(len(column.rows), bool)
    unit = None
    odd = _odd_characters(text)
    if not odd.issubset("."):
        if odd & set("+<>"):
            text, above, below = _without_marks(column.cells)
        if not odd.issubset(".,+-eE<> "):
            text, unit = _without_unit(text.replace("−", "-"))
    if open_end and (column.cells.has_blanks or not odd.issubset(".,") or ".\n" in text):
        blank = {*MISSING, *open_end}
        cells = Cells(text).all()
        is_open = np.array([cell.lower() in blank for cell in cells])
        text = "".join(
            "0\n" if gap else f"{cell}\n" for cell, gap in zip(cells, is_open, strict=True)
        )
    else:
        is_open = np.zeros(len(column.rows), bool)
    text = _ungrouped(text, decimal) if odd else text
    values = _floats(text, column, decimal)
    if not (finite := np.isfinite(values)).all():
        raise column.bad(int(finite.argmin()), "which is too large a number.")
    values[is_open] = np.nan
    return Numbers(values, above, below, unit)


def _odd_characters(text: str) -> set[str]:
    rest = text.encode().translate(None, _DIGITS)
    found = {mark for mark in ".," if mark.encode() in rest}
    return found | set(rest.translate(None, b".,").decode())


def _without_marks(cells: Cells) -> tuple[str, Mask, Mask]:
    ends = cells.ends()
    first, last = cells.codes[np.append(0, ends[:-1] + 1)], cells.codes[ends - 1]
    below, greater = first == ord("<"), first == ord(">")
    plus = (last == ord("+")) & ~below
    keep = np.ones(cells.codes.size, bool)
    keep[ends[plus] - 1] = keep[np.append(0, ends[:-1] + 1)[below | greater]] = False
    text = cells.codes[keep].tobytes().decode()
    if " " in text:
        text = "\n".join(map(str.strip, text.split("\n")))
    return text, plus | greater, below


def _without_unit(text: str) -> tuple[str, str | None]:
    """Only a unit that every cell has is one: a lone 1530s may be a suspension."""
    suffix, unit = unit_suffix(text.partition("\n")[0])
    if unit and text.count(f"{suffix}\n") == text.count("\n"):
        return text.replace(f"{suffix}\n", "\n"), unit
    return text, None


def _ungrouped(text: str, decimal: Decimal) -> str:
    """With decimal points. A cell that is grouped wrongly stays unreadable."""
    other = "," if decimal == "point" else "."
    for grouper in other + GROUPERS:
        if grouper in text and not _misplaced(grouper, _MARK[decimal]).search(f"\n{text}"):
            text = text.replace(grouper, "")
    if any(grouper in text for grouper in other + GROUPERS):
        whole = (
            rf"[1-9]\d{{0,2}}(?:[{other}{GROUPERS}]\d{{3}})+|[1-9]\d?(?:{re.escape(other)}\d\d)+"
        )
        whole += rf"{re.escape(other)}\d{{3}}"
        grouped = re.compile(rf"^[-+]?(?:{whole})(?=(?:[{_MARK[decimal]}]\d*)?$)", re.MULTILINE)
        removal = str.maketrans("", "", other + GROUPERS)
        text = grouped.sub(lambda match: match[0].translate(removal), text)
    if decimal == "point":
        return text
    if "." in text:
        text = re.sub(r"\.(?!\d+[eE])", "?", text)
    return text.replace(",", ".")


def _misplaced(grouper: str, mark: str) -> re.Pattern[str]:
    """Finds a grouper that is not plainly between thousands, faster than matching each cell."""
    this = re.escape(grouper)
    leads = (r"\n[1-9]", r"\n[1-9]\d", r"\n[1-9]\d\d", rf"{this}\d{{3}}")
    behind = "|".join(f"(?<={lead}{this})" for lead in leads)
    return re.compile(rf"{this}(?!(?:{behind})\d{{3}}(?:{this}|[{mark}]\d*\n|\n))")


def _floats(text: str, column: Column, decimal: Decimal) -> Array:
    parts, start, done = [], 0, 0
    while start < len(text):
        end = text.find("\n", min(start + _BLOCK, len(text) - 1))
        parts.append(_block(text[start:end], column, done, decimal))
        start, done = end + 1, done + parts[-1].size
    return np.concatenate(parts)


def _block(text: str, column: Column, offset: int, decimal: Decimal) -> Array:
    if text and not text.encode().translate(None, _DIGITS + b".eE+-"):
        # A JSON parser rounds as exactly as `float`, and is several times as fast.
        with suppress(ValueError):
            numbers = orjson.loads("[" + text.replace("\n", ",") + "]")
            return np.fromiter(numbers, float, len(numbers))
        with suppress(ValueError):
            return np.array(text.split("\n"), float)
    cells = enumerate(text.split("\n"), offset)
    index = next(index for index, cell in cells if not _PLAIN.fullmatch(cell))
    raise column.bad(index, _diagnosis(column.cells[index], decimal))


def _diagnosis(cell: str, decimal: Decimal) -> str:
    if not cell:
        return "but needs a number."
    if DATE.match(cell):
        return "which is a date or a clock time. Give each life as a number, such as of days."
    if is_number(cell):
        return f"which does not fit the other numbers, whose decimal mark is the {decimal}."
    if marked := re.fullmatch(rf"(?:\(|≥|>=)? ?({BARE})\s*[*†cCsS)]?", cell):
        return f"which is not a number. Write a censored time as {quote(marked[1] + '+')}."
    return "which is not a number."
