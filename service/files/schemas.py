"""How a file was read, or why it was not."""

from typing import Literal

from pydantic import BaseModel, Field

from service.problems import Problem


class Columns(BaseModel):
    """The name of the column that gave each field, or null. One with no name is `column 2`."""

    time: str | None = None
    event: str | None = None
    count: str | None = None
    entry: str | None = None
    lower: str | None = None
    upper: str | None = None


class Reading(BaseModel):
    """How a file was read."""

    format: Literal["text", "xlsx"]
    encoding: str | None = Field(description="Of a text file.")
    delimiter: str | None = Field(description="Of a text file.")
    sheet: str | None = Field(description="Of a workbook.")
    layout: Literal["table", "list"] = Field(description="In a list, every number is a time.")
    header: int | None = Field(description="The row that names the columns, counted from 1.")
    decimal: Literal["point", "comma"]
    columns: Columns
    ignored: list[str] = Field(description="The columns that were left out.")
    title: str | None
    unit: str | None = Field(description="The unit of time.")
    rows: int
    units: int
    failures: int
    notes: list[str] = Field(description="What the status values meant, and what held no data.")
    warnings: list[str] = Field(description="What was assumed or left out, and should be checked.")


class FromFile(BaseModel):
    file: Reading | None = Field(None, description="Present if the job was started with a file.")


class Choice(BaseModel):
    option: str = Field(description="A query parameter.")
    values: list[str] = Field(description="Repeat the request with one of these added.")


class FileProblem(Problem):
    choices: list[Choice] = Field(
        default_factory=list, description="Present where an option can settle the matter."
    )
