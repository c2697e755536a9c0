"""From a basis and a table of savings contracts to the model's inputs."""

from collections.abc import Sequence
from dataclasses import replace
from math import ceil

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints, floats
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality import Lives, Mortality
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.families.savings.labels import (
    _ALWAYS,
    CONTRACTS,
    CREDITING,
    EXCESS_LABELS,
    GUARANTEE_COLUMNS,
    GUARANTEE_LABELS,
    VALUE_LABELS,
)
from xlsolv.formulas.families.savings.study import Orsa, balance_sheet
from xlsolv.formulas.recent import remembered
from xlsolv.inputs import columns, labels
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.curves import read_short_rate
from xlsolv.inputs.files import Document
from xlsolv.inputs.labels import Label, names
from xlsolv.inputs.mortality import has_mortality, read_mortality
from xlsolv.inputs.spelling import key
from xlsolv.inputs.tables import Column, Table, side_table
from xlsolv.inputs.tables.headers import Header
from xlsolv.inputs.tables.layout import find_layout
from xlsolv.inputs.tables.records import read_records
from xlsolv.models.savings import Contracts, Insurer, Market, Nesting, Plan, Savings
from xlsolv.models.savings.nested import nested_today
from xlsolv.spreadsheet.cells import shown

_YEAR = Column(
    Label("year", "Year from today, the first being 1", "years", low=1, high=MAX_YEARS, whole=True)
)
_LAPSE = Column(replace(columns.LAPSE_RATE.label, optional=False))
_AMOUNT = Column(labels.amount("amount", "Contributions"), {"contribution": 1, "contributions": 1})
_IGNORES = (
    "the paper's contract has no guarantee, charge or expense, so that changes nothing. To value them, set "
    '"crediting" to yearly in BEL_VALUE, or use the COMPANY_ formulas or the company template.'
)
_WHOLE_YEARS = 'Annual timing needs whole years to run: round it, or set "timing" to continuous.'
_NOT_CERTAIN = (
    'Under continuous timing that is an infinite force. Enter less than 1, or set "timing" to annual.'
)


def read_excess(basis: Basis) -> OrnsteinUhlenbeck:
    return OrnsteinUhlenbeck(*(basis.real(label.name) for label in EXCESS_LABELS))


def check_crediting(basis: Basis) -> None:
    """For what only the paper's contract has."""
    if CREDITING.name in basis.entries and basis.option(CREDITING.name) == "yearly":
        raise InputError(
            f"{basis.describe(CREDITING.name)}, which of these formulas only BEL_VALUE and BEL_RATIO take. "
            "For the SCR and the plan of such contracts, use the COMPANY_ formulas or the company template."
        )
    if given := [f'"{label.name}"' for label in GUARANTEE_LABELS if label.name in basis.entries]:
        warn(f"The basis gives {' and '.join(given)}, but {_IGNORES}")


def read_behaviour(basis: Basis) -> Savings:
    """All that θ1 and θ2 depend on."""
    check_crediting(basis)
    return Savings(read_excess(basis), basis.real("lapse_slope"), basis.option("lapse_shape") == "one-sided")


def read_savings(basis: Basis) -> Savings:
    return replace(read_behaviour(basis), continuous=is_continuous(basis))


def is_continuous(basis: Basis) -> bool:
    return "timing" in basis.entries and basis.option("timing") == "continuous"


def _read_by_year(basis: Basis, name: str, column: Column) -> tuple[Table, Ints]:
    table = side_table(basis, name, (_YEAR, column))
    years = table.numbers("year").astype(np.int64)
    repeated = np.ones(years.size, dtype=bool)
    repeated[np.unique(years, return_index=True)[1]] = False
    table.refuse(repeated, "year", "That year is given twice. Delete one row.")
    return table, years


def read_lapse_table(basis: Basis) -> tuple[Table, Ints]:
    return _read_by_year(basis, "lapse_table", _LAPSE)


def lapse_rates(basis: Basis, term: Floats) -> Floats:
    """For each year of the contracts, with these terms, that have no rate of their own."""
    rates = np.full(ceil(term.max(initial=1.0)), np.nan)
    if basis.has("lapse_table"):
        table, years = read_lapse_table(basis)
        table.refuse((table.numbers("lapse_rate") == 1) & is_continuous(basis), "lapse_rate", _NOT_CERTAIN)
        rates[years[years <= rates.size] - 1] = table.numbers("lapse_rate")[years <= rates.size]
        if not term.size:
            warn('"lapse_table" has no effect, because every contract has a lapse rate of its own.')
    if term.size and np.isnan(rates).any():
        if basis.number("lapse_rate") == 1 and is_continuous(basis):
            raise InputError(f"{basis.describe('lapse_rate')}. {_NOT_CERTAIN}")
        return np.nan_to_num(rates, nan=basis.number("lapse_rate"))
    if basis.has("lapse_rate"):
        reason = '"lapse_table" covers every year' if term.size else "every contract has a rate of its own"
        warn(f'"lapse_rate" in the basis has no effect, because {reason}.')
    return np.nan_to_num(rates)


def _deaths(basis: Basis, count: int, table: Table | None) -> tuple[Mortality, Lives] | None:
    if not has_mortality(basis):
        return None
    given = table.values if table else {}
    if "age" in given:
        age = given["age"]
    elif basis.has("age"):
        age = np.full(count, basis.number("age"))
    else:
        raise InputError(
            'Mortality is given, but no age. Add a column "age" to the contracts, or "age" to the basis.'
        )
    sex = table.choices("sex") if table and table.has("sex") else None
    place = table.place if table else lambda _: basis.entries["age"].place
    return read_mortality(basis), Lives(age, sex, None, given.get("birth_year"), place)


def _in_whole_years(term: Floats, basis: Basis) -> tuple[Floats, Bools]:
    """The terms, with rounding errors taken out, and those that the timing can't value."""
    whole = (np.abs(term - np.rint(term)) < 1e-9) & (term > 0.5)
    return np.where(whole, np.rint(term), term), ~whole & (not is_continuous(basis))


def contracts_of_terms(term: Floats, reserve: float, basis: Basis) -> Contracts:
    term, broken = _in_whole_years(term, basis)
    if broken.any():
        raise InputError(f'Subject: "term" is {shown(term[broken][0])}. {_WHOLE_YEARS}')
    deaths = _deaths(basis, term.size, None)
    return Contracts(term, np.full(term.size, reserve), lapse_rates(basis, term), None, deaths)


def contract_columns(basis: Basis) -> tuple[Column, ...]:
    return CONTRACTS.columns if has_mortality(basis) else _ALWAYS


def read_contract_table(source: Source, basis: Basis) -> Table:
    document, wanted = Document(source, basis), contract_columns(basis)
    layout = find_layout(document, wanted, basis)
    read = {found.index for found in layout.found.values()}
    matches = Header.at(layout.header.sheet, layout.header.row, GUARANTEE_COLUMNS, {}).matches.values()
    ignored = [hit.header for hits in matches for hit in hits if hit.index not in read]
    if ignored := [shown(header) for header in ignored if key(header) not in layout.unwanted]:
        warn(f"{layout.header.sheet.name} has {', '.join(ignored)}, but {_IGNORES}")
    return read_records(layout, wanted, document.dialect)


def check_reserves(table: Table) -> None:
    if not table.numbers("reserve").sum() > 0:
        raise InputError(f"{table.name} holds no reserve. Give at least one contract with a reserve above 0.")
    if (table.numbers("count") != 1).any():
        warn(
            f'{table.name}: each "reserve" is taken as the total of its row, and is not multiplied by '
            '"count".'
        )


def contracts_of_table(table: Table, basis: Basis) -> Contracts:
    check_reserves(table)
    reserve = table.numbers("reserve")
    term, broken = _in_whole_years(table.numbers("term"), basis)
    table.refuse(broken, "term", _WHOLE_YEARS)
    own = None
    if table.has("lapse_rate"):
        own = table.numbers("lapse_rate")
        table.refuse((own == 1) & is_continuous(basis), "lapse_rate", _NOT_CERTAIN)
    rates = lapse_rates(basis, term if own is None else term[np.isnan(own)])
    return Contracts(term, reserve, rates, own, _deaths(basis, len(table), table))


@remembered(names(*VALUE_LABELS))
def read_portfolios(subject: Source | Floats, basis: Basis) -> list[Contracts]:
    """One for a table, and one for each term of a range."""
    if isinstance(subject, np.ndarray):
        return [contracts_of_terms(term, basis.number("reserve"), basis) for term in subject[:, None]]
    if basis.is_override("reserve"):
        raise InputError(f"{basis.describe('reserve')}, but the contracts have their own. Delete that pair.")
    return [contracts_of_table(read_contract_table(subject, basis), basis)]


def read_market(basis: Basis) -> Market:
    correlations = ("corr_asset_rate", "corr_asset_excess", "corr_rate_excess")
    market = Market(read_short_rate(basis), *map(basis.number, ("asset_drift", "asset_vol", *correlations)))
    if not market.is_consistent:
        rate, shared = market.corr_asset_rate, market.corr_rate_excess
        centre, room = rate * shared, np.sqrt((1 - rate**2) * (1 - shared**2))
        low, high = np.ceil((centre - room) * 1e4) / 1e4 + 0, np.floor((centre + room) * 1e4) / 1e4
        raise InputError(
            f"These correlations are impossible together: {', '.join(map(basis.describe, correlations))}. "
            f'Given the other two, "corr_asset_excess" must be from {low:g} to {high:g}.'
        )
    return market


def read_contributions(basis: Basis) -> dict[int, float]:
    if not basis.has("contributions"):
        return {}
    table, years = _read_by_year(basis, "contributions", _AMOUNT)
    return dict(zip(years.tolist(), table.numbers("amount").tolist(), strict=True))


def read_insurer(contracts: Contracts, basis: Basis) -> Insurer:
    return Insurer(
        contracts,
        read_savings(basis),
        read_market(basis),
        basis.number("assets"),
        basis.number("confidence"),
        basis.option("asset_recursion") == "proportional",
        read_contributions(basis),
    )


def read_plan(basis: Basis) -> Plan:
    return Plan(basis.whole("plan_years"), basis.number("plan_confidence"), basis.number("risk_appetite"))


def read_nesting(basis: Basis) -> Nesting:
    if basis.whole("inner_paths") * (1 - basis.number("confidence")) < 10:
        warn(
            'Under ten inner paths lie beyond the quantile, so the nested SCR is biased. Raise "inner_paths".'
        )
    return Nesting(basis.whole("inner_paths"), basis.whole("repeats"))


def read_orsa(contracts: Contracts, basis: Basis) -> Orsa:
    plan = read_plan(basis)
    return Orsa(balance_sheet(read_insurer(contracts, basis), plan.years), plan, basis.simulation())


def funds_and_scr(contracts: Contracts, basis: Basis) -> tuple[float, float]:
    """Today's, by the method that the basis names."""
    sheet = balance_sheet(read_insurer(contracts, basis), 0)
    scr = sheet.scr_today
    if basis.option("scr_method") == "nested":
        scr, error = nested_today(sheet, read_nesting(basis), basis.whole("seed")).at_quantile.scr
        warn(f"The nested SCR of {scr:,.4f} has a standard error of {error:,.4f}.")
    return float(sheet.today.own_funds[0]), scr


def coverage_today(portfolios: Sequence[Contracts], basis: Basis) -> Floats:
    own_funds, scr = floats([funds_and_scr(contracts, basis) for contracts in portfolios]).T
    if scr.min() <= 0:
        raise InputError(
            f"There is no coverage ratio, because the SCR is {scr.min():,.6g}, which is not positive. Check "
            f"that {basis.describe('asset_vol')} and {basis.describe('asset_drift')}."
        )
    return own_funds / scr
