"""Today's pages: the balance sheet, who uses the capital, the SCR by module, and the rules of 2027."""

import numpy as np

from xlsolv.books.declaring.exhibits import Waterfall
from xlsolv.books.declaring.report import ReportPage
from xlsolv.books.declaring.template import (
    AMOUNT,
    TEXT,
    WHOLE,
    Field,
    Figures,
    Results,
    ResultTable,
    Sentences,
)
from xlsolv.books.declaring.wording import Wording
from xlsolv.company.capital_use import asset_capital, chosen_scenarios, contributions
from xlsolv.company.holdings import TYPES
from xlsolv.company.rule_change import Step
from xlsolv.company.today import Valuation
from xlsolv.formulas.families.company import business_rows
from xlsolv.models.standard_formula import law
from xlsolv.spreadsheet.cells import Rows
from xlsolv.templates.company import reconciliation
from xlsolv.templates.company.items import ADJUSTMENTS, TITLES, covered, shortened

_LARGEST = 8
_NOISE = 1e-7
"""Of a figure: a smaller change in it comes from the numerical method."""

BALANCE_ITEMS = {
    "assets": Field("Assets", AMOUNT, total=True, note="At market value."),
    "savings_guaranteed": Field("Savings: guaranteed", AMOUNT, indent=1, note="At the minimum rate alone."),
    "savings_discretionary": Field(
        "Savings: discretionary", AMOUNT, indent=1, note="Future bonuses, with the guarantees' time value."
    ),
    "pensions": Field("Pensions", AMOUNT, indent=1),
    "policies": Field("Protection policies", AMOUNT, indent=1, note="Negative if premiums exceed claims."),
    "unit_linked": Field("Unit-linked", AMOUNT, indent=1),
    "overheads": Field("Overheads", AMOUNT, indent=1),
    "best_estimate": Field("Best estimate", AMOUNT, total=True, note="Today's value of all that is owed."),
    "risk_margin": Field("Risk margin", AMOUNT, note="The cost of holding capital until all is paid."),
    "other_liabilities": Field("Other liabilities", AMOUNT),
    "deferred_tax": Field("Deferred tax", AMOUNT, note="Negative for an asset."),
    "foreseeable_dividends": Field("Foreseeable dividends", AMOUNT),
    "own_funds": Field("Own funds", AMOUNT, total=True, note="What is left, with any subordinated debt."),
    "eligible_own_funds": Field("Eligible for the SCR", AMOUNT, note="After the limits on the lower tiers."),
    "scr": Field("Capital requirement (SCR)", AMOUNT),
    "coverage": Field("Coverage of the SCR", "0%", total=True),
    "mcr": Field("Minimum requirement (MCR)", AMOUNT, note="Under it, the licence is at stake."),
    "mcr_coverage": Field("Coverage of the MCR", "0%", total=True),
}
BALANCE = Figures("Balance_sheet", "The Solvency II balance sheet", tuple(BALANCE_ITEMS.values()), ("Today",))
_BALANCE_FINDING = Sentences("Balance_finding", "", 1, "finding")
_ASSET_USERS = ResultTable(
    "Assets_by_capital",
    "The assets that use the most capital",
    (
        Field("Asset", TEXT),
        Field("Type", TEXT),
        Field("Market value", AMOUNT),
        Field("Capital used", AMOUNT),
        Field("For each unit of value", "0%"),
    ),
    _LARGEST,
    "Each asset's part of the gross basic SCR, after diversification. The sheet Classified has them all.",
)
_BUSINESS_USERS = ResultTable(
    "Business_by_capital",
    "The contracts that use the most capital, for life risks",
    (
        Field("Where it is", TEXT),
        Field("Business", TEXT),
        Field("Best estimate, in full", WHOLE),
        Field("Capital used, in full", WHOLE),
    ),
    _LARGEST,
    "Each row's part of the net basic SCR through deaths, lapses and expenses, after diversification. Market "
    "risk is not shared out among them.",
)

_WATERFALL = Waterfall("SCR_chart", "From the risks to the SCR", Field("Amount", AMOUNT), 16, rows=22)
MODULES = Figures(
    "SCR_modules",
    "The standard formula, by module",
    tuple(
        Field(
            title,
            AMOUNT,
            indent=int(item in (*law.MARKET, *law.LIFE)),
            total=item in ("market", "life", "basic_scr", "scr"),
        )
        for item, title in TITLES.items()
    ),
    ("Gross", "Net", "Part of the SCR"),
    "Gross leaves savers' future bonuses as they are; net lets them move. The last column shares the SCR out "
    "after diversification, so it adds up.",
)
_SCENARIOS = Sentences("SCR_scenarios", "", 1, "note")

_CAUSES = {
    "rules_2016": "Today's rules",
    "extrapolation": "New long-term rates",
    "interest_shocks": "New interest shocks",
    "correlation_and_other": "Correlation and other",
    "risk_margin": "Lower risk margin",
}
_RULES_CHART = Waterfall(
    "Rules_chart", "Coverage, from today's rules to those of 2027", Field("Own funds / SCR", "0%"), 6, rows=14
)
_RULE_ITEMS = ("best_estimate", "risk_margin", "eligible_own_funds", "scr", "mcr", "coverage")
_RULES = ResultTable(
    "Rules_by_cause",
    "Today's rules and those of 30 January 2027",
    (
        Field("Cause", TEXT),
        *(Field(title, AMOUNT) for title in ("Best estimate", "Risk margin", "Own funds", "SCR", "MCR")),
        Field("Coverage", "0.0%"),
    ),
    6,
    "The same company and markets. Each cause adds to those above it, so its size depends on the order.",
)

PAGES = (
    ReportPage(
        "Balance sheet", (_BALANCE_FINDING, BALANCE, _ASSET_USERS, _BUSINESS_USERS), (32, 19, 15, 13, 13)
    ),
    ReportPage("SCR", (_WATERFALL, MODULES, _SCENARIOS), (38, 18, 18, 18)),
    ReportPage("Comparisons", (_RULES_CHART, _RULES, *reconciliation.BLOCKS)),
)


def _asset_users(valuation: Valuation) -> Rows:
    held, capital = valuation.company.holdings, asset_capital(valuation)
    rows: Rows = []
    for row in np.argsort(-capital.astype(np.float32), kind="stable")[:_LARGEST].tolist():
        name, value, used = str(held.name[row]), float(held.value[row]), float(capital[row])
        if used > 0:
            name = name if any(map(str.isalpha, name)) else held.place(row)
            rows.append([shortened(name), TYPES[held.kind[row]], value, used, used / value])
    return rows


def balance_page(valuation: Valuation, words: Wording) -> Results:
    spare = valuation["eligible_own_funds"] - valuation["scr"]
    finding = (
        f"Assets of {words.amount(valuation['assets'])} leave own funds of "
        f"{words.amount(valuation['own_funds'])}. Those that count are {words.amount(abs(spare))} "
        f"{'above' if spare >= 0 else 'short of'} the SCR."
    )
    business = business_rows(valuation, _LARGEST)[1:]
    return {
        _BALANCE_FINDING.name: [[finding]],
        BALANCE.name: [[valuation[item]] for item in BALANCE_ITEMS],
        _ASSET_USERS.name: _asset_users(valuation),
        _BUSINESS_USERS.name: [[shortened(str(place)), *rest] for place, *rest in business],
    }


def scr_steps(valuation: Valuation) -> list[tuple[str, float | None]]:
    """The market's risks one by one, then the other modules, less all that diversification saves."""
    gross, entered = valuation.charges(), valuation.company.accounts.entered
    risks = {TITLES[item]: gross[item] for item in (*law.MARKET, *law.MODULES[1:3])}
    others = gross["health"] + gross["non_life"] + gross["intangibles"] + entered.get("derivatives", 0.0)
    risks["Other risks"] = others
    after = {TITLES[item]: gross[item] for item in ("operational", *ADJUSTMENTS, "capital_add_on")}
    return [
        *((title, charge) for title, charge in risks.items() if charge),
        ("Diversification", gross["basic_scr"] - sum(risks.values())),
        (TITLES["basic_scr"], None),
        *((title, charge) for title, charge in after.items() if charge),
        (TITLES["scr"], None),
    ]


def scr_page(valuation: Valuation, words: Wording) -> Results:
    gross, net, parts = valuation.charges(), valuation.charges(net=True), contributions(valuation)
    largest = max(law.MODULES, key=gross.__getitem__)
    finding = (
        f"{TITLES[largest]} is the largest module, at {words.amount(gross[largest])} gross. After "
        f"diversification and what savers and tax absorb, the SCR is {words.amount(gross['scr'])}."
    )
    chosen = chosen_scenarios(valuation)
    lapse = {"lapse_up": "a rise", "lapse_down": "a fall", "lapse_mass": "a mass lapse"}[chosen["lapse"]]
    scenarios = (
        f"The charge for interest rates is that of a {'fall' if valuation.position.is_down[0] else 'rise'}, "
        f"and for lapses that of {lapse}: each is the scenario with the largest net loss."
    )
    return {
        **_WATERFALL.drawn(words, finding, scr_steps(valuation)),
        MODULES.name: [[gross[item], net[item], parts.get(item, 0.0)] for item in TITLES],
        _SCENARIOS.name: [[scenarios]],
    }


def rules_page(steps: list[Step], words: Wording, keeps_its_curve: bool) -> Results:
    if not steps:
        return {
            **_RULES_CHART.drawn(words, "The other rules can't be shown. See Cautions.", []),
            _RULES.name: [],
        }
    values = [[step.valuation[item] for item in _RULE_ITEMS] for step in steps]
    moves = np.diff(values, axis=0)
    moves[np.abs(moves) < _NOISE * np.abs(values[1:])] = 0.0
    changes = [(_CAUSES[step.cause], row) for step, row in zip(steps[1:], moves.tolist(), strict=True)]
    first, last = _CAUSES[steps[0].cause], "Rules of 2027"
    cause = max(changes, key=lambda change: abs(change[1][-1]))[0]
    before, after = values[0][-1], values[-1][-1]
    finding = f"The rules of 2027 take coverage from {covered(before)} to {covered(after)}"
    finding += ", leaving out their new long-term rates" * keeps_its_curve + "."
    if before > 0 and covered(before) != covered(after):  # below 0, a higher SCR raises the ratio
        finding += f" The largest cause: {cause.lower()}."
    bars = [(first, values[0][-1], "total"), *((name, row[-1]) for name, row in changes), (last, None)]
    rows: Rows = [[name, *row] for name, row in ((first, values[0]), *changes, (last, values[-1]))]
    return {**_RULES_CHART.drawn(words, finding, bars), _RULES.name: rows}
