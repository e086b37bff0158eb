"""What a layout is shown, and what it answers.

A layout is a module with a function `match(sheet) -> Match | None`, listed in `registry.py`. That
function sees every table, so it looks at names and first cells only, and changes nothing. If the
`layout` option names it and it cannot match, it may raise a `FileError` that says what is missing.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from enum import IntEnum

import numpy as np

from lifemath.arrays import Array, Mask
from lifemath.reading.columns.decimal_mark import choose_decimal
from lifemath.reading.columns.fields import Fields
from lifemath.reading.columns.kinds import EXACT, LEFT, Kinds
from lifemath.reading.columns.left_out import shorten
from lifemath.reading.columns.numbers import Numbers, plain_numbers, read_numbers
from lifemath.reading.columns.roles import WORDED, Roles
from lifemath.reading.columns.status import read_status
from lifemath.reading.columns.unused_columns import check_alignment
from lifemath.reading.findings import Findings, Offer
from lifemath.reading.names import has_word
from lifemath.reading.options import Decimal, ReadOptions
from lifemath.reading.table.column import Column
from lifemath.reading.table.table import Table


class Fit(IntEnum):
    """How well a layout matches."""

    POSSIBLE = 1  # offered only if the file is refused, or another layout is likely
    PLAUSIBLE = 2  # likewise, and a file that is read as a plain table gets a warning
    LIKELY = 3  # the user is asked
    CERTAIN = 4  # read at once, unless another is certain too


@dataclass(frozen=True)
class Match:
    """`meaning` ends the sentence "Add layout=... if", and is the note on a file that was so read.

    `read` takes its columns with `sheet.roles.take`. Those left over become covariates.
    """

    fit: Fit
    meaning: str
    read: Callable[[], Fields]


@dataclass
class Sheet:
    """A table to be read. `delimiter` is None for a workbook or a DataFrame.

    `rivals` offers the other layouts, for whatever refusal follows its reading as a plain table.
    """

    table: Table
    roles: Roles
    options: ReadOptions
    delimiter: str | None
    findings: Findings
    decimal: Decimal | None = None
    rivals: list[Offer] = field(default_factory=list)

    def settle_decimal(self, columns: Sequence[Column]) -> Decimal:
        """The file's decimal mark. The first columns to be asked about settle it."""
        known = self.decimal or self.options.decimal
        self.decimal = known or choose_decimal(columns, self.delimiter, self.findings)
        return self.decimal

    def marked(self, column: Column, gaps: Sequence[str] = ()) -> Numbers:
        """A column's numbers, with their marks. `gaps` spell NaN, as a blank or NA then does."""
        return read_numbers(column, self.settle_decimal([column]), gaps)

    def numbers(self, *columns: Column, gaps: bool | Sequence[str] = False) -> list[Array]:
        """Each column's numbers. With `gaps`, a blank or NA is NaN, and otherwise it is refused."""
        decimal, blanks = (
            self.settle_decimal(columns),
            [""] * gaps if isinstance(gaps, bool) else gaps,
        )
        return [plain_numbers(column, decimal, blanks) for column in columns]

    def whole_numbers(self, *columns: Column) -> Array:
        """A row of counts for each column, with NaN for a blank."""
        found = np.array(self.numbers(*columns, gaps=True))
        for column, counts in zip(columns, found, strict=True):
            if (odd := (counts < 0) | (counts % 1 > 0)).any():
                raise column.bad(odd, "but must be a whole number of units.", skip=False)
        return found

    def is_cumulative(self, heading: str) -> bool:
        """Whether the counts of failures under this heading are running totals."""
        told = self.options.cumulative
        return told == "yes" if told else has_word(heading, "cumulative")

    def kinds(self) -> Kinds | None:
        """Take the column of statuses, if there is one, and give each row's kind of censoring."""
        self.roles.find_status()
        self.roles.find_mode()
        if (column := self.roles.chosen.get("event")) is None:
            return None
        two_ends = "upper" in self.roles.chosen
        return read_status(column, self.options, self.table.preamble, self.findings, two_ends)

    def status(self) -> Mask | None:
        """Likewise, which rows are failures, for a layout with only failures and survivors."""
        if (kinds := self.kinds()) is not None and kinds.max() >= LEFT:
            reason = "but in this layout a unit has either failed or survived."
            raise self.roles.chosen["event"].bad(kinds >= LEFT, reason, skip=False)
        return None if kinds is None else kinds == EXACT

    def counts(self) -> dict[str, Array]:
        """Take the column of counts, if there is one, and give it as an argument of `Data`."""
        self.roles.find_count()
        column = self.roles.chosen.get("count")
        return {"count": self.numbers(column)[0]} if column else {}

    def beside_times(self) -> tuple[Kinds | None, dict[str, Array]]:
        """Take the columns beside the times: give each row's kind, and any count and entry."""
        roles = self.roles
        roles.find_entry()
        roles.find_status()
        roles.find_count()
        check_alignment(roles, self.table, self.delimiter)
        if self.options.time or self.options.lower:
            shorten(roles, self.findings)
        kinds = self.kinds()
        self.settle_decimal([c for role, c in roles.chosen.items() if role not in WORDED])
        others = self.counts()
        if entry := roles.chosen.get("entry"):
            others["entry"] = self.numbers(entry, gaps=["-inf"])[0]
        return kinds, others
