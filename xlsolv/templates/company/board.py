"""The first page."""

from collections.abc import Iterator, Sequence

from xlsolv.books.declaring.exhibits import Waterfall
from xlsolv.books.declaring.report import first_page, key_figures
from xlsolv.books.declaring.template import AMOUNT, Field, Results
from xlsolv.books.declaring.wording import Wording, percent
from xlsolv.company.today import Valuation
from xlsolv.formulas.families.company import diversified, savers_share
from xlsolv.templates.company.items import listed

_NOT_COMPUTED = {
    "health": "health",
    "non_life": "non-life",
    "disability": "disability",
    "revision": "revision",
    "reinsurers": "reinsurers' default",
    "derivatives": "derivatives",
}

FIGURES = key_figures(
    Field("Coverage today", "0%", note="Eligible own funds over the SCR. Under 100% is a breach."),
    Field("Eligible own funds", AMOUNT, note="The assets less all that is owed, as far as they count."),
    Field("Capital requirement (SCR)", AMOUNT, note="What the worst year in 200 would use up."),
    Field("Coverage of the MCR", "0%", note="The minimum requirement. Under 100%, the licence is at stake."),
)
CHART = Waterfall("Spare_chart", "From assets to spare capital", Field("Amount", AMOUNT), 7)


def _today(valuation: Valuation, words: Wording) -> str:
    funds, scr, coverage = (valuation[item] for item in ("eligible_own_funds", "scr", "coverage"))
    rules = " under the rules of 2027" * (valuation.company.rules.year == 2027)
    if funds < 0:
        return (
            f"Own funds are negative today{rules}, at {words.amount(funds)}, against a capital requirement "
            f"of {words.amount(scr)}."
        )
    breach = ", which is a breach" * (coverage < 1)
    minimum = " The minimum requirement is not met." * (valuation["mcr_coverage"] < 1)
    return (
        f"Own funds of {words.amount(funds)} cover {percent(coverage)} of the capital requirement of "
        f"{words.amount(scr)} today{rules}{breach}.{minimum}"
    )


def _left_out(valuation: Valuation, words: Wording) -> Iterator[str]:
    company = valuation.company
    entered = [what for name, what in _NOT_COMPUTED.items() if company.accounts.entered.get(name)]
    if missing := [what for what in _NOT_COMPUTED.values() if what not in entered]:
        yield f"There is no charge for {listed(missing, 'or')}."
    if entered:
        yield f"The charge for {listed(entered)} is an amount that was entered."
    yield "Nor is there a matching adjustment, a transitional measure or a profit-sharing reserve."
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


def board(valuation: Valuation, words: Wording, leftovers: Sequence[str]) -> Results:
    mixed = (
        f"NOT YET YOUR COMPANY: the example's {listed(leftovers)} are in these figures." if leftovers else ""
    )
    steps = [
        ("Assets", valuation["assets"], "total"),
        ("Best estimate", -valuation["best_estimate"]),
        (
            "Risk margin and other",
            valuation["eligible_own_funds"] - valuation["assets"] + valuation["best_estimate"],
        ),
        ("Eligible own funds", None),
        ("SCR", -valuation["scr"]),
        ("Spare capital", None),
    ]
    return {
        **first_page(words, [mixed, _today(valuation, words)], list(_left_out(valuation, words))),
        FIGURES.name: [
            [valuation[item]] for item in ("coverage", "eligible_own_funds", "scr", "mcr_coverage")
        ],
        **CHART.drawn(words, "What is left of the assets, after all that is owed and the SCR.", steps),
    }
