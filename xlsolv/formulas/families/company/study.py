"""Today's valuation, and its tables as formulas and the workbook show them."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from xlsolv.company.capital_use import asset_capital, business_capital, contributions
from xlsolv.company.company import Company
from xlsolv.company.holdings import DEBT, EXEMPT, OWED, TYPES, UNRATED
from xlsolv.company.rule_change import Step, rule_change
from xlsolv.company.today import Valuation, value
from xlsolv.core.notes import collect, warn
from xlsolv.formulas.families.company.labels import COMPANY_LABELS
from xlsolv.formulas.families.company.reading import read_company, read_other_market
from xlsolv.formulas.recent import remembered
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import names
from xlsolv.spreadsheet.cells import Rows

SCR_ITEMS = (
    *(
        "interest_up",
        "interest_down",
        "interest",
        "equity",
        "property",
        "spread",
        "concentration",
        "currency",
    ),
    *("market", "default", "mortality", "longevity", "disability", "revision"),
    *("lapse_up", "lapse_down", "lapse_mass", "lapse", "expense", "catastrophe", "life"),
    *("health", "non_life", "intangibles", "basic_scr"),
    *("operational", "adjustment_provisions", "adjustment_tax", "capital_add_on", "scr"),
)
_UNITS_DIFFER = 10


def table_of(header: Iterable[str], rows: Iterable[Iterable[Any]]) -> Rows:
    return [list(header), *map(list, rows)]


def _warn_of_units(valuation: Valuation) -> None:
    company, assets = valuation.company, valuation["assets"]
    reserves = float(valuation.underwriting.values["outgo"][0])
    has_reserves = company.savings is not None or valuation["pensions"] > 0
    if reserves > _UNITS_DIFFER * assets or (has_reserves and assets > _UNITS_DIFFER * reserves):
        warn(
            f"The assets are {assets:,.0f} and the benefits owed are worth {reserves:,.0f}, over ten times "
            "apart. Check that all the tables are in the same units, and that none is missing."
        )
    if company.accounts.mcr_floor > assets:
        warn(f'"mcr_floor" is {company.accounts.mcr_floor:,.0f}, above all the assets. Check its units.')


@remembered(names(*COMPANY_LABELS))
def read_valuation(source: Source, basis: Basis) -> Valuation:
    valuation = value(read_company(source, basis))
    _warn_of_units(valuation)
    entered = [name for name, amount in valuation.company.accounts.entered.items() if amount]
    if set(entered) - {"derivatives"} and not valuation.underwriting.values["outgo"][0]:
        warn(
            "There is no life business for the entered charges to run off with, so they add nothing to the "
            'risk margin. Add their margin to "other_liabilities".'
        )
    return valuation


def diversified(company: Company) -> float:
    """The value of the rows that would count in concentration, had they an issuer."""
    held = company.holdings
    return float(held.value[(held.issuer == "") & ~held.are(*EXEMPT, "cash", *OWED)].sum())


def savers_share(valuation: Valuation) -> float:
    """How much of the losses on equity, property and spreads the savers bear."""
    gross, net = (
        sum(charges[name] for name in ("equity", "property", "spread"))
        for charges in (valuation.charges(), valuation.charges(net=True))
    )
    return 1 - net / gross if gross else 0.0


def balance_rows(valuation: Valuation) -> Rows:
    items = {name: valuation[name] for name in valuation.position.balance}
    items |= {"savers_share": savers_share(valuation), "diversified_assets": diversified(valuation.company)}
    return table_of(("item", "value"), items.items())


def scr_rows(valuation: Valuation) -> Rows:
    gross, net, parts = valuation.charges(), valuation.charges(net=True), contributions(valuation)
    rows = ([item, gross[item], net[item], parts.get(item, 0.0)] for item in SCR_ITEMS)
    return table_of(("item", "gross", "net", "contribution"), rows)


def asset_rows(valuation: Valuation) -> Rows:
    """The company's own assets, in the list's order. `capital` is the row's part of the gross basic SCR."""
    held, losses = valuation.company.holdings, valuation.assets.rows
    is_debt = held.are(*DEBT)
    columns = {
        "row": [held.place(row) for row in range(len(held))],
        "name": held.name,
        "type": [TYPES[kind] for kind in held.kind],
        "reason": held.reason,
        "market_value": held.value,
        "step": np.where(held.step == UNRATED, "unrated", held.step.astype(object)),
        **{name: np.where(is_debt, losses[name], None) for name in ("yield_spread", "duration")},  # type: ignore[call-overload]
        "interest_up": losses["interest_up"],
        "interest_down": losses["interest_down"],
        "equity": losses["equity_1"] + losses["equity_2"],
        **{name: losses[name] for name in ("property", "spread", "concentration", "currency", "default")},
        "capital": asset_capital(valuation),
    }
    cells = (np.asarray(column, dtype=object).tolist() for column in columns.values())
    return table_of(columns, zip(*cells, strict=True))


def business_rows(valuation: Valuation, most: int) -> Rows:
    """The rows of business that use the most capital."""
    found = business_capital(valuation, most)
    return table_of(("row", "item", "best_estimate", "capital"), found)


def read_rule_change(valuation: Valuation, basis: Basis) -> list[Step]:
    """From the rules of 2016 to those of 2027, whichever the basis has."""
    other = read_other_market(basis, 2016 + 2027 - valuation.company.rules.year)
    with collect():
        return rule_change(valuation, other)


def rule_rows(steps: list[Step]) -> Rows:
    items = ("best_estimate", "risk_margin", "eligible_own_funds", "scr", "mcr", "coverage")
    return table_of(("step", *items), ([s.cause, *(s.valuation[item] for item in items)] for s in steps))
