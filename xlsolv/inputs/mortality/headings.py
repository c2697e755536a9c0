"""What the headers of a mortality table say."""

import re
from collections.abc import Iterable, Sequence
from typing import Literal

from xlsolv.inputs.columns import BIRTH_YEAR, ELAPSED, ENTRY_AGE, SEX, Column
from xlsolv.inputs.mortality import titles
from xlsolv.inputs.mortality.ages import AGE_WORDS
from xlsolv.inputs.mortality.entries import BOTH, ULTIMATE, Measure
from xlsolv.inputs.mortality.labels import BY_ATTAINED_AGE, BY_ENTRY_AGE
from xlsolv.inputs.spelling import as_text, key, keys, saying, sex_named_in, sex_of, words
from xlsolv.spreadsheet.cells import Cell

Role = Literal["sex", "birth_year", "calendar_year", "year", "years_since_entry", "source"]


def _names(column: Column) -> frozenset[str]:
    return frozenset(map(key, [column.label.name, *(name for name, by in column.aliases.items() if by == 1)]))


_ATTAINED = keys("attained_age age_attained âge_atteint erreichtes_alter")
_ENTRY = _names(ENTRY_AGE) | keys("select_age age_at_selection selection_age")
_AGE = AGE_WORDS | keys(
    "x x_y age_x alter_x age_years age_in_years exact_age âge_exact âge_révolu vollendetes_alter"
)
_ROLES: dict[Role, frozenset[str]] = {
    "sex": _names(SEX),
    "birth_year": _names(BIRTH_YEAR) | keys("cohort cohorte kohorte geburtsjahrgang geboortejaar"),
    "calendar_year": keys("calendar_year period année_calendaire kalenderjahr"),
    "year": keys("year years année jahr año anno jaar år time_period"),
    "years_since_entry": _names(ELAPSED) | keys("policy_year durée dauer select_year"),
    "source": keys("source"),
}
_DEATH_RATES = keys(
    "mortality mortalité sterblichkeit sterbewahrscheinlichkeit sterbewahrscheinlichkeiten quotient "
    "quotients dying probdeath sterftekans sterftekansen"
)
_SURVIVORS = keys("survivors surviving survivants überlebende lebende lives")
_OTHER_FUNCTIONS = keys(
    "mu mux μ μx force hazard deaths exposure exposures expectancy survival survie factor faktor lived "
    "gestorbene durchlebte lifexp probsurv pylived totpylived numberdying"
)
_SYMBOLS: dict[str, Measure | Literal["other"]] = {"q": "qx", "l": "lx", "m": "mx"}
_SYMBOLS |= dict.fromkeys("pdetanc", "other")
_SYMBOL = re.compile(r"(?<![a-z])([a-z]) ?([xy])(?=[mfhw]?(?![a-z]))")
_BOTH_SEXES = keys(
    "unisex unisexe total totals totale totaal both bothsexes all persons combined ensemble lesdeuxsexes "
    "mixte gesamt insgesamt zusammen beide"
)
_NEGATIONS = keys("non not no nicht sans ohne without")
_BARE = keys(
    "q l x y qx qy lx ly qxm qxf qxh qxw in en per pour pro mille cent percent permille promille 1000 100000 "
    "g gen generation cohort jahrgang year"
)
_SCALE = r"(1(?:[ ,.']?0){3,6})(?![ ,.']?\d)"
_PER = re.compile(rf"(?:\b(?:per|pour|pro|je|q?x)|[×*/])\s*{_SCALE}|(?<![\d,.]){_SCALE}\s*[*×·x]?\s*\(?q")
_PER_MILLE = re.compile(r"‰|\b(per|pour|pro)[ -]?(mill?e?\b|thousand|tausend)|[0o]/[0o]{2}\b")
_PER_CENT = re.compile(r"(?<![\d\s])\s*(%|\b(per ?cent|pour ?cent|prozent)\b)")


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


def _spelt(text: str) -> str:
    """Its words, also those run together as in qxFemale or Männertafel."""
    apart = re.sub(r"(?<=[a-z]{2})(?=[A-Z])|(?<![A-Za-z])n(?=[qlmLdpa]x\b)", " ", text[:1000])
    return re.sub(r"\b(manner|fraun)(?=[a-z]{4})", r"\1 ", " ".join(words(apart)))


def tokens(text: str) -> list[str]:
    """Words and numbers apart, but a negation with its word, so that non-smoker isn't smoker."""
    found = re.findall(r"\d+|[^\d ]+", _spelt(text))
    joined = [a + b if a in _NEGATIONS else b for a, b in zip(["", *found], found, strict=False)]
    return [token for token in joined if token not in _NEGATIONS or token == joined[-1]]


def _symbols(text: str) -> list[tuple[str, str]]:
    """Each function's letter and life, as in qx, q(x), 1000qx, qy2010 or a q alone."""
    spelt = _spelt(text)
    found = [(letter, life) for letter, life in _SYMBOL.findall(spelt) if letter in _SYMBOLS]
    found = [(letter, life) for letter, life in found if life == "x" or letter in "qlmpde"]
    alone = [
        word for word in tokens(text) if word in ("q", "l") or (word == spelt and word in ("p", "d", "e"))
    ]
    return found or [(letter, "") for letter in alone]


def symbol_in(text: str) -> str | None:
    letters = [letter for letter, _ in _symbols(text)]
    return next((letter for letter in (*"qlm", *letters) if letter in letters), None)


def life_in(texts: Iterable[str]) -> str:
    return next((life for text in texts for _, life in _symbols(text)), "")


def is_person_years(text: str) -> bool:
    """Lx, which is lx only where the table has nothing else."""
    return bool(re.search(r"(?<![A-Za-z])(n?L[ _(]?[xy]|LL[xX])(?![a-z])", text))


def measure_in(text: str) -> Measure | Literal["other"] | None:
    found = set(words(text))
    if {letter for letter, _ in _symbols(text)} >= {"q", "l"}:
        return None
    if (symbol := symbol_in(text)) is not None:
        return _SYMBOLS[symbol]
    if saying(titles.CENTRAL, [text]):
        return "mx"
    is_count = "number" in found and "dying" in found
    if found & _OTHER_FUNCTIONS or is_count or saying(titles.OTHER_FUNCTION, [text]):
        return "other"
    is_q = bool(found & _DEATH_RATES or ("death" in found and saying(titles.CHANCES, [text])))
    is_l = bool(found & (_SURVIVORS - {"lives"}) or {"number", "lives"} <= found)
    return None if is_q == is_l else "qx" if is_q else "lx"


def is_bare(text: str) -> bool:
    """Whether a header says no more than qx or lx, a unit and a sex."""
    return all(token in _BARE or sex_meant(token) is not None for token in tokens(text))


def sex_meant(word: str) -> int | None:
    return BOTH if key(word) in _BOTH_SEXES else sex_named_in(word)


def sex_in(texts: Iterable[str]) -> int | None:
    """That of the first of a table's titles to name one. The m of m(x) is no man."""
    for text in texts:
        spelt = re.sub(r"\b[ql][xy] ?(?=[mfhw]\b)|\bm x\b", "", _spelt(text))
        if "blend" in spelt:
            return BOTH
        if (sex := sex_named_in(spelt)) is not None:
            return sex
        if key(re.sub(_SYMBOL, "", spelt)) in _BOTH_SEXES or "unisex" in spelt or "both sexes" in spelt:
            return BOTH
    return None


def sex_of_row(cell: Cell) -> int | None:
    return BOTH if key(cell) in _BOTH_SEXES | {"u"} else sex_of(cell)


def divisor_in(text: str) -> float | None:
    """1,000 for a header that says per mille, and so on."""
    text = text[:300].casefold().replace("_", " ")
    if scale := _PER.search(text):
        return float(re.sub(r"\D", "", scale[1] or scale[2]))
    return 1000.0 if _PER_MILLE.search(text) else 100.0 if _PER_CENT.search(text) else None


def year_in(header: Cell) -> tuple[float | None, str]:
    """The one year in a header such as 1950, 1950+, gen1950 or qy 1950, and the rest of it."""
    parts = tokens(as_text(header).removesuffix(".0"))
    found = [part for part in parts if re.fullmatch(r"(1[6-9]|2[0-3])\d\d", part)]
    return (float(found[0]), " ".join(p for p in parts if p != found[0])) if len(found) == 1 else (None, "")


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
