"""The record of how a file was read."""

from dataclasses import dataclass, field
from typing import Any, Literal

from lifemath.data.covariates import Covariate
from lifemath.reading.options import Decimal, Layout


# ruff: noqa: RUF009 - `_described` only wraps `field`
def _described(description: str) -> Any:
    return field(metadata={"description": description})


@dataclass(frozen=True, kw_only=True)
class Columns:
    """The name of the column that gave each field, or null. One with no name is `column 2`."""

    time: str | None = None
    event: str | None = None
    count: str | None = None
    entry: str | None = None
    lower: str | None = None
    upper: str | None = None
    mode: str | None = None
    started: str | None = None
    ended: str | None = None
    cutoff: str | None = None
    removed: str | None = None


@dataclass(frozen=True, kw_only=True)
class Reading:
    """How a file was read."""

    format: Literal["text", "xlsx"]
    encoding: str | None = _described("Of a text file.")
    delimiter: str | None = _described("Of a text file.")
    sheet: str | None = _described("Of a workbook.")
    layout: Layout = _described("What a row stands for. In a list, every number is a time.")
    header: int | None = _described("The row that names the columns, counted from 1.")
    decimal: Decimal
    columns: Columns
    ignored: list[str] = _described("The columns with no field in `columns`, covariates included.")
    title: str | None
    unit: str | None = _described("The unit of time.")
    rows: int
    units: int
    failures: int
    notes: list[str] = _described("What the status values meant, and what held no data.")
    warnings: list[str] = _described("What was assumed or left out, and should be checked.")
    covariates: list[Covariate] = field(
        default_factory=list, metadata={"description": "The other columns that were kept."}
    )
