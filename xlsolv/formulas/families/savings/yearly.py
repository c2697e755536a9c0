"""From a basis and a table to savings that are credited yearly, with guarantees, charges and expenses."""

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.extrapolation import tenors
from xlsolv.core.mortality import Lives, Mortality
from xlsolv.core.notes import warn
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.formulas.families.savings.labels import YEARLY_COLUMNS, YEARLY_WITHOUT_LIVES
from xlsolv.formulas.families.savings.reading import check_reserves, is_continuous, lapse_rates, read_excess
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.curves import read_curve
from xlsolv.inputs.mortality import has_mortality, read_mortality
from xlsolv.inputs.tables import Table, read_table
from xlsolv.models.crediting.contracts import NO_FLOOR, Contracts
from xlsolv.models.crediting.economy import Behaviour, Economy
from xlsolv.models.crediting.valuation import best_estimates


def read_economy(basis: Basis) -> Economy:
    rate = OrnsteinUhlenbeck(0.0, 0.0, basis.number("rate_speed"), basis.number("rate_vol"))
    return Economy(rate, read_excess(basis), basis.number("corr_rate_excess"))


def read_yearly_behaviour(basis: Basis) -> Behaviour:
    is_linear = basis.has("lapse_shape") and basis.option("lapse_shape") == "linear"
    if is_linear and basis.number("lapse_slope"):
        warn(
            '"lapse_shape" is linear, so savers pay in when they earn more than the risk-free rate. Set it '
            "to one-sided if they can only leave."
        )
    return Behaviour(basis.number("lapse_slope"), not is_linear)


def _filled(table: Table, name: str, default: float) -> Floats:
    return (
        np.nan_to_num(table.numbers(name), nan=default) if table.has(name) else np.full(len(table), default)
    )


def _whole_years(table: Table, name: str, years: Floats, least: int) -> Ints:
    whole = np.maximum(np.floor(years + 0.5), least)
    if (moved := np.flatnonzero(np.abs(whole - years) > 1e-9)).size:
        first, more = int(moved[0]), f" and {moved.size - 1:,} more" * (moved.size > 1)
        warn(
            f'{table.place(first)}{more}: "{name}" was rounded to whole years, as {years[first]:.4g} to '
            f"{whole[first]:g}, since contracts are credited once a year."
        )
    return whole.astype(np.int64)


def _deaths(table: Table, basis: Basis, prefix: str) -> tuple[Mortality | None, Lives]:
    if not (has_mortality(basis, prefix) or has_mortality(basis)):
        return None, Lives(np.full(len(table), np.nan), place=table.place)
    age = _filled(table, "age", basis.number("age") if "age" in basis.entries else np.nan)
    if (ageless := np.flatnonzero(np.isnan(age))).size:
        more = f" and {ageless.size - 1:,} more" * (ageless.size > 1)
        warn(f'{table.place(int(ageless[0]))}{more}: there is no "age", so nobody dies.')
    sex = table.choices("sex") if table.has("sex") else None
    mortality = None if ageless.size == age.size else read_mortality(basis, prefix)
    return mortality, Lives(age, sex, None, table.values.get("birth_year"), table.place)


def _contracts(table: Table, basis: Basis, prefix: str) -> Contracts:
    term = _whole_years(table, "term", table.numbers("term"), 1)
    usual = np.log1p(basis.number("guaranteed_rate")) if basis.has("guaranteed_rate") else NO_FLOOR
    stated, lasting = _filled(table, "guaranteed_rate", np.nan), _filled(table, "guarantee_term", np.inf)
    own = _filled(table, "lapse_rate", np.nan)
    mortality, lives = _deaths(table, basis, prefix)
    return Contracts(
        term=term,
        reserve=table.numbers("reserve"),
        charge=_filled(table, "charge", basis.number("charge")),
        floor=np.where(np.isnan(stated), usual, np.log1p(stated)),
        guarantee_term=_whole_years(table, "guarantee_term", np.minimum(lasting, term), 0),
        later_floor=np.full(term.size, usual),
        lapse_rate=own,
        lives=lives,
        lapse_rates=tuple(lapse_rates(basis, term[np.isnan(own)].astype(float)).tolist()),
        mortality=mortality,
        expense_rate=basis.number("expense_rate"),
    )


def read_yearly_contracts(source: Source, basis: Basis, mortality_prefix: str = "") -> Contracts:
    """Mortality under the prefix, if there is any, replaces the plain labels'."""
    is_mortal = has_mortality(basis, mortality_prefix) or has_mortality(basis)
    table = read_table(source, YEARLY_COLUMNS if is_mortal else YEARLY_WITHOUT_LIVES, basis)
    check_reserves(table)
    if not is_mortal and table.has("age"):
        warn(f'{table.name} has ages, but there is no mortality, so nobody dies. Add "mortality_table".')
    return _contracts(table, basis, mortality_prefix)


def yearly_contracts_of_terms(term: Floats, basis: Basis) -> Contracts:
    table = Table("Subject", np.arange(1, term.size + 1), {"term": term, "reserve": np.ones(term.size)})
    return _contracts(table, basis, "")


def yearly_ratios(contracts: Contracts, basis: Basis) -> Floats:
    """Each row's best estimate over its reserve."""
    if is_continuous(basis):
        raise InputError(
            f"{basis.describe('timing')}, but yearly crediting pays at year ends. Set it to annual."
        )
    curve = read_curve(basis)
    if curve is None:
        raise InputError(
            f'{basis.name}: "curve" is missing. Under yearly crediting a guarantee\'s value depends on the '
            'risk-free rates, so add that label with columns "maturity" and "rate", or EIOPA\'s file.'
        )
    rates = curve.accumulated(tenors(contracts.years))
    return best_estimates(contracts, read_economy(basis), read_yearly_behaviour(basis), rates)
