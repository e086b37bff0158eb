"""The sample that a command works on: a file, standard input or a built-in data set."""

import shlex
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from lifemath import Data
from lifemath.data.examples import example_names
from lifemath.errors import LifemathError
from lifemath.plots.formatting import counted
from lifemath.reading.findings import FileError
from lifemath.reading.options import ReadOptions
from lifemath.reading.reader import FileSample, Limits, read_file
from service.commands.settings import CommandSettings
from service.commands.terminal import fail


@dataclass(frozen=True)
class Source:
    data: Data
    title: str | None
    unit: str | None
    file: FileSample | None = None

    @property
    def warnings(self) -> list[str]:
        return self.file.reading.warnings if self.file else []

    def describe(self) -> str:
        data = self.data
        counts = {"row": data.rows, "unit": data.units, "failure": data.failures}
        size = ", ".join(counted(count, noun) for noun, count in counts.items())
        lines = [f"{self.title or 'Data'}: {size}" + (f", in {self.unit}" if self.unit else "")]
        if self.file:
            how = self.file.reading
            form = (
                f"sheet {how.sheet!r}"
                if how.sheet
                else f"{how.encoding}, delimiter {how.delimiter}"
            )
            used = ", ".join(
                f"{role} from {name!r}" for role, name in vars(how.columns).items() if name
            )
            used = used if how.layout != "list" else "every number as a time"
            lines += [f"Read {used} ({form}, decimal {how.decimal}).", *how.notes]
        return "\n".join(lines)


@contextmanager
def explaining(source: Source | None = None) -> Iterator[None]:
    """End the command with a message if its input is at fault."""
    try:
        with source.file.places.blaming() if source and source.file else nullcontext():
            yield
    except FileError as error:
        fail(error.sentence(lambda name, value: f"--{name.replace('_', '-')}={shlex.quote(value)}"))
    except LifemathError as error:
        fail(str(error))


def load_source(
    name: str, options: ReadOptions, settings: CommandSettings, used: Collection[str] = ()
) -> Source:
    if name in example_names() and not Path(name).is_file():
        if replace(options, title=None, unit=None) != ReadOptions():
            fail(f"{name} is a built-in data set, so it takes no options for reading a file.")
        data = Data(dataset=name)
        return Source(data, options.title or data.title, options.unit or data.unit)
    content = _content(name, settings.max_body_bytes)
    limits = Limits(settings.max_points, settings.max_body_bytes)
    with explaining():
        file = read_file(content, None if name == "-" else name, options, limits, used)
    return Source(file.data, file.reading.title, file.reading.unit, file)


def _content(name: str, most: int) -> bytes:
    try:
        with nullcontext(sys.stdin.buffer) if name == "-" else Path(name).open("rb") as stream:
            content = stream.read(most + 1)
    except FileNotFoundError:
        nearest = get_close_matches(name, example_names(), n=1)
        hint = (
            f"Did you mean {nearest[0]}?" if nearest else f"Those are {', '.join(example_names())}."
        )
        fail(f"There is no file {name!r}, and no built-in data set of that name. {hint}")
    except OSError as error:
        fail(f"Cannot read {name!r}: {error.strerror}.")
    if len(content) > most:
        fail(f"The file is larger than the limit of {most:,} bytes. Raise LIFEMATH_MAX_BODY_BYTES.")
    return content
