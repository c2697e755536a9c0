"""The audit copy's check: the best estimate and own funds in plain formulas."""

import numpy as np

from xlsolv.books.declaring import ou_terms
from xlsolv.books.declaring.check_sheet import (
    AMOUNT,
    FACTOR,
    RATE,
    SHARE,
    YEARS,
    CheckSheet,
    Reported,
    Schedule,
    Series,
    Step,
    Steps,
)
from xlsolv.books.declaring.template import Inputs
from xlsolv.core.arrays import floats
from xlsolv.formulas.families.savings import contracts_of_table, read_lapse_table, read_savings
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.tables import Table
from xlsolv.models.savings import Contracts, Savings, theta, thetas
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


def _one_year(savings: Savings) -> Steps:
    first, second = (float(value[0]) for value in thetas(floats([_TIME]), savings))
    steps = [
        Step("t", "The year to work through", _TIME, unit=YEARS),
        Step(
            "span",
            "How long a gap in today's excess rate lasts, in effect, until then (B)",
            _loading("{t}"),
            unit=YEARS,
        ),
        Step(
            "credited",
            "Excess over the short rate that is credited until then, on average (m)",
            _mean("{t}", "{span}"),
        ),
        Step("spread", "The variance of that excess (v)", _variance("{t}")),
        Step(
            "theta",
            "Value today of 1 of reserve paid then, with no cyclical lapses (θ)",
            "EXP({credited}+{spread}/2)",
            float(theta(_TIME, savings.excess)),
            FACTOR,
        ),
        Step(
            "theta_1",
            "The same for savers who lapse with the credited rate (θ1)",
            _first("{credited}", "{spread}"),
            first,
            FACTOR,
        ),
        Step(
            "theta_2",
            "Value of that year's cyclical lapses, for 1 of reserve (θ2)",
            _second("{t}", "{span}", "{theta_1}"),
            second,
            FACTOR,
        ),
    ]
    return Steps(
        "One year's coefficients, worked through", steps, "The schedule below does the same for every year."
    )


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


def _reported(title: str) -> Reported:
    return Reported("KeyFigures", title)


def _total(table: Table, contracts: Contracts) -> Step:
    formula: str | float = float(contracts.reserve.sum())
    if "reserve" in table.letters and table.rows[-1] - table.rows[0] + 1 == len(table):
        formula = f"SUM({table.reference(0, 'reserve')}:${table.letters['reserve']}${table.rows[-1]})"
    return Step(
        "total", "Mathematical reserve", formula, unit=AMOUNT, reported=_reported("Mathematical reserve")
    )


def _balance(best_estimate: Step) -> list[Step]:
    return [
        best_estimate,
        Step(
            "own_funds", "Own funds", "{assets}-{best_estimate}", unit=AMOUNT, reported=_reported("Own funds")
        ),
    ]


def _by_year(table: Table, contracts: Contracts, basis: Basis) -> Schedule:
    rows, formula = last_year(contracts) + _SPARE_YEARS, _in_force(table)
    if formula and contracts.deaths is None:
        leaving = [
            Series("lapse", "Structural lapse rate", _lapse_rates(basis, rows), unit=RATE),
            Series("staying", "Not yet lapsed", "{staying.before}*(1-{lapse})", "1-{lapse}", SHARE),
            Series("closing", "Reserve in force at the end", formula, unit=AMOUNT),
        ]
        source = "Reserves are before crediting and cyclical lapses, which θ1 and θ2 allow for."
    else:
        in_force = run_off(contracts, Timeline(last_year(contracts), False), rows).in_force.tolist()
        leaving = [Series("closing", "Reserve in force at the end", in_force[1:], unit=AMOUNT)]
        source = (
            "With mortality, or contracts that are not plain numbers on the Contracts sheet, the reserve in "
            "force is xlsolv's own figure. It does not follow the contracts, lapse rates or mortality."
        )
    columns = [
        Series("year", "Year", "{row}"),
        Series("loading", "Reach of today's excess rate, B", _loading("{row}"), unit=YEARS),
        Series("variance", "Variance of the excess, v", _variance("{row}")),
        Series(
            "first",
            "Value of 1 paid out, θ1",
            _first(f"({_mean('{row}', '{loading}')})", "{variance}"),
            unit=FACTOR,
        ),
        Series(
            "second", "Value of cyclical lapses, θ2", _second("{row}", "{loading}", "{first}"), unit=FACTOR
        ),
        *leaving,
        Series("opening", "Reserve in force at the start", "{closing.before}", "{total}", AMOUNT),
        Series(
            "value",
            "Value today of the year's payments",
            "({opening}-{closing})*{first}+{opening}*{second}",
            unit=AMOUNT,
        ),
    ]
    return Schedule("Year by year", rows, columns, source)


def _beyond_formulas(savings: Savings) -> list[str]:
    options = {"one-sided lapses": savings.one_sided, "continuous timing": savings.continuous}
    return [option for option, is_chosen in options.items() if is_chosen]


def checks(inputs: Inputs) -> list[CheckSheet]:
    basis, table = inputs.basis, contract_table(inputs, inputs.basis)
    savings, contracts = read_savings(basis), contracts_of_table(table, basis)
    name, title, total = "best estimate", "The best estimate and own funds", _total(table, contracts)
    if options := _beyond_formulas(savings):
        taken = Step("best_estimate", "Best estimate", _reported("Best estimate"), unit=AMOUNT)
        why = (
            f"the best estimate. With {' and '.join(options)} it needs a numerical integration, which cells "
            "can't show. `xlsolv verify` repeats it."
        )
        return [CheckSheet(name, title, [Steps("The balance sheet", [total, *_balance(taken)])], why)]
    steps = [
        total,
        Step(
            "unpaid",
            "Reserve that outlasts the schedule below, which must be none",
            "MIN({closing.all})",
            0.0,
            AMOUNT,
        ),
        *_balance(
            Step(
                "best_estimate",
                "Best estimate",
                "SUM({value.all})",
                unit=AMOUNT,
                reported=_reported("Best estimate"),
            )
        ),
    ]
    note = "The SCR and the plan can't be rebuilt in cells. `xlsolv verify` repeats them."
    return [
        CheckSheet(
            name,
            title,
            [Steps("The balance sheet", steps, note), _one_year(savings), _by_year(table, contracts, basis)],
        )
    ]
