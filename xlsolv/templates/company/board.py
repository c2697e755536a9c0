"""The first page: will the company keep meeting its capital requirements?"""

from collections.abc import Iterator, Sequence

from xlsolv.books.declaring.exhibits import Fan
from xlsolv.books.declaring.report import first_page, key_figures
from xlsolv.books.declaring.template import AMOUNT, PERCENT, Field, Results
from xlsolv.books.declaring.wording import Wording, chance, percent
from xlsolv.company.today import Valuation
from xlsolv.formulas.families.company import diversified, savers_share
from xlsolv.templates.company.items import covered, listed
from xlsolv.templates.company.outlook import YEARS
from xlsolv.templates.company.study import Study

_NOT_COMPUTED = {
    "health": "health",
    "non_life": "non-life",
    "disability": "disability",
    "revision": "revision",
    "reinsurers": "reinsurers' default",
    "derivatives": "derivatives",
}
_NOT_FOUND = "Not found"
_FAN_COLUMNS = tuple(f"coverage_p{level}" for level in ("05", "25", "50", "75", "95"))

FIGURES = key_figures(
    Field("Coverage today", "0%", note="Eligible own funds over the SCR. Under 100% is a breach."),
    Field("Eligible own funds", AMOUNT, note="The assets less all that is owed, as far as they count."),
    Field("Capital requirement (SCR)", AMOUNT, note="What the worst year in 200 would use up."),
    Field("Chance of a breach", PERCENT, note="Of the SCR, today or at the end of any year of the plan."),
    Field("Capital to add", AMOUNT, note="To bring that chance, with the MCR's, to what is accepted."),
    Field("Dividend that can be paid", AMOUNT, note="Today, before that chance passes what it accepts."),
)
CHART = Fan(
    "Coverage_fan",
    "Coverage over the plan",
    Field("Own funds / SCR", "0%"),
    YEARS,
    limits=("Requirement", "The board's limit"),
    note="One outcome in 20 lies below the shading, and one in 20 above it.",
    rows=21,
)


def _today(valuation: Valuation, words: Wording) -> str:
    funds, scr, coverage = (valuation[item] for item in ("eligible_own_funds", "scr", "coverage"))
    rules = " under the rules of 2027" * (valuation.company.rules.year == 2027)
    if funds < 0:
        return (
            f"Eligible own funds are negative today{rules}, at {words.amount(funds)}, against a "
            f"capital requirement of {words.amount(scr)}."
        )
    breach = ", which is a breach" * (coverage < 1)
    minimum = " The minimum requirement (MCR) is not met." * (valuation["mcr_coverage"] < 1)
    return (
        f"Own funds of {words.amount(funds)} cover {covered(coverage)} of the capital requirement of "
        f"{words.amount(scr)} today{rules}{breach}.{minimum}"
    )


def _ahead(study: Study, words: Wording) -> str:
    last, columns = words.when(study.years), study.columns
    minimum = f" That of missing the minimum (MCR) by then is {chance(columns['mcr_breach_by_prob'][-1])}."
    minimum *= not columns["mcr_breach_prob"][0]
    if columns["breach_prob"][0]:
        return f"The chance that it is in breach in {last} is {chance(columns['breach_prob'][-1])}.{minimum}"
    return (
        f"The chance that coverage falls under 100% by {last} is {chance(study.breach)}, "
        f"{'above' if study.breach > study.accepted else 'within'} the {study.accepted * 100:.6g}% that the "
        f"board accepts.{minimum}"
    )


def _decision(study: Study) -> list[float | str]:
    """The capital to add, and the dividend that can be paid."""
    if study.capital is None:
        return [_NOT_FOUND, 0.0] if study.outlook.either_missed > study.accepted else [0.0, _NOT_FOUND]
    return [max(study.capital, 0.0), max(0.0, -study.capital)]


def _left_out(valuation: Valuation, words: Wording) -> Iterator[str]:
    company = valuation.company
    entered = [what for name, what in _NOT_COMPUTED.items() if company.accounts.entered.get(name)]
    if missing := [what for what in _NOT_COMPUTED.values() if what not in entered]:
        yield f"The SCR has no charge for {listed(missing, 'or')}."
    if entered:
        yield f"What it has for {listed(entered)} was entered, not computed."
    yield "In the plan only the markets are uncertain; deaths, costs and ordinary lapses go as expected."
    if company.savings is not None:
        yield (
            f"Savers are taken to bear {percent(savers_share(valuation))} of a loss on equity, property and "
            "spreads, through lower bonuses."
        )
    if unnamed := diversified(company):
        yield (
            f"Assets of {words.amount(unnamed)} ({percent(unnamed / valuation['assets'])}) name no issuer, "
            "so they are taken as diversified and bear no charge for concentration."
        )


def _fan(study: Study, words: Wording) -> Results:
    columns, last, change = study.columns, words.when(study.years), study.forecast.plan.new_rules
    finding = (
        f"In {last} the middle outcome is {percent(columns['coverage_p50'][-1])}, and one in 20 is under "
        f"{percent(columns['coverage_p05'][-1])}."
    )
    if change is not None and change.year <= study.years:
        finding += f" The new rules count from {words.when(change.year)}."
    rows = [
        [words.year(year), *(columns[name][year] for name in _FAN_COLUMNS), 1.0, study.appetite]
        for year in range(study.years + 1)
    ]
    return CHART.drawn(words, finding, rows)


def board(study: Study, words: Wording, leftovers: Sequence[str]) -> Results:
    valuation = study.forecast.valuation
    mixed = f"NOT YET YOUR COMPANY: the example's {listed(leftovers)} are in these figures."
    answer = [mixed * bool(leftovers), _today(valuation, words), _ahead(study, words)]
    today = [valuation[item] for item in ("coverage", "eligible_own_funds", "scr")]
    return {
        **first_page(words, answer, list(_left_out(valuation, words))),
        FIGURES.name: [[figure] for figure in (*today, study.breach, *_decision(study))],
        **_fan(study, words),
    }
