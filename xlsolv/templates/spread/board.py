"""The spread study's report: its pages, and their figures and sentences from the workings."""

from xlsolv.books.declaring.exhibits import Exhibit
from xlsolv.books.declaring.report import ReportPage, first_page, key_figures
from xlsolv.books.declaring.template import AMOUNT, PERCENT, Field, Figures, Inputs, Results
from xlsolv.books.declaring.wording import Wording, chance, percent
from xlsolv.books.declaring.workings import Workings
from xlsolv.core.limits import MAX_YEARS
from xlsolv.templates.spread.layout import LEVELS, RULE_TITLES

_RULES = tuple(RULE_TITLES.values())
_ANNUAL, _REDUCED = RULE_TITLES["solvency_ii"], RULE_TITLES["reduced_stream"]
_ANY_CALL, _FIRST_CALL = "Chance of any capital call", "Chance of a call in the first year"
_OPTIONS, _BUFFER = "Price of the options, over the premium", "Cost of a buffer instead, over the premium"
_DEFAULT, _PREMIUM = "Chance of a default during the term", "Premium: the payments' default-free value"

_FIGURES = key_figures(
    Field("Premium", AMOUNT, note="Today's value of the payments promised."),
    Field(_FIRST_CALL, "0%", note="That shareholders must pay in, under Solvency II."),
    Field("Chance of a default", PERCENT, note="Of a backing bond, during the whole term."),
    Field("Price of protection", PERCENT, note="Of the premium, for options that meet calls from spreads."),
    Field("Cost of a buffer instead", PERCENT, note="Of the premium. Shareholders still bear the losses."),
)
_CALLS = Exhibit(
    "Call_chart",
    "Chance of a capital call in each year",
    Field("Chance", "0%"),
    MAX_YEARS,
    ("Valued every year (Solvency II)", "Settled only when a bond is replaced or matures"),
    rows=27,
)
_COMPARED = Figures(
    "Rules_compared",
    "Four valuation rules, on the same paths",
    (
        Field(_ANY_CALL, PERCENT),
        Field("Volatility of a year's flow", PERCENT),
        Field("Most paid in, middle outcome", PERCENT),
        Field("Most paid in, 1 in 20", PERCENT),
    ),
    _RULES,
    "Amounts are shares of the premium. Solvency II settles gains and losses every year, and the coarse "
    "grid every few years. The reduced stream settles only when a bond is replaced or matures. Gains "
    "reserved settles losses every year and keeps gains until maturity. Policyholders receive the same "
    "under all four.",
)
_INJECTIONS = Exhibit(
    "Injection_chart",
    "The most that shareholders have paid in at any one time",
    Field("Share of the premium", "0%"),
    len(LEVELS),
    _RULES,
    Field("Chance that it is no more", PERCENT),
    "columns",
)
_SWINGS = Exhibit(
    "Swing_chart",
    "Standard deviation of each year's flow to shareholders",
    Field("Amount", AMOUNT),
    MAX_YEARS,
    (_ANNUAL, _REDUCED),
)

FIRST = _FIGURES, _CALLS
PAGES = (ReportPage("Rules", (_COMPARED, _INJECTIONS, _SWINGS), (32, *[15] * 4)),)
AXES = {
    "Largest cumulative injection": None,
    "Mean value of the liability": "Liability, in that year's terms",
    "Standard deviation of each year's flow": "Flow, in that year's terms",
}


def _left_out(found: Workings) -> list[str]:
    negative = found["KeyFigures"]["Chance of a negative spread during the term"][0]
    return [
        "The payments are fixed, and each is backed by bonds of its own maturity. There are no deaths, "
        "lapses, expenses, tax or changes of rating, and no capital requirement is worked out.",
        f"Spreads move as a normal distribution, which takes one below zero in {chance(negative)} of the "
        "outcomes." * (negative >= 0.001),
    ]


def _rules(words: Wording, found: Workings) -> Results:
    titles = (
        _ANY_CALL,
        "Volatility of a year's flow",
        *(f"Largest cumulative injection: {at}" for at in ("median", "95%")),
    )
    compared = [found["Rules"][title][::2] for title in titles]
    paid, swings = found["Injections"], found["FlowDeviations"]
    worst, volatility = (dict(zip(_RULES, compared[row], strict=True)) for row in (3, 1))
    return {
        _COMPARED.name: compared,
        **_INJECTIONS.drawn(
            words,
            f"In one outcome in 20, shareholders pay in {percent(worst[_ANNUAL])} of the premium or more "
            f"under Solvency II, and {percent(worst[_REDUCED])} under the reduced stream.",
            list(zip(*map(paid.__getitem__, ("Quantile", *_RULES)), strict=True)),
        ),
        **_SWINGS.drawn(
            words,
            f"A year's flow varies by {percent(volatility[_ANNUAL], 1)} of the premium under Solvency II, "
            f"and by {percent(volatility[_REDUCED], 1)} under the reduced stream.",
            list(zip(map(words.year, swings["Year"]), swings[_ANNUAL], swings[_REDUCED], strict=True)),
        ),
    }


def report(inputs: Inputs, found: Workings) -> Results:
    key, calls = {title: row[0] for title, row in found["KeyFigures"].items()}, found["CallChances"]
    words = Wording.of(inputs.basis, key[_PREMIUM])
    ever, last = dict(zip(_RULES, found["Rules"][_ANY_CALL][::2], strict=True)), words.when(calls["Year"][-1])
    answer = [
        f"Under Solvency II, the chance that shareholders must pay in capital is {chance(key[_FIRST_CALL])} "
        f"in the first year, and {chance(ever[_ANNUAL])} at some time by {last}.",
        "If capital were called only when a bond has to be replaced, that last chance would be "
        f"{chance(ever[_REDUCED])}.",
    ]
    return {
        **first_page(words, answer, _left_out(found)),
        _FIGURES.name: [[key[title]] for title in (_PREMIUM, _FIRST_CALL, _DEFAULT, _OPTIONS, _BUFFER)],
        **_CALLS.drawn(
            words,
            f"In the worst year the chance of a call is {chance(max(calls[_ANNUAL]))} with yearly "
            f"valuation, and {chance(max(calls[_REDUCED]))} without.",
            list(zip(map(words.year, calls["Year"]), calls[_ANNUAL], calls[_REDUCED], strict=True)),
        ),
        **_rules(words, found),
    }
