"""Which column holds what."""

import re
from collections.abc import Sequence

from lifemath.errors import quote
from lifemath.reading.columns.kinds import (
    is_coded,
    is_status_word,
    names_kinds,
    names_outcome,
    spelled,
)
from lifemath.reading.columns.status import given_codes, read_status
from lifemath.reading.findings import FileError, Findings, NoSuchColumnError, Offer, listed
from lifemath.reading.names import (
    CENSORED,
    FAILED,
    HEADERS,
    Meaning,
    names_mode,
    names_number,
    unit_of,
    words_of,
)
from lifemath.reading.options import ROLES, ReadOptions
from lifemath.reading.table.column import Column

STATUSES: tuple[Meaning, ...] = ("event", "censored", "censoring")
# The roles whose cells say nothing about the decimal mark.
WORDED = ("event", "below", "started", "ended")


class Roles:
    """Gives each column a role. `chosen` has those that options name, or that a layout takes.

    `mode` is the column of failure modes, which may also be the `event`. `unused` is the columns
    with no role, `spare` those that are known to add nothing, and `claimed` those that the analysis
    will use. The options name those in `ignored` and `covariates`. `also_covariates` have a role,
    and are kept as covariates too.
    """

    def __init__(self, columns: Sequence[Column], options: ReadOptions, findings: Findings) -> None:
        self._findings = findings
        self._options = options
        self.chosen = {
            role: _find(columns, role, key)
            for role in ROLES
            if (key := getattr(options, role)) is not None
        }
        self.ignored = _find_all(columns, "ignore", options.ignore)
        self.covariates = _find_all(columns, "covariates", options.covariates)
        self.spare: list[Column] = []
        self.claimed: list[Column] = []
        self.also_covariates: list[Column] = []
        self.mode = self.chosen.pop("mode", None)
        self.mode_is_certain = self.mode is not None
        taken = [*self.chosen.values(), *self.ignored, *self.covariates]
        if self.mode and self.mode not in (self.chosen.get("event"), *self.covariates):
            taken.append(self.mode)
        for column in taken:
            if taken.count(column) > 1:
                raise FileError(f"Two options name {column}. Remove one.")
        self.unused = [c for c in columns if c not in taken and (c.name or c.cells.sample)]
        if "time" in self.chosen and self.chosen.keys() & {"lower", "upper"}:
            raise FileError("Name either the time column, or lower and upper.")

    def release_mode(self) -> None:
        self.unused = sorted([*self.unused, *filter(None, [self.mode])], key=lambda c: c.number)
        self.mode = None

    def claim(self, covariates: Sequence[Column]) -> None:
        """Take columns that an analysis uses out of `unused`, since they need no explaining."""
        self.claimed = [column for column in self.unused if column in covariates]
        self.unused = [column for column in self.unused if column not in covariates]

    def named(self, *meanings: Meaning | None) -> list[Column]:
        return [c for c in self.unused if c.meaning in meanings and not c.dated]

    def numeric(self, *meanings: Meaning | None) -> list[Column]:
        return [column for column in self.named(*meanings) if column.numeric]

    def take(self, role: str, candidates: Sequence[Column], *others: Offer) -> None:
        """Give a role to the one candidate, or the one named after the times. Else offer each."""
        if len(paired := [column for column in candidates if self._pairs(column)]) == 1:
            candidates = paired
        if len(candidates) > 1:
            option = "event" if role == "below" else role
            raise FileError(
                f"The {option} column may be {listed(candidates).replace(' and ', ' or ')}.",
                *(Offer(option, key) for key in keys(self.nearest(candidates)[:12])),
                *others,
            )
        if candidates:
            self.chosen[role] = candidates[0]
            self.unused.remove(candidates[0])

    def _pairs(self, column: Column) -> bool:
        """Whether it shares the tag of the chosen times, as CensB does with TempB."""
        time = self._options.time and self.chosen["time"]
        return bool(time and _tags(time.name) & _tags(column.name))

    def set_aside(self, columns: Sequence[Column]) -> None:
        self.spare += columns
        self.unused = [column for column in self.unused if column not in columns]

    def nearest(self, columns: Sequence[Column]) -> list[Column]:
        """Those named after the times first, and then those that follow them most closely."""
        place = self.chosen["time"].number if "time" in self.chosen else 0
        return sorted(columns, key=lambda c: (not self._pairs(c), c.number < place))

    def find_entry(self) -> None:
        if "entry" not in self.chosen:
            named = self.numeric("entry")
            time = self.chosen.get("time") or self.chosen["upper"]
            self.take("entry", [column for column in named if _same_time_scale(column, time)])
            if doubtful := [] if "entry" in self.chosen else named or self.numeric("start"):
                raise FileError(
                    f"Is {doubtful[0]} the age at which each unit came under observation, on the "
                    f"same clock as {time}?",
                    entry=keys(doubtful),
                    ignore=keys(doubtful),
                )

    def find_status(self) -> None:
        if self.chosen.keys() & {"event", "censored_time", "failures"}:
            return
        named = [column for column in self.named(*STATUSES) if column.cells.sample]
        worded = [column for column in self.unused if _mostly_outcomes(column)]
        if self._options.codes:
            codes = {*given_codes(self._options), "1"}
            coded = [c for c in self.unused if c.values and {*map(spelled, c.values)} <= codes]
            named = [c for c in coded if c in named] or named or coded
        if len({*named, *worded}) > 1:
            named = [column for column in named if not _counts_rows(column)]
        tallied = len(named) == 1 and (_is_tally(named[0]) or _outgrows_codes(named[0]))
        if tallied and not given_codes(self._options):
            counts = named[0].meaning == "event" and "count" not in self.chosen
            alone = all(c in named or c.serial or not c.numeric for c in self.unused)
            if counts and alone and names_number(named[0].name):
                self.take("count", named)
                return
            raise FileError(
                f"The numbers in {named[0]} may count units, or be status codes.",
                count=keys(named) * counts,
                event=keys(named),
            )
        if named:
            readable = [c for c in named if any(map(is_status_word, c.values or ()))]
            if len(readable) > 1 and _agree(readable):
                self.set_aside(readable[1:])
                del readable[1:]
            tallies = [Offer("count", c.key) for c in named if _is_tally(c)]
            self.take("event", self._rival_endpoint(named) + (readable or named), *tallies)
            return
        unnamed = [c for c in self.unused if not c.name and c.flags and not c.serial]
        has_header = any(column.name for column in (*self.unused, *self.chosen.values()))
        if found := worded or ([] if has_header else unnamed):
            self.take("event", found)
            if not worded or (found[0].name and max(map(len, found[0].cells.sample)) == 1):
                self._findings.warnings.append(
                    f"No column is named for it, so {found[0]} was taken as the status."
                )

    def _rival_endpoint(self, named: list[Column]) -> list[Column]:
        """Another status, in a table with two pairs of time and status, such as relapse and death.

        It is the 0/1 column right after the chosen times, if the named status follows other times.
        """
        after = {column.number - 1: column for column in self.unused}
        others = [c for c in self.unused if c.numeric and c.name.lower().endswith("time")]
        flags = after.get(self.chosen["time"].number) if "time" in self.chosen else None
        second = any(after.get(column.number) in named for column in others)
        return [flags] if second and flags and flags.flags and flags not in named else []

    def find_count(self) -> None:
        if "count" in self.chosen:
            return
        perhaps = [column for column in self.numeric("perhaps_count") if not column.serial]
        perhaps = [c for c in perhaps if c.name.lower() != "wt" or min(c.known) == "1"]
        tallies = [column for column in self.named("event") if _counts_rows(column)]
        self.take("count", self.named("count") or tallies or [*filter(_is_count, perhaps)])
        if column := self.chosen.get("count"):
            if column.meaning != "count" and not names_number(column.name):
                self._findings.warnings.append(
                    f"The numbers in {column} were read as how many units each row stands for. "
                    "If they are not, name it in covariates."
                )
            return
        if not any(column.name for column in self.chosen.values()):
            perhaps += [c for c in self.numeric(None) if not c.serial and not c.flags]
        elif self._are_classes():
            perhaps += [c for c in self.numeric(None) if not c.serial]
        if perhaps := [c for c in perhaps if all(map(str.isdigit, c.cells.sample))]:
            raise FileError(
                f"Does {perhaps[0]} say how many units each row stands for?",
                count=keys(perhaps),
                ignore=keys(perhaps[:1]),
            )

    def _are_classes(self) -> bool:
        """Whether each interval begins where the last ended, as those of grouped data do."""
        if "upper" not in self.chosen or "lower" not in self.chosen:
            return False
        lower, upper = (self.chosen[role].cells.head(50) for role in ("lower", "upper"))
        telling = len(lower) > (2 if self.chosen["upper"].has_gaps else 3)
        return telling and lower[1:] == upper[:-1]

    def find_mode(self) -> None:
        status = self.chosen.get("event")
        holds_modes = status is self.mode if self.mode else status and names_mode(status.name)
        if status and holds_modes and not given_codes(self._options) and not _agree([status]):
            self.mode, self.mode_is_certain = self.chosen.pop("event"), True
        if self.mode:
            return
        named = [c for c in self.unused if names_mode(c.name) and not _is_status(c)]
        # "Failure mode" goes before "Cause", and that before a bare "Mode".
        named.sort(key=lambda c: (len(words_of(c.name)) == 1, words_of(c.name) == ["mode"]))
        if named:
            self.mode = named[0]
            self.unused.remove(self.mode)
        if len(named) > 1:
            self._findings.warnings.append(
                f"The failure modes may also be in {listed(named[1:])}. If so, set mode."
            )


def _is_status(column: Column) -> bool:
    """Whether it says no more than which units failed. One mode and blanks do say more."""
    return column.values is not None and all(map(is_status_word, column.values))


def keys(columns: Sequence[Column]) -> list[str]:
    return [column.key for column in columns]


def _find_all(columns: Sequence[Column], option: str, keys: str | None) -> list[Column]:
    named = [] if keys is None else keys.split(",")
    return list(dict.fromkeys(_find(columns, option, key) for key in named))


def _find(columns: Sequence[Column], option: str, key: str) -> Column:
    wanted = " ".join(key.split()).casefold()
    found = (
        [column for column in columns if column.key.casefold() == wanted]
        or [column for column in columns if column.name and column.name.casefold() == wanted]
        or [
            column
            for column in columns
            if wanted in (str(column.number), f"column {column.number}")
        ]
        or [c for c in columns if c.name and c.name.casefold().split("(")[0].strip() == wanted]
    )
    if len(found) != 1:
        fault = "Several columns are" if found else "No column is"
        filled = [column for column in found or columns if column.cells.sample]
        raise NoSuchColumnError(f"{fault} named {quote(key)}.", **{option: keys(filled)})
    return found[0]


def _tags(name: str) -> set[str]:
    parts = re.findall(r"[A-Z]?[a-z]+|[A-Z]+(?![a-z])|\d+", name)
    return {part.lower() for part in parts} - FAILED - CENSORED - HEADERS["time"] - {"to", "of"}


def _same_time_scale(entry: Column, time: Column) -> bool:
    """Whether entry is on the times' scale: an age at entry is not, beside days of follow-up."""
    units = {unit_of(entry.name), unit_of(time.name)} - {None}
    aged = "age" in entry.name.lower() and not re.search("age|exit", time.name.lower())
    return len(units) < 2 and not aged and not (entry.serial and len(entry.rows) > 2)


def _agree(columns: Sequence[Column]) -> bool:
    try:
        first, *others = (read_status(c, ReadOptions(), "", Findings()) for c in columns)
    except FileError:
        return False
    return all((first == other).all() for other in others)


def _is_tally(column: Column) -> bool:
    name = column.name.lower().replace("(s)", "s").partition("(")[0].strip()
    counted = re.search(r"(?<!statu)s$|num|no\.|count|#|qty|^n[._ ]", name) is not None
    return counted and column.numeric and not set(column.cells.sample) <= {"0", "1"}


def _outgrows_codes(column: Column) -> bool:
    """Whether a column such as "Failed" holds more and larger numbers than a status would."""
    numbers = {cell for cell in column.known if cell.isdecimal()}
    return column.says("failed") and len(numbers - {*"012345", "9", "99"}) > 1


def _counts_rows(column: Column) -> bool:
    """Whether it is such as n_events, and counts the units of every row, censored ones too."""
    plural = _is_tally(column) and column.name.isalpha() and not is_coded(column)
    whole = column.numeric and "0" not in column.cells.sample and not column.has_gaps
    return (plural or names_number(column.name)) and whole


def _is_count(column: Column) -> bool:
    """Whether a column such as n or Number surely counts units, and does not number them."""
    cells, name = column.cells.sample, column.name.lower()
    if name == "n" and len(set(cells)) < len(cells):
        return True
    numbers = [int(cell) for cell in cells if cell.isdecimal() and len(cell) < 16]
    if len(numbers) < max(len(cells), 3) or min(numbers) != 1 or numbers == sorted(numbers):
        return False
    return numbers.count(1) > 1 or (
        max(numbers) > len(numbers) and name[:2] not in ("no", "nr", "nu")
    )


def _mostly_outcomes(column: Column) -> bool:
    """Whether the values alone show a status, as F and S do. F and M do not, nor A, B and C."""
    if column.values is None or column.cells.has_blanks or column.meaning == "comment":
        return False
    if column.name:
        return len(column.values) > 1 and names_kinds(column.values)
    sample = column.cells.sample
    return sum(map(names_outcome, sample)) >= 0.8 * len(sample)
