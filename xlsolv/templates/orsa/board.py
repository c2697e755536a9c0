"""The ORSA's report: its pages, and their figures and sentences from the workings."""

from collections.abc import Iterator

from xlsolv.books.declaring.exhibits import Bars, Exhibit, Fan, Waterfall
from xlsolv.books.declaring.report import ReportPage, first_page, key_figures
from xlsolv.books.declaring.template import AMOUNT, PERCENT, TEXT, Field, Inputs, Results, ResultTable
from xlsolv.books.declaring.wording import Wording, chance, milestones, percent
from xlsolv.books.declaring.workings import Workings
from xlsolv.core.notes import warn
from xlsolv.formulas.families.savings import MOST_PLAN_YEARS
from xlsolv.inputs.basis import Basis
from xlsolv.templates.orsa.layout import MOST_SCENARIOS, TABLES

_SCENARIOS = next(table for table in TABLES if table.name == "Stresses")
_YEARS = MOST_PLAN_YEARS + 1
_LEVELS = "5%", "25%", "Median", "75%", "95%"
_BREACH = "Chance of a breach during the plan"

_FIGURES = key_figures(
    Field("Coverage today", "0%", note="Own funds over the SCR. Under 100% is a breach."),
    Field("Own funds", AMOUNT, note="The assets, less the best estimate of what savers will be paid."),
    Field("Capital requirement (SCR)", AMOUNT, note="The capital that a very bad year would use up."),
    Field(_BREACH, PERCENT, note="At the end of any year, with no action by management."),
    Field("Extra capital needed", AMOUNT, note="To bring that chance down to the limit."),
)
_COVERAGE = Fan(
    "Coverage_fan",
    "Coverage over the plan",
    Field("Own funds / SCR", "0%"),
    _YEARS,
    limits=("Requirement", "Risk appetite"),
    note="One outcome in 20 lies below the shading, and one in 20 above it. It is drawn no lower than 0%.",
    rows=27,
)
_OWN_FUNDS = Fan("Own_funds_fan", "Own funds over the plan", Field("Own funds", AMOUNT), _YEARS)
_CHANCES = Exhibit(
    "Breach_chart",
    "Chance of having fallen under each limit",
    Field("Chance, by that year", "0%"),
    _YEARS,
    ("Under the requirement", "Under the risk appetite", "Own funds used up"),
)
_PLAN = ResultTable(
    "Plan_by_year",
    "The plan, year by year",
    (
        Field("Year", "0"),
        Field("Own funds, middle outcome", AMOUNT),
        Field("SCR, middle outcome", AMOUNT),
        Field("Coverage, middle outcome", "0%"),
        Field("Coverage, 1 in 20", "0%"),
        Field("Chance of a breach by then", PERCENT),
    ),
    11,
    "Each column ranks the outcomes for itself, so coverage need not be the ratio of the two before it.",
)
_BALANCE = Waterfall(
    "Balance_chart", "From assets to spare capital, today", Field("Amount", AMOUNT), 5, rows=18
)
_EFFECTS = Bars(
    "Stress_chart",
    "Effect of each stress on the chance of a breach",
    Field("Change, in percentage points", "+0.0;-0.0;0"),
    MOST_SCENARIOS,
)
_STRESSES = ResultTable(
    "Stresses_by_effect",
    "The stresses, hardest first",
    (
        Field("Scenario", TEXT),
        Field("Own funds today", AMOUNT),
        Field("SCR today", AMOUNT),
        Field("Coverage today", "0%"),
        Field("Chance of a breach", PERCENT),
    ),
    MOST_SCENARIOS + 1,
    "Each scenario changes the inputs that the sheet Stresses lists, from today on. With a curve, a "
    'change in "short_rate" or "rate_mean" moves its short or its long end by as much.',
)

FIRST = _FIGURES, _COVERAGE
PAGES = (
    ReportPage("Outlook", (_OWN_FUNDS, _CHANCES, _PLAN), (12, *[16] * 5)),
    ReportPage("Resilience", (_BALANCE, _EFFECTS, _STRESSES), (32, *[15] * 4)),
)
AXES = dict.fromkeys(
    ("Coverage: quantiles by year", "Own funds: quantiles by year", "Chance of a breach, in and by each year")
)


def _answer(basis: Basis, words: Wording, found: Workings) -> Iterator[str]:
    funds, scr, coverage, breach = (
        found["KeyFigures"][k][0] for k in ("Own funds", "SCR", "Coverage today", _BREACH)
    )
    if funds < 0:
        yield f"Own funds are negative today, at {words.amount(funds)}."
    elif isinstance(coverage, str):
        yield (
            f"Own funds are {words.amount(funds)} today. The SCR is not positive, so there is no coverage "
            "ratio."
        )
    else:
        yield (
            f"Own funds of {words.amount(funds)} cover {percent(coverage)} of the capital requirement of "
            f"{words.amount(scr)} today{', which is a breach' * (coverage < 1)}."
        )
    limit, last = basis.number("max_breach"), words.when(basis.whole("plan_years"))
    today, *_, at_the_end = found["BreachChances"]["In the year"]
    if today:
        yield f"The chance that coverage is under 100% in {last} is {chance(at_the_end)}."
    else:
        yield (
            f"The chance that coverage is under 100% at some point by {last} is {chance(breach)}, "
            f"{'above' if breach > limit else 'within'} the limit of {limit * 100:.6g}%."
        )


def _left_out(basis: Basis) -> list[str]:
    return [
        "The SCR here covers market risk only: the return on the assets, interest rates, the credited rate "
        "and the lapses that follow it. It is not the Solvency II standard formula, and is not the ratio "
        "to report.",
        "There is no charge for credit, mortality, expense, mass lapse or operational risk, and no risk "
        f"margin, tax, guaranteed rate{'' if basis.has('contributions') else ', new business'} or dividend.",
    ]


def _coverage_fan(basis: Basis, words: Wording, found: Workings) -> Results:
    quantiles = found["CoverageQuantiles"]
    last, middle, low = words.when(quantiles["Year"][-1]), quantiles["Median"][-1], quantiles["5%"][-1]
    if isinstance(middle, str) or isinstance(low, str):
        finding = f"In {last} too many outcomes have no coverage ratio to rank them."
    elif middle < 0:
        finding = f"In {last} most outcomes have no own funds left."
    else:
        worst = (
            "more than one in 20 has no own funds left" if low < 0 else f"one in 20 is under {percent(low)}"
        )
        finding = f"In {last} the middle outcome is {percent(middle)}, and {worst}."
    rows = [
        (
            words.year(year),
            *(x if isinstance(x, str) else max(x, 0.0) for x in row),
            1.0,
            basis.number("risk_appetite"),
        )
        for year, *row in zip(*(quantiles[title] for title in ("Year", *_LEVELS)), strict=True)
    ]
    return _COVERAGE.drawn(words, finding, rows)


def _outlook(basis: Basis, words: Wording, found: Workings) -> Results:
    funds, coverage = found["OwnFundsQuantiles"], found["CoverageQuantiles"]
    years = [words.year(year) for year in funds["Year"]]
    last, appetite = words.when(len(years) - 1), basis.number("risk_appetite")
    chances = [found[f"{name}Chances"]["By the year"] for name in ("Breach", "Appetite", "Insolvency")]
    middles = (table["Median"] for table in (funds, found["RequirementQuantiles"], coverage))
    rows = list(zip(years, *middles, coverage["5%"], chances[0], strict=True))
    return {
        **_OWN_FUNDS.drawn(
            words,
            f"In {last} own funds lie between {words.amount(funds['5%'][-1])} and "
            f"{words.amount(funds['95%'][-1])} in 9 outcomes out of 10.",
            list(zip(years, *map(funds.__getitem__, _LEVELS), strict=True)),
        ),
        **_CHANCES.drawn(
            words,
            f"By {last} the chance of falling under the risk appetite of {appetite * 100:.6g}% is "
            f"{chance(chances[1][-1])}, and of using up all own funds {chance(chances[2][-1])}.",
            list(zip(years, *chances, strict=True)),
        ),
        _PLAN.name: [rows[year] for year in milestones(len(years) - 1)],
    }


def _resilience(words: Wording, found: Workings) -> Results:
    assets, best, funds, scr = (
        found["KeyFigures"][k][0] for k in ("Assets", "Best estimate", "Own funds", "SCR")
    )
    steps = [("Assets", assets, "total"), ("Best estimate", -best), ("Own funds", None), ("SCR", -scr)]
    verb = "exceed" if funds >= scr else "fall short of"
    spare = f"Own funds {verb} the SCR by {words.amount(abs(funds - scr))}."
    stresses = found["StressResults"]
    titles = "Scenario", "Own funds today", "SCR today", "Coverage today", "Breach chance"
    base, *others = zip(*map(stresses.__getitem__, titles), strict=True)
    others.sort(key=lambda row: -row[-1])
    finding = "No stress raises the chance of a breach." if others else "The sheet Stresses has no scenario."
    if others and others[0][-1] > base[-1]:
        finding = (
            f'"{others[0][0]}" is the hardest stress: the chance of a breach goes from {chance(base[-1])} to '
            f"{chance(others[0][-1])}."
        )
    return {
        **_BALANCE.drawn(words, spare, [*steps, ("Spare capital", None)]),
        **_EFFECTS.drawn(words, finding, [(row[0], 100 * (row[-1] - base[-1])) for row in others]),
        _STRESSES.name: [base, *others],
    }


def _warn_of_example_stresses(inputs: Inputs) -> None:
    """They are levels and not moves, so from the user's own base a "rise" may be a fall."""
    if _SCENARIOS.name in inputs.examples:
        own = [f'"{name}"' for name, *_ in _SCENARIOS.rows[1:] if name not in inputs.examples]
        if own:
            warn(
                "The stresses are still the example's, which were chosen for other values of "
                f"{', '.join(own)}, so their names may mislead. Enter your own levels on the sheet Stresses."
            )


def report(inputs: Inputs, found: Workings) -> Results:
    _warn_of_example_stresses(inputs)
    basis, key = inputs.basis, found["KeyFigures"]
    words = Wording.of(
        basis, max(abs(key[title][0]) for title in ("Own funds", "SCR", "Extra capital needed"))
    )
    titles = "Coverage today", "Own funds", "SCR", _BREACH, "Extra capital needed"
    return {
        **first_page(words, list(_answer(basis, words, found)), _left_out(basis)),
        _FIGURES.name: [key[title][:1] for title in titles],
        **_coverage_fan(basis, words, found),
        **_outlook(basis, words, found),
        **_resilience(words, found),
    }
