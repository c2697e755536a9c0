"""The ways in which extracts spell a header, a unit, a sex and a number."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from math import isfinite, nan

from xlsolv.core.mortality import FEMALE, MALE
from xlsolv.inputs.numbers import BadValue, to_number
from xlsolv.spreadsheet.cells import Cell

_SIGNS = str.maketrans({"%": " percent ", "‰": " permille ", "€": "eur", "$": "usd", "£": "gbp"})
_MISSING = frozenset({"", "na", "n/a", "n.a.", "<na>", "nan", "nat", "null", "\\n"})
_UMLAUT = re.compile(r"(?<=[aou])e")


def as_text(cell: object) -> str:
    """A cell as its user would type it: 12 for 12.0, and nothing for an empty one."""
    if isinstance(cell, float) and cell.is_integer() and abs(cell) < 1e16:
        return str(int(cell))
    return "" if cell is None else str(cell)


@lru_cache(maxsize=4096)
def _words(text: str) -> tuple[str, ...]:
    letters = unicodedata.normalize("NFKD", text.translate(_SIGNS).casefold())
    bare = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return tuple(re.findall(r"[^\W_]+", _UMLAUT.sub("", bare)))


def words(cell: object) -> tuple[str, ...]:
    """Without case, accents or punctuation. "Prämie", "Praemie" and "PRAMIE" are one word."""
    return _words(as_text(cell)[:1000])


def key(cell: object) -> str:
    """What two spellings of one name have in common."""
    return "".join(words(cell))


def keys(names: str) -> frozenset[str]:
    return frozenset(map(key, names.split()))


def phrases(*alternatives: str) -> re.Pattern[str]:
    """For `saying`. It matches at the start of a word, in text without case, accents or punctuation."""
    return re.compile(rf"\b(?:{'|'.join(alternatives)})")


def saying(pattern: re.Pattern[str], texts: Iterable[object]) -> str | None:
    """The first of the texts that says it."""
    return next((as_text(text) for text in texts if pattern.search(" ".join(words(text)))), None)


_SEX_WORDS = {
    **dict.fromkeys(keys("male males man men homme hommes masculin mann männer männlich"), MALE),
    **dict.fromkeys(keys("female females woman women femme femmes féminin frau frauen weiblich"), FEMALE),
    **dict.fromkeys(keys("masculins hombre hombres varones masculino maschi uomini mannen homens"), MALE),
    **dict.fromkeys(keys("féminins mujer mujeres femenino feminino femmine donne vrouwen mulheres"), FEMALE),
    **dict.fromkeys(keys("herren maschio mænd menn miehet mężczyźni muži"), MALE),
    **dict.fromkeys(keys("damen femmina vrouw kvinnor kvinder kvinner naiset kobiety ženy"), FEMALE),
    **dict.fromkeys(keys("m h"), MALE),
    **dict.fromkeys(keys("f w"), FEMALE),
}
_SEX_CODES = {
    **dict.fromkeys(keys("1 mr monsieur herr masculine"), MALE),
    **dict.fromkeys(keys("2 mrs ms miss mme mlle madame feminine"), FEMALE),
}
_FRENCH_TABLE = re.compile(r"(?<![a-z])tg? ?([hf]) ?(?=\d\d)|tg ?\d\d ?([hf])(?![a-z])")


def sex_of(cell: object) -> int | None:
    """The sex that a cell stands for. 1 and 2 are the codes of ISO 5218."""
    return _SEX_WORDS.get(key(cell), _SEX_CODES.get(key(cell)))


def sex_named_in(title: str) -> int | None:
    """The one sex that a title names, as in "qx male" or "TGF05"."""
    said = [word for word in words(title) if word in _SEX_WORDS]
    named = {_SEX_WORDS[word] for word in [word for word in said if len(word) > 1] or said}
    named |= {_SEX_WORDS["".join(letters)] for letters in _FRENCH_TABLE.findall(" ".join(words(title)))}
    return named.pop() if len(named) == 1 else None


_CURRENCIES = "eur euro euros usd gbp chf cad nok sek dkk"
_THOUSANDS = (
    "k 000 000s thousands milliers tsd tausend teur keur kusd kgbp kchf eurk usdk gbpk eur000 usd000 gbp000"
)
_UNITS = {
    "years": {"year years yr yrs y an ans année années jahr jahre jahren": 1.0,
              "month months mth mths mois monat monate monaten": 12.0,
              "day days jours tage tagen": 365.25},
    "money": {f"{_CURRENCIES} pa annual peryear annuel annuelle paran jährlich": 1.0,
              "monthly permonth mensuel mensuelle parmois monatlich": 1 / 12,
              _THOUSANDS: 1e-3,
              "millions mio meur musd mgbp mchf mioeur eurm usdm gbpm chfm": 1e-6},
    "count": {"number lives policies nombre stück": 1.0},
    "share": {"decimal": 1.0, "percent pct prozent pourcent": 100.0, "permille promille": 1000.0,
              "bp bps": 10_000.0},
}  # fmt: skip
_DIVISORS = {
    kind: {name: divisor for names, divisor in units.items() for name in keys(names)}
    for kind, units in _UNITS.items()
}


def unit_divisor(unit: str, kind: str) -> float | None:
    """What values in that unit are divided by to be years, money, a count or a share; None if unknown."""
    known, unit = _DIVISORS.get(kind, {}), key(unit)
    return known.get(unit, known.get(re.sub(r"^(in|en)", "", unit)))


_CURRENCY = re.compile(r"^(?:[€$£]|EUR|USD|GBP|CHF)\s*|\s*(?:[€$£]|EUR|USD|GBP|CHF)$", re.IGNORECASE)
_NUMBER = re.compile(r"([+-]?)\s*([\d.,'’ ]*[\d.,])(?:[eE]([+-]?\d{1,3}))?\s*([%‰]?)", re.ASCII)
_GROUPED = r"(\d*|[1-9]\d{{0,2}}(?:[{0} '’]\d{{3}})+)(?:[{1}](\d*))?"
_WITH_POINT, _WITH_COMMA = re.compile(_GROUPED.format(",", ".")), re.compile(_GROUPED.format(".", ","))


def number_readings(cell: object) -> tuple[float, float]:
    """The cell's number if the decimal mark is a point, and if it is a comma; NaN where it isn't one."""
    if not isinstance(cell, str):
        try:
            return (number := to_number(cell)), number
        except BadValue:
            return nan, nan
    text = unicodedata.normalize("NFKC", cell[:400]).strip(" \t\r\n\0\ufeff\u200b").replace("−", "-")
    if text[:1] + text[-1:] == "()" or text.endswith("-"):  # negative, as ledgers write it
        text = "-" + text.removeprefix("(")[:-1]
    text = "-" + _CURRENCY.sub("", text[1:]) if text.startswith("-") else _CURRENCY.sub("", text)
    found = _NUMBER.fullmatch(text) if len(cell) <= 400 else None
    if found is None:
        return nan, nan
    sign, digits, exponent, share = found.groups()
    power = int(exponent or 0) - {"": 0, "%": 2, "‰": 3}[share]

    def reading(pattern: re.Pattern[str]) -> float:
        parts = pattern.fullmatch(digits)
        if parts is None or not any(parts.groups()) or (exponent and not parts[1].isdigit() and parts[1]):
            return nan
        whole = "".join(filter(str.isdigit, parts[1]))
        number = float(f"{sign}0{whole}.{parts[2] or 0}e{power}")
        return number if isfinite(number) else nan

    return reading(_WITH_POINT), reading(_WITH_COMMA)


def as_code(cell: object) -> str:
    """pandas writes the code 3 as 3.0 if its column has an empty cell."""
    return re.sub(r"^(-?\d+)[.,]0$", r"\1", as_text(cell).strip())


def is_missing(cell: object) -> bool:
    """Empty, or what R, pandas or a database writes for an empty cell. A dash may be a zero, so it isn't."""
    return cell is None or (isinstance(cell, str) and cell.strip().casefold() in _MISSING)


def is_number(cell: object) -> bool:
    return any(map(isfinite, number_readings(cell)))


_TENOR = re.compile(r"\s*(?:([\d.,]+)[\s-]*([^\W\d]+)|(?:[A-Z]*_?([YM]))(\d{1,3}))\.?\s*")
_SHORT_UNITS = {"m": 12.0, "mo": 12.0, "j": 1.0, "a": 1.0, "w": 365.25 / 7, "wk": 365.25 / 7, "d": 365.25}


def tenor(cell: Cell) -> Cell:
    """Years for text such as 10Y, 6 months or Y10; any other cell as it is."""
    found = _TENOR.fullmatch(cell[:40]) if isinstance(cell, str) else None
    if found is None:
        return cell
    number, unit = found[1] or found[4], found[2] or found[3]
    divisor = _SHORT_UNITS.get(key(unit)) or unit_divisor(unit, "years")
    return min(filter(isfinite, number_readings(number)), default=nan) / divisor if divisor else cell
