"""Which rows of a status column are failures."""

import re
from collections import Counter
from collections.abc import Mapping

import numpy as np

from lifemath.arrays import Mask
from lifemath.errors import quote
from service.files.column import Column
from service.files.findings import FileError, Findings, listed
from service.files.names import CENSORED, FAILED, meaning_of, vocabulary, words_of
from service.files.spelling import MISSING

BLANK = "(blank)"

# These answer the column's name, so under "censored" they mean the opposite.
_YES = vocabulary("true t yes y wahr ja vrai oui verdadero sí sim vero да") | {"1"}
_NO = vocabulary("false no n falsch nein faux non falso não нет") | {"0"}
# These mean the same under any name.
_FAILED = FAILED | {"f", "exact", "complete"}
_CENSORED = CENSORED | vocabulary("s c suspend censor cens ok pass passed active operating") | {
    "+", "right censored", "still running", "still working", "in service", "not failed",
    "no failure", "run out",
}  # fmt: skip
_OTHER_KINDS = {"l", "i", "left", "interval", "left censored", "interval censored"}
_LEGEND = re.compile(r"(\w+)\s*(?:=|:|\bif\b|\bfor\b|\bmeans\b)\s*(\w+(?:[ -][^\W\d]{3,})?)")
_MOST_VALUES = 100


def spelled(cell: str) -> str:
    """One spelling for F and f, or for 1 and 1.0."""
    if number := re.fullmatch(r"(-?\d+)(?:[.,]0*)?", cell):
        return number[1]
    if not cell or re.search(r"[\d?]", cell):
        return cell.casefold() or BLANK
    return " ".join(words_of(cell)) or cell


def is_status_word(cell: str) -> bool:
    word = spelled(cell)
    return word in _YES or word in _NO or is_verdict(cell)


def is_verdict(cell: str) -> bool:
    """Whether it says failed or censored by itself."""
    word = spelled(cell)
    return word in _FAILED or word in _CENSORED


def read_status(column: Column, failure: str | None, preamble: str, findings: Findings) -> Mask:
    """True for a failure."""
    cells = column.values or frozenset(column.cells.all())
    if len(cells) > _MOST_VALUES:
        raise FileError(
            f"There are {len(cells):,} different values in {column}, too many for a status.",
            ignore=[column.key],
        )
    words = {cell: spelled(cell) for cell in sorted(cells)}
    for cell, word in words.items():
        if word in _OTHER_KINDS and (len(word) > 1 or failure is None):
            reason = "but left- and interval-censored units need columns named lower and upper."
            raise column.bad(column.cells.all().index(cell), reason)
    if failure is None:
        failed = _understood(column, words, preamble)
    else:
        failed = _as_told(column, words, failure, findings)
    said = {
        meaning: listed(
            [quote(cell) if cell else "a blank" for cell in words if failed[cell] == is_so]
        )
        for meaning, is_so in (("a failure", True), ("censored", False))
    }
    meanings = "; ".join(f"{meaning}: {values}" for meaning, values in said.items() if values)
    findings.notes.append(f"In {column}, read as {meanings}.")
    if all(len(cell.encode()) == 1 for cell in words):
        codes = [ord(cell) for cell in words if failed[cell]]
        return np.isin(column.cells.codes[::2], codes)
    return np.fromiter(map(failed.__getitem__, column.cells.all()), bool, len(column.rows))


def _as_told(
    column: Column, words: Mapping[str, str], failure: str, findings: Findings
) -> dict[str, bool]:
    told = {v if v == BLANK else spelled(v) for v in map(str.strip, failure.split(","))}
    if absent := told - set(words.values()):
        raise FileError(f"No cell of {column} holds {quote(min(absent))}.", failure=_offers(words))
    others = set(words.values()) - told
    if len(others) > 1:
        for cell, word in words.items():
            if cell.lower() in MISSING and word in others:
                raise column.bad(column.cells.all().index(cell), "but needs a status.")
        shown = listed([quote(word) for word in sorted(others)])
        findings.warnings.append(f"In {column}, {shown} were all read as censored.")
    return {cell: word in told for cell, word in words.items()}


def _understood(column: Column, words: Mapping[str, str], preamble: str) -> dict[str, bool]:
    present = set(words.values())
    meaning = meaning_of(column.name)
    if not column.name and re.search("cens|susp", preamble.lower()):
        meaning = "censoring"
    known = dict.fromkeys(_FAILED, True) | dict.fromkeys(_CENSORED, False)
    answers = present & (_YES | _NO)
    if "t" in present:
        del known["f"]
        answers |= present & {"f"}
    # S and N are yes and no in Spanish and Portuguese, and Y and N do not go with F or C.
    clear = not (answers - {"0", "1"} and present & known.keys())
    if meaning != "censoring" and clear:
        known |= {word: (word in _YES) != (meaning == "censored") for word in answers}
    legend = _legend(column.name) or _legend(preamble)
    if legend.keys() & present:
        rest = present - legend.keys() - (known.keys() - answers)
        if len(set(legend.values())) == 1 == len(rest) and rest <= answers | {"2"}:
            legend[rest.pop()] = not any(legend.values())
        known = {word: value for word, value in known.items() if word not in answers} | legend
    unknown = present - known.keys()
    if not unknown:
        return {cell: known[word] for cell, word in words.items()}
    cells = column.cells.all()
    tally = Counter(map(words.__getitem__, cells))
    stray = len({known[word] for word in present - unknown}) == 2 or (
        unknown.isdisjoint({"2", BLANK}) and 5 * sum(map(tally.__getitem__, unknown)) <= len(cells)
    )
    if stray and not unknown & answers:
        index = next(index for index, cell in enumerate(cells) if words[cell] in unknown)
        failures = sorted(word for word in present if known.get(word))
        offers = [] if BLANK in unknown else [failures, [*failures, *sorted(unknown)]]
        reason = "but needs to say whether the unit failed or was censored."
        raise column.bad(index, reason, failure=[",".join(offer) for offer in offers if offer])
    raise FileError(
        f"The values of {column} are {listed([quote(offer) for offer in _offers(words)])}. "
        "Say which means a failure.",
        failure=_offers(words),
        ignore=[column.key],
    )


def _offers(words: Mapping[str, str]) -> list[str]:
    offers = {word: cell if cell and "," not in cell else word for cell, word in words.items()}
    return [offer[:100] for offer in offers.values()]


def _legend(text: str) -> dict[str, bool]:
    """What "Status (1 = censored)" or "failed: 0" says."""
    legend = {}
    for left, right in _LEGEND.findall(text[:2000]):
        for code, word in ((left, right), (right.split()[0], left)):
            said = next((w for w in (word, word.split()[0]) if len(w) > 1 and is_verdict(w)), None)
            if said and len(code) == 1:
                legend[spelled(code)] = spelled(said) in _FAILED
    return legend
