"""The audit copy's Check sheets: θ and the best estimate in plain formulas."""

from dataclasses import replace

import numpy as np

from xlsolv.books.declaring import ou_terms
from xlsolv.books.declaring.check_sheet import CheckSheet, Schedule, Series, Step, Steps
from xlsolv.books.declaring.template import Inputs
from xlsolv.core.arrays import floats
from xlsolv.formulas.families.savings import contracts_of_table, read_lapse_table, read_savings
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.tables import Table
from xlsolv.models.savings import Contracts, Savings, best_estimate, theta, thetas
from xlsolv.models.savings.runoff import Timeline, last_year, run_off
from xlsolv.templates.orsa.reading import contract_table

_TIME = 10.0
_SPARE_YEARS = 10


def _loading(t: str) -> str:
    return ou_terms.loading("{excess_speed}", t)


def _mean(t: str, loading: str) -> str:
    return f"{{excess_mean}}*{t}+({{excess_rate}}-{{excess_mean}})*{loading}"


def _variance(t: str) -> str:
    return ou_terms.integral_variance("{excess_vol}^2", "{excess_speed}", t)


def _first(mean: str, variance: str) -> str:
    return f"EXP((1+{{lapse_slope}})*{mean}+(1+{{lapse_slope}})^2*{variance}/2)"


def _second(t: str, loading: str, first: str) -> str:
    level = f"{{excess_mean}}+({{excess_rate}}-{{excess_mean}})*EXP(-{{excess_speed}}*{t})"
    return f"-{{lapse_slope}}*{first}*({level}+(1+{{lapse_slope}})*({{excess_vol}}*{loading})^2/2)"


def _coefficients(savings: Savings, note: str) -> CheckSheet:
    first, second = (float(value[0]) for value in thetas(floats([_TIME]), savings))
    steps = [
        Step("t", "Time, in years", _TIME),
        Step("loading", "B = (1 - exp(-kt))/k", _loading("{t}")),
        Step("mean", "m, the mean of the integral of the excess rate", _mean("{t}", "{loading}")),
        Step("variance", "v = σ² (t - B - k B²/2)/k², its variance", _variance("{t}")),
        Step("theta", "θ = exp(m + v/2)", "EXP({mean}+{variance}/2)", float(theta(_TIME, savings.excess))),
        Step("first", "θ1 = exp((1 + η) m + (1 + η)² v/2)", _first("{mean}", "{variance}"), first),
        Step("second", "θ2 = -η θ1 (m' + (1 + η) σ² B²/2)", _second("{t}", "{loading}", "{first}"), second),
    ]
    return CheckSheet("theta", "The coefficients θ, θ1 and θ2", [Steps("At one time", steps, note)])


def _in_force(table: Table) -> str | None:
    """The reserve left after {row} years, from the Contracts sheet; None if its cells can't give that."""
    wanted = [name for name in ("term", "reserve", "lapse_rate") if table.has(name)]
    if not set(wanted) <= set(table.letters) or table.rows[-1] - table.rows[0] + 1 != len(table):
        return None
    cells = {name: f"{table.reference(0, name)}:${table.letters[name]}${table.rows[-1]}" for name in wanted}
    staying = f"(1-{cells['lapse_rate']})^{{row}}" if "lapse_rate" in cells else "{staying}"
    return f"SUMPRODUCT((ROUND({cells['term']},9)>{{row}})*{cells['reserve']}*{staying})"


def _lapse_rates(basis: Basis, rows: int) -> list[str | float]:
    rates: list[str | float] = ["{lapse_rate}" if basis.has("lapse_rate") else "0"] * rows
    if basis.has("lapse_table"):
        table, years = read_lapse_table(basis)
        for index in np.flatnonzero(years <= rows).tolist():
            rates[years[index] - 1] = table.reference(index, "lapse_rate")
    return rates


def _best_estimate(
    table: Table, contracts: Contracts, savings: Savings, basis: Basis, note: str
) -> CheckSheet:
    rows, formula = last_year(contracts) + _SPARE_YEARS, _in_force(table)
    if formula and contracts.deaths is None:
        total = f"SUM({table.reference(0, 'reserve')}:${table.letters['reserve']}${table.rows[-1]})"
        leaving = [
            Series("lapse", "Structural lapse rate", _lapse_rates(basis, rows)),
            Series("staying", "Share that has not lapsed", "{staying.before}*(1-{lapse})", "1-{lapse}"),
            Series("closing", "Reserve in force at the end", formula),
        ]
        source = "Reserves are before crediting and cyclical lapses, which θ1 and θ2 allow for."
    else:
        in_force = run_off(contracts, Timeline(last_year(contracts), False), rows).in_force.tolist()
        total, leaving = in_force[0], [Series("closing", "Reserve in force at the end", in_force[1:])]
        source = (
            "With mortality, or contracts that are not plain numbers on the Contracts sheet, the reserve in "
            "force is xlsolv's own figure. It does not follow the contracts, lapse rates or mortality."
        )
    steps = [
        Step("total", "Mathematical reserve today", total, float(contracts.reserve.sum())),
        Step("unpaid", "Reserve that outlasts the schedule below; it must be 0", "MIN({closing.all})", 0.0),
        Step("best_estimate", "Best estimate", "SUM({value.all})", best_estimate(contracts, savings)),
    ]
    coefficients = [
        Series("year", "Year", "{row}"),
        Series("loading", "B", _loading("{row}")),
        Series("variance", "v", _variance("{row}")),
        Series("first", "θ1", _first(f"({_mean('{row}', '{loading}')})", "{variance}")),
        Series("second", "θ2", _second("{row}", "{loading}", "{first}")),
    ]
    paid = [
        Series("opening", "Reserve in force at the start", "{closing.before}", "{total}"),
        Series(
            "value", "Value: (start - end) θ1 + start θ2", "({opening}-{closing})*{first}+{opening}*{second}"
        ),
    ]
    blocks: list[Steps | Schedule] = [
        Steps("All contracts", steps, note),
        Schedule("By year", rows, [*coefficients, *leaving, *paid], source),
    ]
    return CheckSheet("best estimate", "The best estimate of the contracts", blocks)


def checks(inputs: Inputs) -> list[CheckSheet]:
    basis, table = inputs.basis, contract_table(inputs, inputs.basis)
    chosen, contracts = read_savings(basis), contracts_of_table(table, basis)
    savings = replace(chosen, one_sided=False, continuous=False)
    shape = "These formulas are for linear lapses."
    if chosen.one_sided:
        shape += " One-sided lapses have no closed form, so both columns here differ from the results."
    timing = " They are for annual timing."
    if chosen.continuous:
        timing += " The results use continuous timing, which is not rebuilt here; terms are rounded up."
    contracts = replace(contracts, term=np.ceil(contracts.term))
    return [_coefficients(savings, shape), _best_estimate(table, contracts, savings, basis, shape + timing)]
