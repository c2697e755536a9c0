"""The guarantee's report: its pages, and their figures and sentences from the workings."""

from xlsolv.books.declaring.exhibits import Bars, Exhibit
from xlsolv.books.declaring.report import ReportPage, first_page, key_figures
from xlsolv.books.declaring.template import FINE_PERCENT, PERCENT, Field, Inputs, Results
from xlsolv.books.declaring.wording import Wording, chance, percent
from xlsolv.books.declaring.workings import Workings
from xlsolv.inputs.basis import Basis
from xlsolv.templates.guarantee.study import HORIZONS

_MATURITY = Field("Year in which the guarantee matures", "0")
_OF_PREMIUM = Field("Share of the premium", "0%")
_CAPITAL, _DEFAULT = "Capital needed, as a share of the premium", "Default probability with no capital"
_HIGHEST_RATE, _MOST_EQUITY = "Highest guarantee within the {} limit", "Most equity within the {} limit"

_FIGURES = key_figures(
    Field("Capital needed", PERCENT, note="Of the premium. Negative is spare."),
    Field("Safety level", PERCENT, note="The chance that this capital is enough."),
    Field("Chance of falling short", PERCENT, note="At maturity, with no capital at all."),
    Field("Highest guarantee", FINE_PERCENT, note="A year, within the limits on Inputs."),
    Field("Most equity", "0%", note="Of the fund, within those limits."),
    columns=("Whole term", "One year"),
)
_BY_TERM = Exhibit(
    "Capital_chart",
    "Capital needed, by the guarantee's term",
    _OF_PREMIUM,
    len(HORIZONS),
    ("Capital needed",),
    _MATURITY,
    "lines",
    limits=("Capital available",),
    note="Below zero, the premium alone is more than enough.",
    rows=27,
)
_SHORTFALL = Exhibit(
    "Shortfall_chart",
    "Chance of falling short with no capital",
    Field("Chance", "0%"),
    len(HORIZONS),
    ("Chance of falling short",),
    _MATURITY,
    "lines",
    limits=("Limit",),
    rows=17,
)
_LEVERS = Bars(
    "Lever_chart",
    "Effect of each change on the capital for the whole term",
    Field("Change, in points of the premium", "+0.0;-0.0;0"),
    12,
    rows=19,
)
_REGIMES = Exhibit(
    "Regime_chart",
    "Capital needed if equity alone backs the guarantee",
    _OF_PREMIUM,
    len(HORIZONS),
    ("Markets switch between two regimes", "Markets stay in the first"),
    _MATURITY,
    "lines",
    rows=17,
)

FIRST = _FIGURES, _BY_TERM
PAGES = (ReportPage("Choices", (_SHORTFALL, _LEVERS, _REGIMES)),)
AXES: dict[str, str | None] = {}
_LEFT_OUT = (
    "This is one generation of single premiums, paid to survivors at maturity. There are no surrenders, "
    "bonuses, expenses, tax or credit risk, and the fund keeps its mix.",
    "The capital is this model's own. It is not the Solvency II standard formula.",
)


def _need(capital: float) -> str:
    if capital > 0:
        return f"capital of {percent(capital, 1)} of the premium"
    return f"no capital ({percent(-capital, 1)} of the premium is spare)"


def _within_limits(found: Workings, title: str) -> list[float | str]:
    """The lower of what each limit allows."""
    both = zip(*(found["Key_figures"][title.format(limit)] for limit in ("default", "capital")), strict=True)
    return [
        "none" if "none" in pair else min((x for x in pair if x != "no limit set"), default="no limit")
        for pair in both
    ]


def _charts(basis: Basis, words: Wording, found: Workings) -> Results:
    fund, regimes, levers, measure = (
        *map(found.__getitem__, ("Fund_by_horizon", "Regimes_by_horizon", "Levers")),
        basis.option("measure"),
    )
    horizons, capital, default = (
        fund["Horizon, years"],
        fund[f"{measure} capital"],
        fund["Default probability"],
    )
    years = list(map(words.year, horizons))
    available, limit = (
        basis.number(k) if basis.has(k) else None for k in ("max_capital", "max_default_prob")
    )
    peak = max(range(len(years)), key=capital.__getitem__)
    effects = [
        (name, 100 * effect)
        for name, effect in zip(levers["Change"], levers["Effect on that capital"], strict=True)
        if effect
    ]
    name, effect = min(effects, key=lambda row: row[1], default=("", 0.0))
    moving, steady = (regimes[f"{measure} {state} switching"] for state in ("with", "without"))
    return {
        **_BY_TERM.drawn(
            words,
            f"Of the terms shown, a guarantee to {words.when(horizons[peak])} needs most: "
            f"{_need(capital[peak])}.",
            [(*row, available) for row in zip(years, capital, strict=True)],
        ),
        **_SHORTFALL.drawn(
            words,
            f"The chance of falling short is {chance(default[0])} over one year, and {chance(default[-1])} "
            "over the whole term.",
            [(*row, limit) for row in zip(years, default, strict=True)],
        ),
        **_LEVERS.drawn(
            words,
            f'"{name}" saves most capital: {-effect:.1f} points.'
            if effect < 0
            else "None of these changes saves capital.",
            effects,
        ),
        **_REGIMES.drawn(
            words,
            f"With equity alone and switching markets, the whole term needs {_need(moving[-1])}.",
            list(zip(years, moving, steady, strict=True)),
        ),
    }


def report(inputs: Inputs, found: Workings) -> Results:
    basis, key = inputs.basis, found["Key_figures"]
    words, capital, safety = Wording.of(basis, 1), key[_CAPITAL], key["Safety level"]
    answer = [
        f"A guarantee of {percent(basis.number('guaranteed_rate'), 2)} a year to "
        f"{words.when(basis.whole('term'))} needs {_need(capital[0])}, at a safety level of "
        f"{percent(safety[0], 1)}.",
        f"Judged over one year at {percent(safety[1], 1)}, it needs {_need(capital[1])}."
        * (basis.whole("term") > 1),
    ]
    return {
        **first_page(words, answer, _LEFT_OUT),
        _FIGURES.name: [
            capital,
            safety,
            key[_DEFAULT],
            *(_within_limits(found, t) for t in (_HIGHEST_RATE, _MOST_EQUITY)),
        ],
        **_charts(basis, words, found),
    }
