"""The plan's pages: the chances of a breach by year, what moves the figures, and the workings."""

from collections.abc import Mapping
from itertools import pairwise

from xlsolv.books.declaring.exhibits import YEAR, Exhibit
from xlsolv.books.declaring.report import ReportPage
from xlsolv.books.declaring.template import (
    AMOUNT,
    FINE_PERCENT,
    PERCENT,
    TEXT,
    WHOLE,
    Field,
    Page,
    Results,
    ResultTable,
)
from xlsolv.books.declaring.wording import Wording, chance, milestones
from xlsolv.core.estimates import proportion
from xlsolv.formulas.families.company import MOST_SCENARIOS, movement_rows
from xlsolv.formulas.families.savings import MOST_PLAN_YEARS
from xlsolv.spreadsheet.cells import Rows
from xlsolv.templates.company.items import records
from xlsolv.templates.company.study import Study

YEARS = MOST_PLAN_YEARS + 1
_MOST_ROWS = 7

_LIMITS = {
    "appetite_by_prob": "Under the board's limit",
    "breach_by_prob": "Under the SCR",
    "mcr_breach_by_prob": "Under the MCR",
}
_CHANCES = Exhibit(
    "Breach_chart",
    "Chance of having fallen under each limit",
    Field("Chance, by that year", PERCENT),
    YEARS,
    tuple(_LIMITS.values()),
    rows=17,
)
_BY_YEAR = {
    "central_eligible_own_funds": Field("Own funds, central", AMOUNT),
    "central_scr": Field("SCR, central", AMOUNT),
    "central_coverage": Field("Coverage, central", "0%"),
    "coverage_p50": Field("Middle outcome", "0%"),
    "coverage_p05": Field("1 in 20", "0%"),
    "coverage_p005": Field("1 in 200", "0%"),
    **{column: Field(title, PERCENT) for column, title in _LIMITS.items()},
}
_PLAN = ResultTable(
    "Plan_by_year",
    "Coverage by year",
    (YEAR, *_BY_YEAR.values()),
    _MOST_ROWS,
    "The central path has no market surprise. The last three columns are the chances of having fallen under "
    "each limit by then.",
)
_FUNDS_MOVES = {
    "risk_free_return": "Risk-free return",
    "excess_return": "Further return",
    "business": "Insurance business",
    "risk_margin": "Risk margin",
    "interest": "Interest on debt",
    "tax": "Tax",
    "capital": "New capital",
    "dividends": "Dividends",
    "own_funds": "Own funds",
}
_SCR_MOVES = {
    "scr_market": "Market",
    "scr_default": "Default",
    "scr_life": "Life",
    "scr_operational": "Operational",
    "scr_adjustment_tax": "Tax",
    "scr_other": "Other",
    "scr": "SCR",
}


def _moves_table(name: str, title: str, columns: Mapping[str, str], note: str) -> ResultTable:
    fields = (Field("Up to", "0"), *(Field(heading, AMOUNT) for heading in columns.values()))
    return ResultTable(name, title, fields, _MOST_ROWS, note)


_FUNDS = _moves_table(
    "Own_funds_moves",
    "What moves own funds, on the central path",
    _FUNDS_MOVES,
    "Each row leads from the total above it to its own. The business includes new sales, and what savers are "
    "credited of the further return.",
)
_SCR = _moves_table(
    "SCR_moves",
    "What moves the SCR, on the central path",
    _SCR_MOVES,
    "Each risk is net of what savers absorb, and after diversification.",
)

_CENTRAL = {
    "central_assets": "Assets",
    "central_best_estimate": "Best estimate",
    "central_risk_margin": "Risk margin",
    "central_eligible_own_funds": "Eligible own funds",
    "central_market": "Market risk, gross",
    "central_life": "Life risk, gross",
    "central_scr": "SCR",
    "central_mcr": "MCR",
}
_CENTRAL_PATH = ResultTable(
    "Central_path", "The central path", (YEAR, *(Field(title, WHOLE) for title in _CENTRAL.values())), YEARS
)
_LEVELS = {"p005": "0.5%", "p05": "5%", "p25": "25%", "p50": "Median", "p75": "75%", "p95": "95%"}
_QUANTILES = ResultTable(
    "Coverage_quantiles",
    "Coverage: quantiles over all paths",
    (YEAR, *(Field(title, PERCENT) for title in _LEVELS.values()), Field("Worst path", "0")),
    YEARS,
    'The command "xlsolv path" writes any path in any year as a company workbook of its own.',
)
_PROBABILITIES = {
    "appetite_prob": "Under the limit in the year",
    "breach_prob": "Under the SCR in the year",
    "mcr_breach_prob": "Under the MCR in the year",
    "breach_by_prob": "Under the SCR by then",
}
_YEARLY_CHANCES = ResultTable(
    "Breach_chances",
    "Shares of the paths",
    (YEAR, *(Field(title, FINE_PERCENT) for title in (*_PROBABILITIES.values(), "Its standard error"))),
    YEARS,
)
_STRESSED_ITEMS = {"eligible_own_funds": "Eligible own funds", "scr": "SCR", "mcr": "MCR"}
_STRESSED = ResultTable(
    "Stressed_paths",
    "Each stress, year by year",
    (
        Field("Scenario", TEXT),
        YEAR,
        *(Field(title, WHOLE) for title in _STRESSED_ITEMS.values()),
        Field("Coverage", PERCENT),
    ),
    MOST_SCENARIOS * YEARS,
    listing=True,
)

PAGE = ReportPage("Outlook", (_CHANCES, _PLAN, _FUNDS, _SCR), (6, *[10.5] * 9))
WORKINGS = Page("Simulation", (_CENTRAL_PATH, _QUANTILES, _YEARLY_CHANCES, _STRESSED), (30, *[15] * 8))


def _moves(study: Study, words: Wording, shown: list[int]) -> Results:
    """Years that the page leaves out are added to the next that it shows."""
    moves, today = records(movement_rows(study.forecast)), study.forecast.central[0]
    results = {}
    for table, (*causes, total) in ((_FUNDS, _FUNDS_MOVES), (_SCR, _SCR_MOVES)):
        rows: Rows = [[words.year(0), *[None] * len(causes), today[total]]]
        for start, end in pairwise(shown):
            sums = [sum(year[cause] for year in moves[start:end]) for cause in causes]
            rows.append([words.year(end), *sums, moves[end - 1][total]])
        results[table.name] = rows
    return results


def _finding(study: Study, words: Wording) -> str:
    """A limit that is missed today has a chance of 100% by any year, so the last year's own is told."""
    last, limit = words.when(study.years), f"the board's limit of {study.appetite * 100:.6g}%"
    opening, names = f"By {last} the chance of falling", list(_LIMITS)
    if any(study.columns[name][0] for name in _LIMITS):
        opening = f"A limit is already missed today. In {last} itself the chance of being"
        names = [name.replace("_by", "") for name in _LIMITS]
    appetite, scr, mcr = (chance(study.columns[name][-1]) for name in names)
    return f"{opening} under {limit} is {appetite}, under the SCR {scr}, and under the MCR {mcr}."


def outlook_pages(study: Study, words: Wording) -> Results:
    columns, years = study.columns, range(study.years + 1)
    shown, paths = milestones(study.years, _MOST_ROWS), study.outlook.first_year.size

    def by_year(*names: str) -> Rows:
        return [[words.year(year), *(columns[name][year] for name in names)] for year in years]

    plan, quantiles = by_year(*_BY_YEAR), by_year(*(f"coverage_{level}" for level in _LEVELS), "worst_path")
    quantiles[0][-1] = None
    errors = [proportion(round(share * paths), paths).error for share in columns["breach_by_prob"]]
    return {
        **_CHANCES.drawn(words, _finding(study, words), by_year(*_LIMITS)),
        _PLAN.name: [plan[year] for year in shown],
        **_moves(study, words, shown),
        _CENTRAL_PATH.name: by_year(*_CENTRAL),
        _QUANTILES.name: quantiles,
        _YEARLY_CHANCES.name: [[*row, e] for row, e in zip(by_year(*_PROBABILITIES), errors, strict=True)],
        _STRESSED.name: [
            [name, words.year(year), *(path[year][item] for item in (*_STRESSED_ITEMS, "coverage"))]
            for name, path in study.stresses.items()
            for year in years
        ],
    }
