"""What the headers of a mortality table say."""

import re
from collections.abc import Sequence
from typing import Literal

from xlsolv.inputs.columns import BIRTH_YEAR, ELAPSED, ENTRY_AGE, SEX, Column
from xlsolv.inputs.mortality.entries import ULTIMATE, Measure
from xlsolv.inputs.mortality.labels import BY_ATTAINED_AGE, BY_ENTRY_AGE
from xlsolv.inputs.spelling import as_text, key, keys, words
from xlsolv.spreadsheet.cells import Cell

Role = Literal["sex", "birth_year", "calendar_year", "year", "years_since_entry", "source"]


def _names(column: Column) -> frozenset[str]:
    return frozenset(map(key, [column.label.name, *(name for name, by in column.aliases.items() if by == 1)]))


_ATTAINED = keys("attained_age age_attained âge_atteint erreichtes_alter")
_ENTRY = _names(ENTRY_AGE) | keys("select_age age_at_selection selection_age")
_AGE = keys("age ages alter x age_x alter_x age_years age_in_years exact_age")
_ROLES: dict[Role, frozenset[str]] = {
    "sex": _names(SEX),
    "birth_year": _names(BIRTH_YEAR) | keys("cohort cohorte kohorte"),
    "calendar_year": keys("calendar_year period année_calendaire kalenderjahr"),
    "year": keys("year année jahr"),
    "years_since_entry": _names(ELAPSED) | keys("policy_year durée dauer select_year"),
    "source": keys("source"),
}
_DEATH_RATES = keys(
    "q qx qy mortality mortalité sterblichkeit sterbewahrscheinlichkeit sterbewahrscheinlichkeiten quotient"
)
_SURVIVORS = keys("l lx ly survivors survivants überlebende lebende")
_OTHER_FUNCTIONS = keys(
    "p px mx mu mux μ μx force hazard central d dx e ex tx ax nx cx deaths exposure exposures expectancy "
    "survival survie factor faktor"
)
_SCALE = r"(1(?:[ ,.']?0){3,6})(?![ ,.']?\d)"
_PER = re.compile(rf"(?:\b(?:per|pour|pro|je|q?x)|[×*/])\s*{_SCALE}|(?<![\d,.]){_SCALE}\s*[*×·x]?\s*\(?q")
_PER_MILLE = re.compile(r"‰|\b(per|pour|pro)[ -]?(mill?e?\b|thousand|tausend)|[0o]/[0o]{2}\b")
_PER_CENT = re.compile(r"(?<![\d\s])\s*%|\b(per ?cent|pour ?cent|prozent)\b")


def age_kind(cell: Cell) -> str | None:
    """ "" for a header of ages that doesn't say which they are; None for any other header."""
    if not isinstance(cell, str):
        return None
    name = key(re.split(r"[\\/(]", cell)[0])
    if name in _ENTRY or cell.strip() == "[x]":
        return BY_ENTRY_AGE
    return BY_ATTAINED_AGE if name in _ATTAINED else "" if name in _AGE else None


def role_of(cell: Cell) -> Role | None:
    return next((role for role, names in _ROLES.items() if key(cell) in names), None)


def measure_in(text: str) -> Measure | Literal["other"] | None:
    found = {re.sub(r"^\d+(?=[ql]x?$)|(?<=[ql]x)(\d+|[mfhw])$", "", word) for word in words(text)}
    if not found.isdisjoint(_OTHER_FUNCTIONS) and found.isdisjoint(keys("q qx lx")):
        return "other"
    is_q = not found.isdisjoint(_DEATH_RATES) or {"death", "probability"} <= found
    is_l = not found.isdisjoint(_SURVIVORS)
    return None if is_q == is_l else "qx" if is_q else "lx"


def divisor_in(text: str) -> float | None:
    """1,000 for a header that says per mille, and so on."""
    text = text[:300].casefold().replace("_", " ")
    if scale := _PER.search(text):
        return float(re.sub(r"\D", "", scale[1] or scale[2]))
    return 1000.0 if _PER_MILLE.search(text) else 100.0 if _PER_CENT.search(text) else None


def years_across(headers: Sequence[Cell]) -> list[float | None]:
    """The year that heads each column, as 1950, 1950+ or gen1950."""
    pattern = re.compile(r"(?:g|gen|generation|cohort|jahrgang|[lq]x?|x|year)?((?:1[6-9]|2[0-3])\d\d)")
    return [
        float(found[1]) if (found := pattern.fullmatch(key(as_text(cell).removesuffix(".0")))) else None
        for cell in headers
    ]


def durations_across(headers: Sequence[Cell]) -> tuple[list[float | None], str]:
    """The years since entry that head each column, and which ages the notation implies, if it does."""
    texts = [re.sub(r"[\s_{}()]", "", as_text(cell).casefold().replace("−", "-"))[:60] for cell in headers]
    is_notation = any("[x" in text for text in texts)
    durations, ages = list[float | None](), ""
    for text in texts:
        duration = None
        if found := re.fullmatch(
            r"(?:durations?|dur|durée|dauer|policyyear|year|jahr)?(\d\d?)(?:\.0)?(\+|andover)?", text
        ):
            duration = float(found[1])
        elif found := re.fullmatch(r"[ql]\[x(-\d\d?)?\](?:\+(\d\d?))?", text):
            duration = float(found[2] or 0)
            ages = ages if not found[2] else BY_ATTAINED_AGE if found[1] else BY_ENTRY_AGE
        elif is_notation and (found := re.fullmatch(r"[ql]x(\+\d\d?)?", text)):
            duration, ages = ULTIMATE, BY_ENTRY_AGE if found[1] else ages or BY_ATTAINED_AGE
        elif key(text) in keys("ult ultimate ultime"):
            duration = ULTIMATE
        elif key(text) == "select":
            duration = 0.0
        durations.append(duration)
    return durations, ages
