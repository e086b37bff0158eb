"""What the name of a column says that it holds."""

import re
import tomllib
import unicodedata
from functools import lru_cache
from importlib.resources import files
from typing import Literal

Meaning = Literal[
    "time", "censored_time", "event", "censored", "censoring", "count", "perhaps_count",
    "entry", "lower", "upper", "start", "stop", "date", "id", "comment", "derived",
]  # fmt: skip


def words_of(text: str) -> list[str]:
    """A name's words, in lower case without accents. It splits TimeToFailure and time_2 too."""
    return [*_words(text[:200])]


@lru_cache(4096)
def _words(text: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text)
    letters = unicodedata.normalize("NFKD", spaced.casefold())
    return re.findall(r"[^\W\d_]+", "".join(c for c in letters if not unicodedata.combining(c)))


def _vocabulary(text: str) -> frozenset[str]:
    return frozenset(" ".join(words_of(word)) or word for word in text.split())


_WORDS = tomllib.loads(files(__package__).joinpath("words.toml").read_text("utf-8"))
HEADERS = {name: _vocabulary(text) for name, text in _WORDS["headers"].items()}
CELLS = {name: _vocabulary(text) for name, text in _WORDS["cells"].items()}
REMARKS: dict[str, list[str]] = _WORDS["remarks"]
UNITS = {word: text.split()[0] for text in _WORDS["units"] for word in _vocabulary(text)}
FAILED, CENSORED = HEADERS["failed"], HEADERS["censored"]
_TIME = HEADERS["time"] | {word for word in UNITS if len(word) > 2 and word != "min"}
_FILLERS = _TIME | HEADERS["fillers"]
_NUMBER, _COUNT, _THING = HEADERS["number"], HEADERS["count"], HEADERS["thing"]
_THINGS = {"state", "group", "observations", *(f"{thing}s" for thing in _THING - {"test"})}
_COUNTED = (
    _THINGS | FAILED | CENSORED | HEADERS["censoring"] | {"of", "de", "der", "right", "f", "s"}
)
_INITIAL = re.compile(r"(?:n|no|num|qty|count)?([fdsc])(?:n|qty|count)?")
_BRACKETED = re.compile(r"[(\[][^()\[\]]*[)\]]")


@lru_cache(4096)
def _meaning(name: str) -> Meaning | None:
    ordered = words_of(_BRACKETED.sub(" ", name)) or words_of(name)
    words = set(ordered)
    if not words:
        return "id" if name == "#" else None
    # In "Failure (F) or suspension (S)", the S is not seconds.
    measured = "(f)" not in name.lower() and _unit_in_brackets(name) is not None
    timed = bool(words & _TIME) or words <= HEADERS["time_alone"] or measured
    # A letter may say which sample is counted, as in "Qty B".
    counts = {word for word in words if word[1:]} <= _COUNT | _THING | _THINGS | _NUMBER | {"of"}
    if (
        (counts and words & _COUNT and not timed) or " ".join(ordered) in _COUNT
    ) and "hz" not in name.lower():
        return "count"
    for meaning in ("date", "comment", "derived", "entry"):
        if words & HEADERS[meaning]:
            return None if meaning == "entry" and names_cutoff(name) else meaning
    rest = words - _FILLERS
    for end in ("lower", "upper", "start", "stop"):
        if rest and (rest <= HEADERS[end] or (end == "stop" and rest == {"to"})):
            return end
    if timed and ordered[-1] not in HEADERS["status"] | {"unit", "units", "id"}:
        alone = words & (CENSORED | HEADERS["censoring"]) and not words & FAILED
        return "censored_time" if alone else "time"
    return _status_or_count(ordered, name)


def _status_or_count(ordered: list[str], name: str) -> Meaning | None:
    words = set(ordered)
    numbered = words & _THING and words <= _THING | _NUMBER
    if words & HEADERS["id"] or numbered or ordered == ["s", "n"]:
        return "id"
    failed, censored = words & FAILED, words & CENSORED
    if words & {"mode", "cause", "reason"}:
        return None
    both = failed and (censored or words & {"pass", "passed"})
    unsure = failed and re.match("no[ _](?!of)", name.lower())  # a denial, or a number
    if words & HEADERS["censoring"] or both or unsure or ordered in (["c"], ["cen"]):
        return "censoring"
    if failed or censored:
        if words & {"left", "interval"}:
            return "censoring"
        return "event" if bool(failed) != bool(words & HEADERS["negation"]) else "censored"
    if words & _NUMBER and words & _THINGS:
        return "count"
    if words & HEADERS["status"] or words - {"or"} in ({"f", "s"}, {"f", "c"}, {"delta"}):
        return "event"
    vague = words - {"case"} <= _NUMBER | HEADERS["perhaps_count"]
    return "perhaps_count" if vague or ordered[-1] in ("qty", "quantity") else None


def meaning_of(name: str) -> Meaning | None:
    return _meaning(name[:200])


def has_word(name: str, kind: str) -> bool:
    """Whether a name has a word from that list of `words.toml`."""
    return not HEADERS[kind].isdisjoint(words_of(name))


def names_number(name: str) -> bool:
    """Whether a name only says how many, as "Qty" and "Number of failures" do."""
    words, number = set(words_of(name)), _NUMBER | _COUNT
    return bool(words & number or "#" in name) and words <= number | _COUNTED


def initial_of(name: str) -> str:
    """The letter of a name such as F, nS or "Qty C", where it may stand for failed or censored."""
    initial = _INITIAL.fullmatch("".join(words_of(name)))
    return initial[1] if initial else ""


def names_mode(name: str) -> bool:
    """Whether a name means how units failed: "Cause of death" does, "Test mode" does not."""
    words = set(words_of(_BRACKETED.sub(" ", name[:200])))
    cause, kind = HEADERS["cause"], HEADERS["kind"]
    is_said = words & cause or (words & kind and words & FAILED)
    return bool(is_said) and words <= cause | kind | FAILED | HEADERS["about_cause"]


def names_cutoff(name: str) -> bool:
    """Whether a name means right truncation: "Cutoff (h)" does, "Cutoff voltage" does not."""
    words = set(words_of(_BRACKETED.sub(" ", name[:200]))) - _FILLERS
    is_right = "right" in words and any(word.startswith("trunc") for word in words)
    return is_right or words in ({"cutoff"}, {"cut", "off"})


def is_only_time(name: str) -> bool:
    """Whether a name means only a time: "Hours to failure" does, "Pump life test" does not."""
    return meaning_of(name) == "time" and set(words_of(name)) <= _FILLERS | FAILED | {"to"}


def bracketed(name: str) -> list[str]:
    return _BRACKETED.findall(name[:200])


def unit_of(name: str) -> str | None:
    """The unit of time in a name such as "Time to failure (h)", "Hours" or "life_km"."""
    if unit := _unit_in_brackets(name):
        return unit
    inside = [text[1:-1].strip() for text in bracketed(name)]
    # Such as "1000 h", which is not hours.
    scaled = [text for text in inside if re.match(r"[\d×x^* ,.]+[^\W\d]+$|\w+ of \w+$", text)]
    if scaled := [text for text in scaled if UNITS.keys() & set(words_of(text))]:
        return scaled[0][:50]
    words = words_of(name)
    if re.search(r"\d{3}|\^|thousand|million|kilo ", name.lower()):
        return None
    named = [UNITS[word] for word in words if word in UNITS and (word[1:] or word == words[-1])]
    return named[-1] if named and words != ["y"] else None


def _unit_in_brackets(name: str) -> str | None:
    for text in bracketed(name):
        words = [word for word in words_of(text) if word != "in"]
        if len(words) == 1 and words[0] in UNITS and not re.search(r"\d", text):
            plural = re.search(r"\w\(s\)", name) and "time" not in name.lower()  # as Failure(s)
            return None if plural else UNITS[words[0]]
    return None
