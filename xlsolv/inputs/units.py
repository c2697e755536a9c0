"""Whether a column of rates is in decimals or in per cent."""

import re
from collections.abc import Iterable

from xlsolv.inputs.basis import Basis
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.labels import Label
from xlsolv.inputs.reading import choice, stated
from xlsolv.inputs.spelling import as_text, unit_divisor, words

_DIVISORS = {"decimal": 1.0, "percent": 100.0}
_NAMES = {1.0: "in decimals", 100.0: "in per cent", 1000.0: "per mille", 10_000.0: "in basis points"}
_IN_TITLES = (
    (re.compile(r"(?<![\d ]) (percent|per cent|pour ?cent|prozent|pct|percentages?)\b"), 100.0),
    (re.compile(r"(?<![\d ]) (bps?|basis points|points de base|basispunkten?)\b"), 10_000.0),
    (re.compile(r"\b(in|as) decimals?\b"), 1.0),
)


def unit_label(name: str, what: str) -> Label:
    return choice(name, f"Unit of {what}, if its headers and titles don't say", *_DIVISORS)


def unit_said(header: str, titles: Iterable[str]) -> float | None:
    """The divisor that a header or a title gives. After a number, as in "UFR 3.3%", a sign is no unit."""
    parts = words(header)
    for before, word in zip(("", *parts), parts, strict=False):
        if not before.isdecimal() and (divisor := unit_divisor(word, "share")):
            return divisor
    for text in (header, *titles):
        spelt = " " + " ".join(words(re.sub(r"[(\[,;]", " in ", as_text(text))))
        if found := [divisor for pattern, divisor in _IN_TITLES if pattern.search(spelt)]:
            return found[0]
    return None


def unit_of(basis: Basis, label: Label, header: str, titles: Iterable[str]) -> float | None:
    """The user's word comes first. None if nothing says."""
    given = stated(basis, label.name)
    return unit_said(header, titles) if given is None else _DIVISORS[given]


def unit_name(divisor: float | None) -> str:
    return _NAMES[divisor or 1.0]


def unit_doubt(finding: str, label: Label) -> Doubt:
    return Doubt(finding, label.name, label.options)
