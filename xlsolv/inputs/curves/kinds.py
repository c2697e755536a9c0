"""What a curve's headers and titles say that its rates are."""

import re
from collections.abc import Sequence
from math import inf

from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.spelling import keys, phrases, saying, words
from xlsolv.spreadsheet.cells import shown

RATE_WORDS = keys(
    "rate rates spot zero zc yield yields taux zins zinssatz zinsen kassazins rendite tasa tasso"
)
_BARE = RATE_WORDS | keys("annual annuel interest coupon in en percent bp bps decimal p a pa d intérêt value")
SPOT = phrases(
    r"(?<!not )spot(?! start)",
    r"zeros?\b",
    r"zc\b",
    "zerocoupon",
    "kassa",
    "nullkupon",
    "zerobond",
    "discount rate",
)
SWAPS = phrases(
    r"swaps?\b|irs\b", "swap(satz|kurve|zins|rate)", r"par (yield|rate|curve|swap|coupon)", r"au pair\b"
)
NO_SPOT_RATES = phrases(
    SWAPS.pattern,
    r"forwards?\b|fwd\b|terminzins|taux a terme",
    r"par( percent)?$|pari ?rendite|kuponanleihe|yields? to maturity|ytm\b|redemption yield|constant maturit|"
    r"umlauf\w*rendite",
    r"discount(?! (rate|curve))|dfs?\b|deflat(o|eu)r|facteurs? d actualisation|diskont\w*faktor|"
    r"abzins\w*faktor",
    r"(bond|coupon|zc) prices?",
)
NO_INTEREST = phrases(
    r"(factor|facteur|price|prix|spread|weight|poids|gewicht)s?\b",
    "lapse|surrender|rachat|storno|mortality|inflation|credited",
)
_COMPOUNDED = r"(compound|capitalis|compos|verzins|zinseszins|convertible)"
_TWICE = r"(semi ?annual|semestriel|halbjahrlich|half ?yearly|twice a year)\w*"
_CONTINUOUS = r"(continuous|continu(e|s|es)?\b|stetig|kontinuierlich)\w*"
_A_RATE = r"(rates?|spots?|zeros?|yields?|curves?|interest|taux|courbe|\w*zins\w*|rendite\w*|percent)"
_PERIODS = (
    (
        inf,
        rf"{_CONTINUOUS}|cont comp|(rates?|spot|zero) cont$|log (spot|"
        r"zero|rate|yield)|force of interest|zinsintensitat",
    ),
    (
        2,
        rf"bond equivalent|{_TWICE} ({_COMPOUNDED}|spot|zero|rate|percent)|{_COMPOUNDED}\w* {_TWICE}|"
        rf"{_TWICE}$",
    ),
    (4, rf"(quarterly|vierteljahrlich\w*) {_COMPOUNDED}|{_COMPOUNDED}\w* (quarterly|trimestriel)"),
    (365, rf"(daily|taglich\w*) {_COMPOUNDED}|{_COMPOUNDED}\w* (daily|quotidien|journali)"),
    (12, rf"(monthly|monatlich\w*) {_COMPOUNDED}|{_COMPOUNDED}\w* (monthly|mensuel)"),
    (
        1,
        rf"(?<!semi )(annual\w*|jahrlich\w*) {_COMPOUNDED}|{_COMPOUNDED}\w* (annual|annuel)|effective|"
        r"actuariel",
    ),
)
_COMPOUNDING = {periods: phrases(pattern) for periods, pattern in _PERIODS}
OF_A_CURVE = phrases(SPOT.pattern, "curve|courbe|zins(struktur|kurve)|term structure")
_NOT_ANNUAL = [pattern for periods, pattern in _PERIODS if periods != 1]
NO_ANNUAL_SWAPS = phrases(SPOT.pattern, r"forwards?\b", f"{_TWICE} fixed", *_NOT_ANNUAL)
NO_ANNUAL_SPOT_RATES = phrases(NO_SPOT_RATES.pattern, *_NOT_ANNUAL)
"""For the `other_kinds` of a table's column of rates."""
_FIRST_OTHER = re.compile(rf"^(?:(?!{SPOT.pattern}).)*(?:{NO_SPOT_RATES.pattern})")
_ANNUAL = phrases(r"(?<!semi )annual|annuel|jahrlich")
_IN_PASSING = phrases(_CONTINUOUS)
_DENIED = phrases(rf"(not|non|nicht|pas|from|aus) {_CONTINUOUS}")
_PLAINLY = phrases(rf"{_CONTINUOUS} {_COMPOUNDED}|{_COMPOUNDED}\w* (is |en )?{_CONTINUOUS}")
_OF_THE_RATES = phrases(rf"{_CONTINUOUS}( {_A_RATE}|$)|{_A_RATE} (\w+ ){{0,2}}{_CONTINUOUS}(?! basis)")
_DOUBTFUL = phrases(
    r"real (spot|zero|rate|yield|interest)|taux reels?\b|realzins|inflation|simple (interest|rate)|ois rates?"
)
COMPOUNDING_NAMES = {
    inf: "continuous",
    2: "half-yearly",
    4: "quarterly",
    12: "monthly",
    365: "daily",
    1: "annual",
}
_REMEDY = 'Give annual spot rates, headed "spot rate"'


def is_bare(header: str) -> bool:
    """Whether it says no more than "rate" and a unit."""
    return set(words(header)) <= _BARE


def _periods_in(texts: Sequence[str]) -> list[float]:
    return [periods for periods, pattern in _COMPOUNDING.items() if saying(pattern, texts)]


def is_annual(header: str) -> bool:
    return _periods_in([header]) in ([], [1])


def _only_mentions(title: str) -> bool:
    """Whether it has the word continuous, but may not mean these rates."""
    if not saying(_IN_PASSING, [title]) or saying(_DENIED, [title]):
        return bool(saying(_DENIED, [title]))
    return not saying(_PLAINLY, [title]) and bool(
        saying(_ANNUAL, [title]) or not saying(_OF_THE_RATES, [title])
    )


def compounding(name: str, header: str, titles: Sequence[str]) -> float:
    """How often a year the rates compound. The header speaks before the titles and notes."""
    doubtful = [title for title in titles if _only_mentions(title)]
    titles = [_IN_PASSING.sub("", " ".join(words(title))) if title in doubtful else title for title in titles]
    if doubtful and not (_periods_in([header, *titles]) or saying(_ANNUAL, [header])):
        warn(
            f"{name} says {shown(doubtful[0])}, but its rates were read as annual. If they are continuous, "
            'head them "spot rate (continuous)".'
        )
    own = _periods_in([header]) or [1.0] * bool(saying(_ANNUAL, [header]) and len(_periods_in(titles)) > 1)
    first, *others = own or _periods_in(titles) or [1.0]
    if others:
        raise InputError(
            f"{name} speaks of both {COMPOUNDING_NAMES[first]} and {COMPOUNDING_NAMES[others[0]]} "
            'compounding. Say which in the header, as in "spot rate (continuous)" or "spot rate (annual)".'
        )
    return first


def require_spot(name: str, header: str, titles: Sequence[str], notes: Sequence[str]) -> None:
    """A title may say where spot rates come from, as in "Zero-coupon curve from swaps". Notes only warn."""
    if saying(SPOT, [header, *titles]) is None:
        if (other := saying(NO_SPOT_RATES, titles)) is not None:
            raise InputError(
                f"{name} has the title {shown(other)}. {_REMEDY}; par, swap and forward rates can't be read "
                "as a curve. CURVE_FROM_SWAPS turns par or swap rates into spot rates."
            )
        if (other := saying(NO_SPOT_RATES, notes)) is not None:
            warn(f"{shown(other)} suggests that {name} holds no spot rates, but it was read so. {_REMEDY}.")
    elif not saying(SPOT, [header]) and (other := saying(_FIRST_OTHER, titles)) is not None:
        warn(f"{name} has the title {shown(other)}, and was read as spot rates. If they are, head them so.")
    if (other := saying(_DOUBTFUL, [header, *titles])) is not None:
        warn(
            f"{name} says {shown(other)}, but was read as nominal spot rates. Check that it is the curve "
            "meant."
        )
