"""The sheets behind the report: each asset as it was classified, the curves, and the law's parameters."""

import numpy as np

from xlsolv.books.declaring.template import (
    FINE_PERCENT,
    PERCENT,
    TEXT,
    WHOLE,
    Field,
    LiveFigures,
    Page,
    Results,
    ResultTable,
)
from xlsolv.company.today import Valuation, liability_curves
from xlsolv.core.arrays import Ints
from xlsolv.core.notes import warn
from xlsolv.formulas.families.company import asset_rows
from xlsolv.models.standard_formula.law import PARAMETERS
from xlsolv.spreadsheet.cells import Rows
from xlsolv.templates.company.inputs import TODAYS_TABLES

CURVE_YEARS = 150
_LARGEST_CONTRACTS = 10
_FACTOR = "0.000000"

_ASSET_FIELDS = {
    "row": Field("Where it is", TEXT),
    "name": Field("Name", TEXT),
    "type": Field("Type", TEXT),
    "reason": Field("Why that type", TEXT),
    "market_value": Field("Market value", WHOLE),
    "step": Field("Credit quality step", "0"),
    "yield_spread": Field("Spread", FINE_PERCENT),
    "duration": Field("Modified duration", "0.00"),
    "interest_up": Field("Loss: rates up", WHOLE),
    "interest_down": Field("Loss: rates down", WHOLE),
    **{
        name: Field(f"Loss: {name}", WHOLE)
        for name in ("equity", "property", "spread", "concentration", "currency", "default")
    },
    "capital": Field("Capital used", WHOLE),
}
CLASSIFIED = ResultTable(
    "Classified",
    "How each asset was classified, and what it loses",
    tuple(_ASSET_FIELDS.values()),
    10_000,
    'To overrule a row, change its "type" on Assets, and run again. Funds are looked through, '
    "and assets held for unit-linked contracts are not listed.",
    listing=True,
)
CONTRACTS = ResultTable(
    "Largest_contracts",
    "The savings contracts with the largest guaranteed parts",
    (
        Field("Where it is", TEXT),
        *(Field(title, WHOLE) for title in ("Reserve", "Guaranteed part", "Best estimate")),
    ),
    _LARGEST_CONTRACTS,
)
CURVES = ResultTable(
    "Curves_used",
    "The risk-free curve, its shocks, and the SCR behind the risk margin",
    (
        Field("Year", "0"),
        Field("Spot rate", "0.000%"),
        Field("Discount factor", _FACTOR),
        Field("Rates up", _FACTOR),
        Field("Rates down", _FACTOR),
        Field("For liabilities", _FACTOR),
        Field("SCR in run-off", WHOLE),
    ),
    CURVE_YEARS + 1,
    "The liabilities' factors have any volatility adjustment. The last column is the SCR of a company that "
    "took the business over and bore no market risk.",
)
_LAW = ResultTable(
    "Law_used",
    "The law's parameters, as used",
    (
        Field("Parameter", TEXT),
        Field("Meaning", TEXT),
        Field("Article", TEXT),
        Field("Source", TEXT),
        Field("Value", "General"),
    ),
    100,
    "Articles are those of Delegated Regulation 2015/35. The sheet Law overrides a parameter.",
)

_COMPANY = ", ".join(["Assets", "Basis", *(f'"{table.label}", {table.name}' for table in TODAYS_TABLES)])
_LIVE = LiveFigures(
    "Live_today",
    "Today",
    (
        Field("Coverage", PERCENT, f"COMPANY_COVERAGE({_COMPANY})"),
        *(
            # LibreOffice's VLOOKUP finds no text in an add-in's result.
            Field(title, WHOLE, f"INDEX(COMPANY_BALANCE({_COMPANY}), {row}, 2)")
            for row, title in ((9, "Best estimate"), (14, "Own funds"), (16, "SCR"))
        ),
    ),
    "With the add-in, these follow the inputs at once. They share one valuation.",
)

PAGES = (
    Page("Classified", (CLASSIFIED,), (16, 28, 20, 34, 14, 9, 9, 9, *[13] * 9)),
    Page("Details", (CONTRACTS, CURVES), (24, *[15] * 6)),
    Page("Parameters", (_LAW,), (31, 50, 14, 15, 9)),
    Page("Formulas", (_LIVE,)),
)


def on_curves(column: str, year: str) -> str:
    """For a Check sheet: a formula that looks a year up in `CURVES`."""
    return f"VLOOKUP({year},{CURVES.name},{[field.title for field in CURVES.fields].index(column) + 1},FALSE)"


def listed_assets(valuation: Valuation) -> Ints:
    """In their own order: all of them or, if there is no room, the largest."""
    return np.sort(np.argsort(-valuation.company.holdings.value, kind="stable")[: CLASSIFIED.capacity])


def largest_contracts(valuation: Valuation) -> Ints:
    if valuation.savings is None:
        return np.arange(0)
    guaranteed = valuation.savings.rows["guaranteed"].astype(np.float32)  # so that equals keep their order
    return np.argsort(-guaranteed, kind="stable")[:_LARGEST_CONTRACTS]


def _contracts(valuation: Valuation) -> Rows:
    if valuation.savings is None or valuation.company.savings is None:
        return []
    contracts, rows = valuation.company.savings.contracts, valuation.savings.rows
    columns = contracts.reserve, rows["guaranteed"], rows["base"]
    return [
        [contracts.lives.place(row), *(float(column[row]) for column in columns)]
        for row in largest_contracts(valuation).tolist()
    ]


def _curves(valuation: Valuation) -> Rows:
    home = valuation.company.market.home
    basic = home.basic[None]
    curves = (
        basic,
        home.shocked("up", basic),
        home.shocked("down", basic),
        liability_curves(home, basic)["base"],
    )
    factors = np.exp(-np.vstack(curves)[:, :CURVE_YEARS]).T.tolist()
    scrs = valuation.underwriting.run_off[:, 0].tolist()
    return [
        [0.0, None, *[1.0] * len(curves), scrs[0]],
        *([float(t), row[0] ** (-1 / t) - 1, *row, scrs[t]] for t, row in enumerate(factors, start=1)),
    ]


def workings(valuation: Valuation) -> Results:
    rules, (header, *assets) = valuation.company.rules, asset_rows(valuation)
    columns = [header.index(name) for name in _ASSET_FIELDS]
    if len(assets) > CLASSIFIED.capacity:
        warn(
            f"Classified lists the largest {CLASSIFIED.capacity:,} of the {len(assets):,} assets. All are "
            "valued. Use COMPANY_ASSETS for the whole list."
        )
        assets = [assets[row] for row in listed_assets(valuation)]

    def source(name: str) -> str:
        if name in rules.overrides:
            return "Your own"
        return "Confirmed" if PARAMETERS[name].confirmed else "One source only"

    return {
        CLASSIFIED.name: [[None if row[i] == "" else row[i] for i in columns] for row in assets],
        CONTRACTS.name: _contracts(valuation),
        CURVES.name: _curves(valuation),
        _LAW.name: [
            [name, p.meaning, p.article, source(name), rules[name]] for name, p in PARAMETERS.items()
        ],
    }
