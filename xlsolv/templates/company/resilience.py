"""The pages on stresses and on decisions: the company's own view, its capital, and its mix of assets."""

from xlsolv.books.declaring.exhibits import Bars, Exhibit
from xlsolv.books.declaring.report import ReportPage
from xlsolv.books.declaring.template import (
    AMOUNT,
    PERCENT,
    TEXT,
    Field,
    Figures,
    Results,
    ResultTable,
    Sentences,
)
from xlsolv.books.declaring.wording import Wording, chance, percent
from xlsolv.formulas.families.company import MOST_SCENARIOS, own_view_rows, reverse_sentence, stress_rows
from xlsolv.spreadsheet.cells import Rows
from xlsolv.templates.company.items import TITLES, covered, listed, records, shortened
from xlsolv.templates.company.study import Study

_POINTS = "+0.0;-0.0;0"
_SEEN = 0.0005
"""The least change in coverage that the page shows."""

_EFFECTS = Bars(
    "Stress_chart",
    "Largest effect of each stress on coverage",
    Field("Change, in percentage points", _POINTS),
    12,
    note="The example's stresses are illustrations, and no supervisor's. Set your own on Stresses.",
    rows=24,
)
_STRESSES = ResultTable(
    "Stresses_by_effect",
    "The stresses, hardest first",
    (
        Field("Scenario", TEXT),
        Field("Largest effect, points", _POINTS),
        Field("In the year", "0"),
        Field("Own funds change then", AMOUNT),
        Field("Lowest coverage", "0%"),
        Field("Coverage at the end", "0%"),
    ),
    MOST_SCENARIOS + 1,
    "A shock strikes the central path at its year's end, and lasts. Savers' bonuses and the dividends "
    "respond, and management does nothing else.",
)
_MISSED = Sentences("Missed_sectors_note", "", 1, "notice")
_REVERSE = Sentences("Reverse_stress", "Reverse stress test", 3)

_RISKS = {
    **{risk: TITLES[risk] for risk in ("interest", "equity", "property", "spread")},
    "crediting": "Savers' credited rate",
    **{risk: TITLES[risk] for risk in ("concentration", "currency")},
    "diversification": "Diversification",
    "expected_gain": "Expected result, business too",
    "total": "In all",
}
_LACKING = {"own_view": ("concentration", "currency"), "standard_formula": ("crediting", "expected_gain")}
_VIEW_FINDING = Sentences("Own_view_finding", "", 1, "finding")
_OWN_VIEW = Figures(
    "Own_view",
    "The fall in own funds in the worst year of 200",
    tuple(Field(title, AMOUNT, total=risk == "total") for risk, title in _RISKS.items()),
    ("Own view", "Standard formula"),
    "Both are net of what savers absorb, and before tax. The own view comes from the plan's model, in which "
    "government spreads move too. It leaves out concentration, currency, default, life and operational risk.",
)
_CAPITAL = Sentences("Capital_decision", "Capital", 2)
_FRONTIER = Exhibit(
    "Frontier_chart",
    "Reward and risk of other asset mixes",
    Field("Expected own funds at the end", AMOUNT),
    7,
    ("More or less in equity and property", "Today's mix"),
    Field("Chance of a breach during the plan", PERCENT),
    "lines",
    points=("Today's mix",),
    rows=17,
)
_MIXES = ResultTable(
    "Frontier",
    "The mixes",
    (
        Field("Mix", TEXT),
        Field("Equity and property", "0%"),
        Field("Expected own funds", AMOUNT),
        Field("Chance of a breach", PERCENT),
    ),
    7,
    "Each mix is held from today. Own funds include the dividends paid on the way. The chances come from "
    "\"decision_paths\" paths, so that of today's mix may differ from the first page's.",
)

PAGES = (
    ReportPage("Stress tests", (_EFFECTS, _STRESSES, _MISSED, _REVERSE), (32, *[12] * 5)),
    ReportPage("Decisions", (_VIEW_FINDING, _OWN_VIEW, _CAPITAL, _FRONTIER, _MIXES), (38, 20, 20, 20)),
)


def stresses_page(study: Study, words: Wording) -> Results:
    central, *scenarios = records(stress_rows(study.forecast, study.stresses))
    last, finding = f"coverage_{study.years}", "The sheet Stresses has no scenario within the plan."
    rows: Rows = [["No stress", None, None, None, central["lowest_coverage"], central[last]]]
    for each in scenarios:
        effect = 100 * each["effect"], words.year(each["effect_year"]), each["own_funds_effect"]
        moved = effect if abs(each["effect"]) >= _SEEN else (0.0, None, None)
        rows.append([shortened(each["scenario"]), *moved, each["lowest_coverage"], each[last]])
    if scenarios and (hardest := scenarios[0])["effect"] <= -_SEEN:
        breaches = sum(each["lowest_coverage"] < 1 for each in scenarios)
        outcome = f"{breaches or 'None'} of the {len(scenarios)} {'go' if breaches > 1 else 'goes'}"
        finding = (
            f'"{shortened(hardest["scenario"])}" is the hardest stress, and takes coverage as low as '
            f"{covered(hardest['lowest_coverage'])}. {outcome} under 100%."
        )
    elif scenarios:
        finding = "No stress lowers coverage."
    missed = listed([f'"{shortened(name)}"' for name in study.missing_sectors[:3]])
    more = " and others" * (len(study.missing_sectors) > 3)
    notice = (
        f"Not fully applied: {missed}{more}. A sector is named there that no such asset has. See Cautions."
    )
    return {
        _MISSED.name: [[notice]] if missed else [],
        **_EFFECTS.drawn(words, finding, [row[:2] for row in rows[1:]]),
        _STRESSES.name: rows,
        _REVERSE.name: [[reverse_sentence(found, limit)] for limit, found in study.reverse.items()],
    }


def _own_view(study: Study, words: Wording) -> Results:
    risks = {row["risk"]: row for row in records(own_view_rows(study.forecast, study.outlook))}
    own, formula = risks["total"]["own_view"], risks["total"]["standard_formula"]
    finding = (
        f"On the company's own view, the markets' worst year in 200 {'costs' if own >= 0 else 'still gains'} "
        f"{words.amount(abs(own))} after the year's expected result. The standard formula charges "
        f"{words.amount(formula)} for market risk."
    )
    return {
        _VIEW_FINDING.name: [[finding]],
        _OWN_VIEW.name: [
            [None if risk in lacking else risks[risk][view] for view, lacking in _LACKING.items()]
            for risk in _RISKS
        ],
    }


def _capital(study: Study, words: Wording) -> str:
    aim = f"the chance of missing the SCR or the MCR within {study.accepted * 100:.6g}%"
    if study.capital is None and study.outlook.either_missed <= study.accepted:
        return f"No capital is needed. The search found no largest dividend that keeps {aim}."
    if study.capital is None:
        return (
            f"The search found no amount that brings {aim}. If dividends pay new capital out again, "
            'raise "target_coverage".'
        )
    if study.capital > 0:
        return (
            f"Adding {words.amount(study.capital)} today, invested like the other assets, would bring {aim}."
        )
    if study.capital < 0:
        return (
            f"Paying out {words.amount(-study.capital)} today would just keep {aim}. The board's own "
            "limit, and the rules on what may be distributed, may allow less."
        )
    return "The chance of a breach is about the one accepted, so there is nothing to add or to pay out."


def _frontier(study: Study, words: Wording) -> Results:
    finding = 'No mixes were compared. Set "frontier" to yes on Inputs, or use Run Allocation.'
    if allowed := [mix for mix in study.frontier if mix.breach.value <= study.accepted]:
        best = max(allowed, key=lambda mix: mix.own_funds)
        today = next(mix for mix in study.frontier if mix.is_todays)
        which = "today's" if best.is_todays else f"against {percent(today.growth_share)} today"
        finding = (
            f"Of the mixes within the accepted chance, the one with {percent(best.growth_share)} in equity "
            f"and property ({which}) earns most."
        )
    elif study.frontier:
        safest = min(mix.breach.value for mix in study.frontier)
        finding = f"No mix is within the accepted chance of a breach. The safest has {chance(safest)}."
    points = [
        [mix.breach.value, mix.own_funds, mix.own_funds if mix.is_todays else None] for mix in study.frontier
    ]
    return {
        **_FRONTIER.drawn(words, finding, points),
        _MIXES.name: [
            ["Today's" if mix.is_todays else "Another", mix.growth_share, mix.own_funds, mix.breach.value]
            for mix in study.frontier
        ],
    }


def decisions_page(study: Study, words: Wording) -> Results:
    return {**_own_view(study, words), _CAPITAL.name: [[_capital(study, words)]], **_frontier(study, words)}
