"""A sheet of text cells. A column is one string, which keeps a million rows small and quick."""

import re
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, repeat, zip_longest

import numpy as np

from lifemath.arrays import Indices, Mask
from lifemath.checkpoints import checkpoint
from lifemath.reading.findings import FileError

Row = tuple[str, ...]

MOST_COLUMNS = 1_000
MOST_CELLS = 40_000_000
# Appended to a workbook's numeric cells, as in 1.234e0, so that no point is taken for a grouping.
NATIVE = "e0"

_NEWLINE = ord("\n")
_SAMPLE = 300
_BLOCK = 2**15
_LONGEST_SEARCH = 1000


class Cells:
    """Trimmed cells, each followed by a newline."""

    def __init__(self, text: str) -> None:
        self.text = text

    @classmethod
    def of(cls, cells: Iterable[str]) -> "Cells":
        return cls("\n".join([*cells, ""]))

    @property
    def codes(self) -> np.ndarray:
        return np.frombuffer(self.text.encode(), np.uint8)

    def ends(self) -> Indices:
        return np.flatnonzero(self.codes == _NEWLINE)

    def starts(self) -> Indices:
        return np.append(0, self.ends()[:-1] + 1)

    def __getitem__(self, index: int) -> str:
        ends = self.ends()
        start = ends[index - 1] + 1 if index else 0
        return self.codes[start : ends[index]].tobytes().decode()

    def all(self) -> list[str]:
        cells = self.text.split("\n")
        cells.pop()
        return cells

    def blocks(self) -> Iterator[list[str]]:
        """The cells, a few thousand at a time."""
        start = 0
        while start < len(self.text):
            end = self.text.find("\n", min(start + _BLOCK, len(self.text) - 1))
            yield self.text[start:end].split("\n")
            start = end + 1

    def distinct(self, most: int) -> frozenset[str] | None:
        """The different cells, or None if there are more than `most`."""
        if len(set(self.sample)) > most:
            return None
        found, text, start = {self.text.partition("\n")[0], *self.sample}, f"\n{self.text}", 0
        # Searching for the next new cell is faster than making a string of every one.
        while len(found) <= most and sum(map(len, found)) < _LONGEST_SEARCH:
            new = re.compile(rf"\n(?!(?:{'|'.join(map(re.escape, sorted(found)))})\n)(.*)\n")
            if (match := new.search(text, start)) is None:
                return frozenset(found)
            found.add(match[1])
            start = match.start()
        for block in self.blocks():
            found.update(block)
            if len(found) > most:
                return None
        return frozenset(found)

    def levels(self, known: Iterable[str] | None = None) -> tuple[list[str], Indices]:
        """The different cells, and each cell's place among them.

        If they are `known`, their bytes usually tell them apart, with no string for each cell.
        """
        few = sorted(known or ())
        for mark in (Cells._initials, Cells._sums) if few else ():
            if len({*(marks := mark(Cells.of(few))).tolist()}) == len(few):
                table = np.zeros(int(marks.max()) + 1, np.intp)
                table[marks] = np.arange(len(few))
                return few, table.take(mark(self))
        cells = self.all()
        place = {cell: index for index, cell in enumerate(dict.fromkeys(cells))}
        return list(place), np.fromiter(map(place.__getitem__, cells), np.intp, len(cells))

    def _initials(self) -> np.ndarray:
        return self.codes.take(self.starts())

    def _sums(self) -> np.ndarray:
        """The sum of each cell's bytes, with the last weighted."""
        last = self.codes.take(self.ends() - 1) * np.uint16(251)
        return np.asarray(np.add.reduceat(self.codes, self.starts(), dtype=np.uint16) + last)

    def head(self, count: int) -> list[str]:
        return self.text[: 1000 * count].split("\n", count)[:-1]

    def tail(self, count: int) -> list[str]:
        return self.text.rsplit("\n", count + 1)[-count - 1 : -1]

    @cached_property
    def sample(self) -> list[str]:
        """The first cells that are not blank."""
        return [cell for cell in Cells(self.text.lstrip("\n")).head(_SAMPLE) if cell]

    @property
    def has_blanks(self) -> bool:
        return self.text.startswith("\n") or "\n\n" in self.text

    def filled(self) -> Mask:
        return np.diff(self.ends(), prepend=-1) > 1

    def starting(self, prefix: str) -> list[int]:
        """The indices of the cells that begin with `prefix`."""
        if prefix not in self.text:
            return []
        counts = [part.count("\n") + 1 for part in f"\n{self.text}".split(f"\n{prefix}")[:-1]]
        return [int(total) - 1 for total in np.cumsum(counts)]

    def take(self, keep: Mask) -> "Cells":
        lengths = np.diff(self.ends(), prepend=-1)
        return Cells(self.codes[np.repeat(keep, lengths)].tobytes().decode())


@dataclass(frozen=True)
class Grid:
    """The cells by column, each row's number in a spreadsheet, and each row's count of cells."""

    columns: list[Cells]
    rows: Indices
    widths: Indices

    def __len__(self) -> int:
        return self.rows.size

    def head(self, count: int) -> list[Row]:
        return list(zip_longest(*(column.head(count) for column in self.columns), fillvalue=""))

    def tail(self, count: int) -> list[Row]:
        return list(zip(*(column.tail(count) for column in self.columns), strict=True))

    def take(self, keep: Mask) -> "Grid":
        if keep.all():
            return self
        return Grid([c.take(keep) for c in self.columns], self.rows[keep], self.widths[keep])

    def after(self, count: int) -> "Grid":
        columns = [Cells(column.text.split("\n", count)[-1]) for column in self.columns]
        return Grid(columns, self.rows[count:], self.widths[count:])

    def filled_counts(self) -> Indices:
        """How many cells of each row are not blank."""
        return sum((c.filled().astype(np.intp) for c in self.columns), np.zeros(len(self), np.intp))

    def without_empty_rows(self) -> "Grid":
        gapped = all(column.has_blanks for column in self.columns)
        return self.take(self.filled_counts() > 0) if gapped else self


class GridBuilder:
    """Gathers blocks of rows, so that only one block is ever held as separate strings."""

    def __init__(self) -> None:
        self.height = 0
        self._parts: list[list[str]] = []
        self._widths: list[Indices] = [np.empty(0, np.intp)]

    def add_rows(self, rows: Sequence[Sequence[str]]) -> None:
        widths = np.fromiter(map(len, rows), np.intp, len(rows))
        self.add_texts(map(_joined, zip_longest(*rows, fillvalue="")), widths)

    def add_texts(self, columns: Iterable[str], widths: Indices) -> None:
        """Add rows given as equally long columns, each one string as `Cells` holds it."""
        checkpoint()
        width = max(int(widths.max()), len(self._parts))
        check_extent(self.height + widths.size, width)
        self._parts += [["\n" * self.height] for _ in range(len(self._parts), width)]
        for parts, text in zip(
            self._parts, chain(columns, repeat("\n" * widths.size)), strict=False
        ):
            parts.append(text)
        self._widths.append(widths)
        self.height += widths.size

    def build(self) -> Grid:
        # Each column's parts are let go as soon as it is whole.
        columns = [Cells("".join(self._parts.pop(0))) for _ in range(len(self._parts))]
        rows = np.arange(1, self.height + 1)
        return Grid(columns, rows, np.concatenate(self._widths)).without_empty_rows()


class TooWideError(FileError):
    """More columns than a table may have. A list of numbers may be as wide as it likes."""


def check_extent(height: int, width: int, most_cells: int = MOST_CELLS) -> None:
    if width > MOST_COLUMNS or height * width > most_cells:
        raise TooWideError(
            f"The file reaches over {height:,} rows and {width:,} columns, and the limit is "
            f"{MOST_COLUMNS:,} columns and {most_cells:,} cells. Copy the data to a new file."
        )


def _joined(cells: Sequence[str]) -> str:
    text = "\n".join(cells) + "\n"
    if text.count("\n") != len(cells):
        return _joined([cell.replace("\n", " ") for cell in cells])
    if " " in text or "\t" in text or not text.isascii():
        return "\n".join(map(str.strip, cells)) + "\n"
    return text


def filled_cells(row: Row) -> list[str]:
    return [cell for cell in row if cell]
