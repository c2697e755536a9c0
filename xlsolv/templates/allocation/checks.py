"""The audit copy's checks: the statutory reserve, its duration and the economic reserve in plain formulas."""

import numpy as np

from xlsolv.books.declaring.check_sheet import (
    AMOUNT,
    CHANCE,
    FACTOR,
    SHARE,
    YEARS,
    CheckSheet,
    Reported,
    Schedule,
    Series,
    Step,
    Steps,
)
from xlsolv.books.declaring.ou_terms import integral_variance, loading
from xlsolv.books.declaring.template import Inputs
from xlsolv.core.curves import Curve
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import AnnualTable
from xlsolv.formulas.families.allocation import COLUMNS, balance_of, scheme_of
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.labels import probability, years
from xlsolv.inputs.mortality import read_mortality
from xlsolv.inputs.tables import Column, Table, read_table
from xlsolv.models.allocation import Balance, Scheme
from xlsolv.templates.allocation.study import PENSIONERS

_NODES, _NODE_STEP, _FIRST_NODE = 281, 0.1, -20
_WIDEST = 8
_RATE_COLUMNS = (Column(years("age", "Age")), Column(probability("qx", "Death rate")))

_LOADING = loading("{inflation_speed}", "{t}")
_VARIANCE = integral_variance("{inflation_vol}^2", "{inflation_speed}", "{t}")
_INDEX = (
    Series("B", "Reach of today's inflation", _LOADING, unit=YEARS),
    Series("V", "Variance of the log of the price index", _VARIANCE),
    Series(
        "index", "Expected price index", "EXP({inflation_mean}*{t}+{inflation_gap}*{B}+{V}/2)", unit=FACTOR
    ),
)


def _single_table(census: Table, scheme: Scheme, basis: Basis) -> AnnualTable | None:
    """The mortality table, if the scheme is plain enough to be rebuilt age by age."""
    table, members = read_mortality(basis), scheme.members
    plain = (
        scheme.frequency == 1
        and not scheme.has_spouses
        and not scheme.cohorts.deferment.any()
        and np.array_equal(members.lives.age, np.floor(census.numbers("age")))
        and not (census.has("reversion_status") and (census.numbers("reversion_status") == 2).any())
    )
    return table if plain and isinstance(table, AnnualTable) and (table.q[:-1] < 1).all() else None


def _death_rates(table: AnnualTable, basis: Basis) -> list[str | float]:
    """From the Mortality sheet's cells, if they are the very rates in use."""
    rates: list[str | float] = table.q.tolist()
    source = basis.table("mortality_table") if basis.has("mortality_table") else None
    if not isinstance(source, Grid) or source.shape[1] != 2 or source.rows[0][1] != "qx":
        return rates
    try:
        cells = read_table(source, _RATE_COLUMNS, basis)
    except InputError:
        return rates
    scaled = cells.numbers("qx")[:-1] * basis.number("mortality_scale")
    if np.array_equal(scaled, table.q[:-1]):
        rates[:-1] = [f"MIN(1,{cells.reference(i, 'qx')}*{{mortality_scale}})" for i in range(scaled.size)]
    return rates


def _pensions_by_age(census: Table, table: AnnualTable) -> str | list[float]:
    wanted = [
        "age",
        "pension",
        *["count"] * ("count" in census.letters or bool((census.numbers("count") != 1).any())),
    ]
    if all(name in census.letters for name in wanted):
        ends = ((census.reference(0, name), census.reference(len(census) - 1, name)) for name in wanted)
        age, *amounts = (f"{first}:{last.rpartition('!')[2]}" for first, last in ends)
        return f"SUMPRODUCT(({age}={{age}})*1,{','.join(amounts)})"
    places = (census.numbers("age") - table.first_age).astype(int)
    return np.bincount(places, census.numbers("pension") * census.numbers("count"), table.q.size).tolist()


def _by_age(census: Table, table: AnnualTable, basis: Basis) -> Schedule:
    return Schedule(
        "By age",
        table.q.size,
        (
            Series("age", "Age", (table.first_age + np.arange(table.q.size)).tolist(), unit=YEARS),
            Series("q", "Chance of dying within the year", _death_rates(table, basis), unit=CHANCE),
            Series(
                "lives", "Survivors of the youngest", "{lives.before}*(1-{q.before})", first="1", unit=SHARE
            ),
            Series(
                "pensions", "Total pensions of that age today", _pensions_by_age(census, table), unit=AMOUNT
            ),
            Series(
                "per_life", "Pensions for each survivor", "{scheme_scale}*{pensions}/{lives}", unit=AMOUNT
            ),
        ),
    )


def _flows(scheme: Scheme, table: AnnualTable | None) -> Series:
    if table is None:
        return Series("F", "Pensions expected, as xlsolv has them", scheme.flows.tolist(), unit=AMOUNT)
    ages = table.q.size
    formula = (
        f"SUMPRODUCT(INDEX({{per_life.all}},1):INDEX({{per_life.all}},{ages}-{{t}}),"
        f"INDEX({{lives.all}},1+{{t}}):INDEX({{lives.all}},{ages}))"
    )
    first = 'IF({payment_timing}="advance",{scheme_scale}*SUM({pensions.all}),0)'
    return Series("F", "Pensions expected, before indexation", formula, first, unit=AMOUNT)


def _discount(balance: Balance) -> Series:
    if isinstance(balance.discount, Curve):
        factors = balance.discount.discount(balance.scheme.dates).tolist()
        return Series("v", "Discount factor, as xlsolv reads the curve", factors, unit=FACTOR)
    return Series("v", "Discount factor", "(1+{discount_rate})^(-{t})", unit=FACTOR)


def _is_one_integral(balance: Balance, basis: Basis) -> bool:
    market = balance.market
    extended = market.rebalanced or market.corr_asset_inflation != 0 or basis.has("short_rate")
    return (
        market.is_lognormal and not extended and market.diffusion_vol**2 * balance.scheme.years <= _WIDEST**2
    )


def _economic() -> tuple[list[Step], Series, Schedule]:
    steps = [
        Step(
            "economic",
            "Economic reserve at your share",
            "SUMPRODUCT({paid.all},{D.all})",
            unit=AMOUNT,
            reported=Reported("Criteria", "Economic reserve", "Your share"),
        ),
        Step(
            "equity",
            "Economic equity at your share",
            "{assets}-{economic}",
            unit=AMOUNT,
            reported=Reported("Criteria", "Economic equity", "Your share"),
        ),
    ]
    deflator = Series(
        "D",
        "Value today of 1 paid from the fund",
        "SUMPRODUCT({weight.all}/({risky_share}*EXP(({risky_drift}-{risky_vol}^2/2)*{t}"
        "+{risky_vol}*SQRT({t})*{z.all})+(1-{risky_share})*EXP({cash_rate}*{t})))",
        unit=FACTOR,
    )
    nodes = (
        Series("z", "Standard normal variable", f"{_FIRST_NODE}+{_NODE_STEP}*({{row}}-1)"),
        Series("weight", "Its density times the step", f"{_NODE_STEP}*EXP(-({{z}}^2)/2)/SQRT(2*PI())"),
    )
    return steps, deflator, Schedule("Nodes of the integral", _NODES, nodes)


def checks(inputs: Inputs) -> list[CheckSheet]:
    basis = inputs.basis
    census = read_table(inputs.tables[PENSIONERS], COLUMNS, basis)
    balance = balance_of(scheme_of(census, basis), basis)
    scheme, indexed = balance.scheme, basis.has("inflation_mean")
    table = _single_table(census, scheme, basis)

    steps = [
        Step(
            "statutory",
            "Statutory reserve",
            "SUM({value.all})",
            unit=AMOUNT,
            reported=Reported("Scheme", "Statutory reserve"),
        ),
        Step(
            "duration",
            "Its duration",
            "SUMPRODUCT({t.all},{value.all})/{statutory}",
            unit=YEARS,
            reported=Reported("Scheme", "Its duration, years"),
        ),
        Step(
            "assets",
            "Assets: the reserve and the margin",
            "(1+{margin})*{statutory}",
            unit=AMOUNT,
            reported=Reported("Scheme", "Assets: the reserve and the margin"),
        ),
    ]
    by_date = [
        Series("t", "Time from today", f"({{row}}-1)/{scheme.frequency}", unit=YEARS),
        _flows(scheme, table),
        *_INDEX * indexed,
        Series("paid", "Expected payment", "{F}*{index}" if indexed else "{F}", unit=AMOUNT),
        _discount(balance),
        Series("value", "Present value", "{paid}*{v}", unit=AMOUNT),
    ]
    notes = [
        "The number of payments a year, and which options are in use, are fixed as they were in the run."
    ]
    schedules, not_covered = [], ""
    if table is None:
        notes.append(
            "The expected pensions are xlsolv's: they are rebuilt only for yearly pensions in payment, to "
            "single lives of whole ages on one plain table."
        )
    else:
        schedules.append(_by_age(census, table, basis))
    if _is_one_integral(balance, basis):
        more, deflator, nodes = _economic()
        steps, by_date, schedules = steps + more, [*by_date, deflator], [*schedules, nodes]
    else:
        not_covered = (
            "the economic reserve and equity. They are rebuilt only for a fund that is bought and held, with "
            "constant cash and an independent lognormal asset of moderate volatility."
        )
    blocks = Steps("The reserves", steps, " ".join(notes)), Schedule("By date", scheme.dates.size, by_date)
    return [CheckSheet("reserves", "The statutory and economic reserves", [*blocks, *schedules], not_covered)]
