"""A company, read from its asset list and its basis."""

from dataclasses import fields, replace

import numpy as np

from xlsolv.company.bonds import bonds_of
from xlsolv.company.books import Overheads, Pensions, Protection
from xlsolv.company.company import ENTERED, Accounts, Company, Market, Savings
from xlsolv.company.holdings import DEBT, EQUITY, Holdings, joined, single_holding
from xlsolv.company.payments import Book
from xlsolv.company.unit_linked import UnitLinked
from xlsolv.core.arrays import Bools
from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.families.allocation import COLUMNS, scheme_of
from xlsolv.formulas.families.allocation.labels import TIMING
from xlsolv.formulas.families.allocation.reading import read_inflation
from xlsolv.formulas.families.company.labels import TABLES
from xlsolv.formulas.families.portfolio.labels import COST_LABELS, POLICY_COLUMNS
from xlsolv.formulas.families.portfolio.reading import portfolio_of
from xlsolv.formulas.families.savings import read_economy, read_yearly_behaviour, read_yearly_contracts
from xlsolv.formulas.families.standard_formula import (
    curve_label,
    read_foreign_curves,
    read_risk_free,
    read_rules,
)
from xlsolv.inputs.assets import read_assets
from xlsolv.inputs.assets.countries import currency_of
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.mortality import has_mortality, mortality_labels, read_mortality
from xlsolv.inputs.mortality.labels import LAW, TABLE
from xlsolv.inputs.reading import stated
from xlsolv.inputs.tables import Table, read_table
from xlsolv.inputs.values import report
from xlsolv.models.crediting.economy import Economy
from xlsolv.models.portfolio import Costs, Interest, Product, TechnicalBasis
from xlsolv.models.standard_formula.law import Rules

_USUAL_SPREADS, _POSSIBLE_PRICES = (-0.03, 0.25), (0.02, 3.0)
_MATERIAL = 0.02
"""Of a price: a bond that is about to mature has a wild spread for a trifle."""


def basis_for(table: str, basis: Basis) -> Basis:
    """As that table's own family would have it: with its own mortality, sheet and `column_map`."""
    prefix = TABLES[table]
    own = {label.name.removeprefix(prefix): label.name for label in mortality_labels(prefix)}
    own |= {name: f"{table}_{name}" for name in ("column_map", "sheet")}
    plain = [*LAW, TABLE, f"{TABLE}_male", f"{TABLE}_female"] * has_mortality(basis, prefix)
    entries = {name: basis.entries[given] for name, given in own.items() if basis.has(given)}
    return basis.without("sheet", *plain).with_entries(entries)


def _rows_of(table: Table, chosen: Bools) -> Table:
    return Table(
        table.name, table.rows[chosen], {name: cells[chosen] for name, cells in table.values.items()}
    )


def _read_pensions(basis: Basis) -> list[Book]:
    """A book for each frequency and timing. A row's own beat the labels."""
    basis = basis_for("pensioners", basis)
    table = read_table(basis.table("pensioners"), COLUMNS, basis)

    def usual_frequency() -> float:
        if basis.has("pension_frequency") or not basis.has("frequency"):
            return basis.number("pension_frequency") if basis.has("pension_frequency") else 1.0
        if basis.number("frequency") > 12:
            raise InputError(
                f'{basis.describe("frequency")}, which pensions can\'t be. Add "pension_frequency".'
            )
        return basis.number("frequency")

    frequency, timing = (
        table.values.get(name, np.full(len(table), np.nan)) for name in ("frequency", TIMING.name)
    )
    if table.has("frequency"):
        table.refuse(frequency > 12, "frequency", "Enter at most 12.")
    if np.isnan(frequency).any():
        frequency = np.nan_to_num(frequency, nan=usual_frequency())
    if np.isnan(timing).any():
        timing = np.nan_to_num(timing, nan=TIMING.options.index(basis.option(TIMING.name)))
    books: list[Book] = []
    for each, when in np.unique(np.column_stack([frequency, timing]), axis=0).tolist():
        own = basis.changed(frequency=each, payment_timing=TIMING.options[int(when)])
        part = _rows_of(table, (frequency == each) & (timing == when))
        if books and not part.numbers("count").any():
            continue
        scheme = scheme_of(part, own)
        terms = (
            scheme.frequency,
            scheme.in_advance,
            basis.number("pension_expense_rate"),
            read_inflation(basis),
        )
        books.append(Pensions(scheme.members, read_mortality(basis), *terms))
    return books


def _read_policies(basis: Basis) -> Book:
    basis = basis_for("policies", basis).without("curve")
    mortality, costs = read_mortality(basis), Costs(*(basis.number(label.name) for label in COST_LABELS))
    table = read_table(basis.table("policies"), POLICY_COLUMNS, basis)
    policies = portfolio_of(table, basis, TechnicalBasis(mortality, Interest(0.0, 0.0), costs)).policies
    lapse_rate = basis.number("policy_lapse_rate")
    if (others := np.flatnonzero((policies.product != Product.TERM) & ~policies.is_annuity)).size:
        warn(
            f"{policies.place(int(others[0]))} is no term insurance, and its surrender value isn't known. So "
            f'{others.size:,} such rows are valued without "policy_lapse_rate", and a mass lapse pays them '
            "nothing, which may understate the lapse risk."
        )
    if np.isfinite(basis.number("retention")):
        warn('With a "retention", provisions are net of reinsurance. Enter its risk as "scr_reinsurers".')
    return Protection(policies, mortality, costs, lapse_rate, basis.number("expense_inflation"))


def _read_books(basis: Basis) -> tuple[Book, ...]:
    books = _read_pensions(basis) if basis.has("pensioners") else []
    if basis.has("policies"):
        books.append(_read_policies(basis))
    if overheads := basis.number("overheads"):
        books.append(Overheads(overheads, basis.whole("overhead_years"), basis.number("expense_inflation")))
    return tuple(books)


def _read_unit_linked(listed: Holdings, basis: Basis) -> UnitLinked | None:
    if unlisted := basis.number("unit_linked"):
        fund = single_holding(
            "other-equity", unlisted, name="Unit-linked funds", unit_linked=True, balance_row="R0220"
        )
        listed = joined(listed, replace(fund, place=lambda _: basis.entries["unit_linked"].place))
    if not len(listed):
        if basis.has("unit_linked_charge") and basis.number("unit_linked_charge"):
            warn(
                f"{basis.describe('unit_linked_charge')}, but there are no "
                "unit-linked funds. Mark their rows "
                'in the asset list\'s column "unit_linked", or give their value as that label.'
            )
        return None
    rates = [basis.number(f"unit_linked_{name}") for name in ("charge", "expense_rate", "lapse_rate")]
    if not any(rates[:2]):
        warn(
            'The unit-linked funds have no "unit_linked_charge" or "unit_linked_expense_rate", so they add '
            "nothing to own funds or to the SCR. Add both."
        )
    term = basis.whole("unit_linked_term") if any(rates[:2]) or basis.has("unit_linked_term") else 200
    return UnitLinked(listed, rates[0], rates[1], rates[2], term)


def _read_accounts(basis: Basis, has_equity: bool, rules: Rules) -> Accounts:
    skipped = {"entered", "proportional_margin"}
    if not has_equity and not basis.has("symmetric_adjustment"):
        skipped.add("symmetric_adjustment")
    accounts = Accounts(
        **{field.name: basis.number(field.name) for field in fields(Accounts) if field.name not in skipped},
        entered={name: basis.number(f"scr_{name}") for name in ENTERED},
        proportional_margin=basis.option("risk_margin_method") == "proportional",
    )
    if abs(float(accounts.symmetric_adjustment)) > (limit := rules["symmetric_limit"]):
        raise InputError(
            f"{basis.describe('symmetric_adjustment')}, but the rules of {rules.year} keep it within "
            f"{limit:.0%} either way. Enter EIOPA's figure for those rules."
        )
    if accounts.tax_rate and accounts.deferred_tax <= 0 and not accounts.future_profits:
        warn(
            'There is no "deferred_tax" liability and no "future_profits" to set a loss against, so tax '
            "doesn't lower today's SCR. Add either if you can show it."
        )
    return accounts


def read_market(basis: Basis, rules: Rules) -> Market:
    home, last = read_risk_free(basis, rules)
    currency = currency_of(stated(basis, "currency") or "") or ""
    return Market(home, read_foreign_curves(basis, rules), currency, last)


def read_other_market(basis: Basis, year: int) -> Market:
    """Under the rules of that year, which aren't the basis's."""
    if curve_label(basis) == "curve":
        warn(
            'The "curve" stays as it is when the rules change, so the new extrapolation of 2027 is left out. '
            'On long liabilities that can be worth several points of coverage. Give "swaps" in its place.'
        )
    return read_market(basis, read_rules(basis, year))


def _check_bonds(holdings: Holdings, market: Market) -> None:
    debt = holdings.rows(holdings.are(*DEBT) & (holdings.value > 0))
    if missing := sorted(set(debt.currency) - {"", market.currency, *market.foreign}):
        warn(
            f"Bonds in {', '.join(missing)} are valued on the home curve, first at "
            f'{debt.place(int(np.argmax(np.isin(debt.currency, missing))))}. Add "currency_curves".'
        )
    bonds = bonds_of(debt, market)
    riskless = replace(
        bonds, nominal=np.where(np.isnan(debt.nominal), bonds.nominal, debt.nominal), spread=0 * bonds.spread
    )
    prices = debt.value / riskless.values(market.basic)

    def line(row: int) -> str:
        return (
            f"{debt.place(row)}: a value of {debt.value[row]:,.0f} is {prices[row]:.3g} times what its "
            f"payments are worth without risk: a spread of {bonds.spreads(1.0)[row]:.1%}. Check "
            'its "market_value", "nominal", "coupon" and "maturity", or leave "nominal" empty.'
        )

    impossible = np.flatnonzero((prices < _POSSIBLE_PRICES[0]) | (prices > _POSSIBLE_PRICES[1]))
    if impossible.size:
        raise report(map(line, impossible.tolist()), impossible.size)
    is_odd = (bonds.spread < _USUAL_SPREADS[0]) | (bonds.spread > _USUAL_SPREADS[1])
    if (odd := np.flatnonzero(is_odd & (np.abs(prices - 1) > _MATERIAL))).size:
        others = f" So do {odd.size - 1:,} more rows." * (odd.size > 1)
        warn(line(int(odd[np.argmax(debt.value[odd])])) + others + " They are valued at their market value.")


def read_company(source: Source, basis: Basis) -> Company:
    rules, listed = read_rules(basis), read_assets(source, basis)
    own = listed.value * ~listed.unit_linked
    if own.min() < 0 and own.sum() < 0.1 * np.abs(own).sum():
        raise InputError(
            f"{listed.place(int(own.argmin()))}: with this overdraft, the company's own assets come to only "
            f'{own.sum():,.10g}. Enter what is owed as "other_liabilities".'
        )
    market = read_market(basis, rules)
    _check_bonds(listed, market)
    savings = None
    if basis.has("contracts"):
        contracts = read_yearly_contracts(basis.table("contracts"), basis_for("contracts", basis))
        savings = Savings(contracts, read_yearly_behaviour(basis), basis.number("profit_share"))
    still = OrnsteinUhlenbeck(0.0, 0.0, 0.0, 0.0)
    linked = _read_unit_linked(listed.rows(listed.unit_linked), basis)
    has_equity = bool(listed.are(*EQUITY).any()) or basis.number("unit_linked") > 0
    accounts = _read_accounts(basis, has_equity, rules)
    debt = accounts.tier1_restricted + accounts.tier2 + accounts.tier3
    if debt > (assets := listed.value.sum() + accounts.other_assets):
        warn(f"The subordinated debt of {debt:,.0f} exceeds the assets of {assets:,.0f}. Check its units.")
    return Company(
        market,
        listed.rows(~listed.unit_linked),
        accounts,
        read_economy(basis) if savings else Economy(still, still),
        savings,
        _read_books(basis),
        linked,
    )
