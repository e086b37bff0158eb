"""Making sure that what is left unread could not change the sample."""

import re
from collections.abc import Collection, Mapping

import numpy as np

from lifemath.arrays import Mask
from lifemath.errors import quote
from lifemath.reading.columns.kinds import is_status_word, names_outcome
from lifemath.reading.columns.roles import STATUSES, Roles, keys
from lifemath.reading.findings import FileError, Findings, Offer, bad_rows, listed
from lifemath.reading.names import (
    FAILED,
    REMARKS,
    UNITS,
    meaning_of,
    names_mode,
    words_of,
)
from lifemath.reading.spelling import MISSING, is_number
from lifemath.reading.table.column import Column
from lifemath.reading.table.table import Table

_RANGE = re.compile(r"[(\[]?[\d.,]+ ?(?:[-–]|to|, ) ?[\d.,]+[)\]]?")
_PARTS = (*STATUSES, "censored_time", "lower", "upper")
_PARTLY = "is filled in for some rows only"
_CHECKED_ROWS = 1000


def check_unused(
    roles: Roles, table: Table, failed: Mask | None, kept: Collection[Column], findings: Findings
) -> str | None:
    """Check for overlooked censoring, and return any unit. `failed` is None if none was read."""
    unit, harmless, other = None, [*roles.ignored, *roles.spare], []
    for column in (*roles.claimed, *roles.unused):
        unit = _unit_in(column) or unit
    doubts = {
        column: doubt
        for column in roles.nearest(roles.unused)
        if (doubt := status_evidence(column, failed is None) or remark_in(column, failed, "strong"))
    }
    if doubts and failed is None:
        raise _no_status(doubts, roles)
    for column in roles.unused:
        meaning, doubt = column.meaning, doubts.get(column)
        _refuse_ranges(column, roles.chosen.get("time"))
        doubt = doubt or remark_in(column, failed, "weak") or _weak_evidence(column, failed)
        if doubt:
            findings.warnings.append(
                f"No status was read from {column}, which {doubt} and may hold censoring."
            )
        elif meaning in ("id", "comment", "date") or column.serial or _is_prose(column):
            harmless.append(column)
        else:
            other.append(column)
    sample = "one sample of failures" if failed is None else "one sample"
    _report(roles, harmless, other, kept, sample, findings)
    above = " ".join([table.preamble, *(column.name for column in roles.chosen.values())])
    if failed is None and re.search("censor|suspen|still ", above.lower()):
        findings.warnings.append(
            f"The heading {quote(above.strip())} speaks of censoring, but no row is marked, so "
            "all were read as failures."
        )
    return unit


def _no_status(doubts: Mapping[Column, str], roles: Roles) -> FileError:
    signs = listed([f"{column} {doubt}" for column, doubt in doubts.items()])
    counts = [
        c for c in doubts if c.flags and "0" not in c.cells.sample and "count" not in roles.chosen
    ]
    # A column that is named for a part of the sample is never to be passed over.
    harmless = not any(c.meaning in _PARTS or c.name[:4].lower() == "cens" for c in doubts)
    return FileError(
        f"No column is named for the status, but {signs}, so {'one' if len(doubts) > 1 else 'it'} "
        "may tell failures from censored units. If it is a covariate, name it in covariates.",
        count=keys(counts),
        event=keys([column for column in doubts if column.values is not None]),
        mode=keys([column for column in doubts if names_mode(column.name)]),
        ignore=[",".join(keys([*doubts]))] * harmless,
    )


def _report(
    roles: Roles,
    harmless: list[Column],
    other: list[Column],
    kept: Collection[Column],
    sample: str,
    findings: Findings,
) -> None:
    """Say what became of the unused columns. The `other` ones may hold groups or stresses."""
    if quiet := [column for column in harmless if column in kept]:
        findings.notes.append(f"Kept as covariates: {listed(quiet)}.")
    if left := [c for c in harmless + other * bool(roles.covariates) if c not in kept]:
        findings.notes.append(f"Left out {listed(left)}.")
    if (pooled := [column for column in other if column in kept]) and roles.claimed:
        findings.notes.append(f"Kept as covariates, but not used: {listed(pooled)}.")
    elif pooled:
        findings.warnings.append(
            f"Kept as covariates: {listed(pooled)}. All the rows form {sample}, unless you "
            "group them with by, choose some with where, or give effects."
        )
    if lost := [column for column in other if column not in kept and not roles.covariates]:
        findings.warnings.append(f"Left out {listed(lost)}. All the rows form {sample}.")


def _is_prose(column: Column) -> bool:
    return not (column.meaning or column.numeric) and (column.values is None or not column.name)


def _unit_in(column: Column) -> str | None:
    units = {UNITS.get(cell.lower()) for cell in column.values or [""]}
    if None in units or not (set(words_of(column.name)) & {"unit", "units", "uom"}):
        return None
    if len(units) > 1:
        raise FileError(
            f"The times have different units in {column}: {listed(sorted(map(str, units)))}. "
            "Convert them to one."
        )
    return units.pop()


def status_evidence(column: Column, needed: bool) -> str | None:
    """Why a column looks like a status. If one is `needed`, weaker signs count too."""
    meaning, words = column.meaning, set(words_of(column.name))
    values = column.values or frozenset()
    marks = sorted(cell for cell in values if cell.lower() not in MISSING - {"*"})
    shown = f"holds {listed([quote(mark) for mark in marks])}" if marks else "has such a name"
    if not column.cells.sample or (column.serial and len(column.rows) > 2):
        return None
    if meaning in _PARTS:
        return shown
    if len(values) == 1 or (meaning == "id" and len(marks) == len(column.rows)):
        return None
    if marks and all(map(is_status_word, marks)) and (meaning != "comment" or len(marks) > 1):
        return shown
    if column.flags and meaning != "id":
        return shown if marks else "holds little but 0 or 1"
    if not needed:
        return None
    signs = all(len(mark) == 1 for mark in marks) and 0 < len(marks) < len(values)
    outcomes = meaning != "comment" and any(len(mark) > 1 and names_outcome(mark) for mark in marks)
    sides = not column.name and {mark.lower() for mark in marks} == {"left", "right"}
    if signs or sides or outcomes or (column.says("code") and 1 < len(marks) < 4):
        return shown
    causes = words & FAILED or words & {"mode", "cause"}
    return _PARTLY if causes and column.has_gaps else None


def _weak_evidence(column: Column, failed: Mask | None) -> str | None:
    if re.search(r"\b(at|n) risk", " ".join(words_of(column.name))):
        return "counts the units at risk"
    return _PARTLY if failed is None and column.dated and column.has_gaps else None


def remark_in(column: Column, failed: Mask | None, strength: str) -> str | None:
    """Describe any remark, such as "still running", on a row that was read as a failure."""
    if column.numeric:
        return None
    text = ("\n" + "\n".join(column.values or [column.cells.text]) + "\n").lower()
    # Looking for one letter is far quicker, and a column of ids lacks most.
    hints = [hint for hint in REMARKS[strength] if all(c in text for c in hint) and hint in text]
    if not hints:
        return None
    cells, rows = column.cells, np.arange(len(column.rows))
    if failed is not None:
        cells, rows = cells.take(failed), rows[failed]
    text = f"\n{cells.text.lower()}"
    places = [text.index(hint) for hint in hints if hint in text]
    if not places:
        return None
    index = int(rows[text.count("\n", 1, min(places) + 1)])
    return f"holds {quote(column.cells[index])} in row {column.rows[index]}"


def _refuse_ranges(column: Column, time: Column | None) -> None:
    """Refuse ranges such as 0-100 beside "Failures", which then holds counts and not times."""
    if time is None or time.meaning != "event" or column.meaning == "id":
        return
    if 2 * sum(bool(_RANGE.fullmatch(c)) for c in column.cells.sample) > len(column.cells.sample):
        raise FileError(
            f"There are ranges in {column}. Put their ends in columns named lower and upper, and "
            "the numbers of units in one named count."
        )


def check_alignment(roles: Roles, table: Table, delimiter: str | None) -> None:
    """Refuse rows that an unquoted 1,234 or a missing cell has moved under the wrong names."""
    if delimiter not in ("comma", "space"):
        return
    grid, columns = table.grid, table.columns()
    width = table.header_width or int(np.bincount(grid.widths).argmax())
    taken = {column.number for column in (*roles.chosen.values(), *roles.ignored)}
    odd = grid.widths > width
    if delimiter == "space" and meaning_of(table.names[width - 1]) != "comment":
        odd = grid.widths != width
    if not odd.any():
        return
    rows, found = grid.take(odd).head(_CHECKED_ROWS), []
    for number, cells, row in zip(grid.rows[odd], grid.widths[odd], rows, strict=False):
        extra = any(
            is_number(cell) or (table.header and names_outcome(cell))
            for place, cell in enumerate(row[width:], width + 1)
            if place not in taken
        )
        split = any(
            place + 1 not in taken and re.fullmatch(r"\d[\d.]*\+?", "".join(row[place : place + 1]))
            for place in (column.number for column in roles.chosen.values() if column.numeric)
            if not odd.all()
        )
        if extra or split or cells < width:
            found.append((number, cells, row))
    if found:
        number, cells, row = found[0]
        spare = [c.key for c in columns[width:] if odd.all() and c.number not in taken]
        raise bad_rows(
            f"Row {number} has {cells} cells where {width} are expected: "
            f"{quote(', '.join(row[:cells]))}. Fill in what is missing, name every column, "
            "and put quotation marks round a number that holds a comma.",
            np.array([number for number, other, _ in found if other == cells]),
            len(grid) * (not odd.all()),
            *(Offer("ignore", key) for key in spare[:1]),
        )
