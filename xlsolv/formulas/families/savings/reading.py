"""The labels and tables of savings contracts, and the model's assumptions read from them."""

from dataclasses import replace
from math import ceil

import numpy as np

from xlsolv.core.arrays import Bools, Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality import Lives, Mortality
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.registry import Data, Family
from xlsolv.inputs import columns, labels
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.curves import CURVE_LABELS, read_short_rate
from xlsolv.inputs.labels import SIMULATION_LABELS, VASICEK_LABELS, Label
from xlsolv.inputs.mortality import has_mortality, mortality_labels, read_mortality
from xlsolv.inputs.tables import TABLE_LABELS, Column, Table, read_table
from xlsolv.models.savings import Contracts, Insurer, Market, Nesting, Plan, Savings
from xlsolv.spreadsheet.cells import shown

MOST_PLAN_YEARS = 50


def _count(name: str, meaning: str, default: int, low: int, high: int, unit: str = "count") -> Label:
    return Label(name, meaning, unit, default=default, low=low, high=high, whole=True)


EXCESS_LABELS = (
    labels.rate("excess_rate", "Credited rate less the short rate today, continuous"),
    labels.rate("excess_mean", "Level to which the excess rate reverts"),
    labels.speed("excess_speed", "Speed at which the insurer brings the excess rate back"),
    labels.volatility("excess_vol", "Volatility of the excess rate"),
)
CYCLICAL_LABELS = (
    Label(
        "lapse_slope",
        "Rise in the force of lapse as the excess rate falls",
        "factor",
        default=0,
        low=0,
        high=100,
    ),
    labels.option("lapse_shape", "One-sided lapses react only to a negative excess", "linear", "one-sided"),
)
RATIO_LABELS = (
    *EXCESS_LABELS,
    *CYCLICAL_LABELS,
    labels.probability("lapse_rate", "Annual chance of a structural lapse"),
    labels.table(
        "lapse_table", 'Columns "year" (from 1) and "lapse_rate"; replaces lapse_rate in those years'
    ),
    labels.option("timing", "When the best estimate pays exits", "annual", "continuous"),
    *mortality_labels(),
    labels.years("age", "Savers' age, for mortality, unless the contracts give it", optional=True),
)
VALUE_LABELS = (
    *RATIO_LABELS,
    labels.amount("reserve", "Mathematical reserve today, when the subject is a term", ends="(]"),
    *TABLE_LABELS,
)
INSURER_LABELS = (
    *VALUE_LABELS,
    labels.amount("assets", "Market value of the assets today"),
    labels.rate("asset_drift", "Mean log return on the assets"),
    labels.volatility("asset_vol", "Volatility of the log return on the assets"),
    *VASICEK_LABELS,
    *CURVE_LABELS,
    labels.correlation("corr_asset_rate", "Correlation of asset returns with the short rate"),
    labels.correlation("corr_asset_excess", "Correlation of asset returns with the excess rate"),
    labels.correlation("corr_rate_excess", "Correlation of the short rate with the excess rate", default=0),
    labels.option(
        "asset_recursion", "Exits take their amount, or their share, of assets", "amount", "proportional"
    ),
    labels.table(
        "contributions", 'Columns "year" (from 1) and "amount", paid into the contracts at year ends'
    ),
    labels.probability(
        "confidence", "Safety level of the one-year SCR", default=0.995, low=0.5, high=0.999999
    ),
)
METHOD_LABELS = (
    labels.option("scr_method", "Exact, or the paper's nested simulation", "exact", "nested"),
    _count("inner_paths", "Paths in each nested simulation of the year ahead", 10_000, 200, 1_000_000),
    _count("repeats", "Nested simulations that are averaged in each year", 100, 10, 10_000),
)
PLAN_YEARS = _count("plan_years", "Length of the business plan", 5, 1, MOST_PLAN_YEARS, "years")
PLAN_LABELS = (
    PLAN_YEARS,
    labels.confidence(
        "plan_confidence",
        "Year t shows own funds at the quantile 1 - plan_confidence^t",
        default=0.95,
    ),
    Label(
        "risk_appetite", "Coverage to stay above", "of the SCR", default=1.25, low=0, high=10, percent=True
    ),
)
MAX_BREACH = labels.confidence("max_breach", "Accepted chance of a breach during the plan", default=0.05)

SAVINGS = Family(
    "Savings contracts and ORSA",
    (*INSURER_LABELS, *METHOD_LABELS, *PLAN_LABELS, MAX_BREACH, *SIMULATION_LABELS),
    {
        "excess_rate": 0.005,
        "excess_mean": 0.005,
        "excess_speed": 0.3,
        "excess_vol": 0.008,
        "lapse_rate": 0.04,
        "lapse_slope": 2,
        "assets": 121.5,
        "reserve": 100,
        "short_rate": 0.03,
        "rate_mean": 0.05,
        "rate_speed": 0.18,
        "rate_vol": 0.02,
        "asset_drift": 0.04,
        "asset_vol": 0.06,
        "corr_asset_rate": 0.25,
        "corr_asset_excess": 0.95,
    },
)


def optional(column: Column) -> Column:
    return replace(column, label=replace(column.label, optional=True))


_ALWAYS = (columns.TERM, columns.RESERVE, replace(columns.LAPSE_RATE, blanks=True), columns.COUNT)
CONTRACTS = Data(
    "contracts",
    'Years still to run, or a table of "term", "reserve" and optionally "lapse_rate", "age" and "sex"',
    (*_ALWAYS, optional(columns.AGE), columns.SEX, columns.BIRTH_YEAR),
    labels.years("term", "Years still to run", ends="(]"),
)
_YEAR = Column(
    Label("year", "Year from today, the first being 1", "years", low=1, high=MAX_YEARS, whole=True)
)
_LAPSE = Column(replace(columns.LAPSE_RATE.label, optional=False))
_AMOUNT = Column(labels.amount("amount", "Contributions"), {"contribution": 1, "contributions": 1})
_WHOLE_YEARS = 'Annual timing needs whole years to run: round it, or set "timing" to continuous.'
_NOT_CERTAIN = (
    'Under continuous timing that is an infinite force. Enter less than 1, or set "timing" to annual.'
)


def read_excess(basis: Basis) -> OrnsteinUhlenbeck:
    return OrnsteinUhlenbeck(*(basis.real(label.name) for label in EXCESS_LABELS))


def read_behaviour(basis: Basis) -> Savings:
    """All that θ1 and θ2 depend on."""
    return Savings(read_excess(basis), basis.real("lapse_slope"), basis.option("lapse_shape") == "one-sided")


def read_savings(basis: Basis) -> Savings:
    return replace(read_behaviour(basis), continuous=_is_continuous(basis))


def _is_continuous(basis: Basis) -> bool:
    return basis.option("timing") == "continuous"


def _read_by_year(basis: Basis, name: str, column: Column) -> tuple[Table, Ints]:
    table = read_table(basis.table(name), (_YEAR, column), basis.without("column_map", "sheet"))
    years = table.numbers("year").astype(np.int64)
    repeated = np.ones(years.size, dtype=bool)
    repeated[np.unique(years, return_index=True)[1]] = False
    table.refuse(repeated, "year", "That year is given twice. Delete one row.")
    return table, years


def read_lapse_table(basis: Basis) -> tuple[Table, Ints]:
    return _read_by_year(basis, "lapse_table", _LAPSE)


def _lapse_rates(basis: Basis, term: Floats) -> Floats:
    """For each year of the contracts, with these terms, that have no rate of their own."""
    rates = np.full(ceil(term.max(initial=1.0)), np.nan)
    if basis.has("lapse_table"):
        table, years = read_lapse_table(basis)
        table.refuse((table.numbers("lapse_rate") == 1) & _is_continuous(basis), "lapse_rate", _NOT_CERTAIN)
        rates[years[years <= rates.size] - 1] = table.numbers("lapse_rate")[years <= rates.size]
        if not term.size:
            warn('"lapse_table" has no effect, because every contract has a lapse rate of its own.')
    if term.size and np.isnan(rates).any():
        if basis.number("lapse_rate") == 1 and _is_continuous(basis):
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
    return np.where(whole, np.rint(term), term), ~whole & (not _is_continuous(basis))


def contracts_of_terms(term: Floats, reserve: float, basis: Basis) -> Contracts:
    term, broken = _in_whole_years(term, basis)
    if broken.any():
        raise InputError(f'Subject: "term" is {shown(term[broken][0])}. {_WHOLE_YEARS}')
    deaths = _deaths(basis, term.size, None)
    return Contracts(term, np.full(term.size, reserve), _lapse_rates(basis, term), None, deaths)


def contract_columns(basis: Basis) -> tuple[Column, ...]:
    return CONTRACTS.columns if has_mortality(basis) else _ALWAYS


def read_contract_table(source: Source, basis: Basis) -> Table:
    return read_table(source, contract_columns(basis), basis)


def contracts_of_table(table: Table, basis: Basis) -> Contracts:
    term, reserve = table.numbers("term"), table.numbers("reserve")
    if not reserve.sum() > 0:
        raise InputError(f"{table.name} holds no reserve. Give at least one contract with a reserve above 0.")
    term, broken = _in_whole_years(term, basis)
    table.refuse(broken, "term", _WHOLE_YEARS)
    if (table.numbers("count") != 1).any():
        warn(
            f'{table.name}: each "reserve" is taken as the total of its row, and is not multiplied by '
            '"count".'
        )
    own = None
    if table.has("lapse_rate"):
        own = table.numbers("lapse_rate")
        table.refuse((own == 1) & _is_continuous(basis), "lapse_rate", _NOT_CERTAIN)
    rates = _lapse_rates(basis, term if own is None else term[np.isnan(own)])
    return Contracts(term, reserve, rates, own, _deaths(basis, len(table), table))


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
