"""The savings contracts in each scenario of the standard formula, row by row."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

import numpy as np

from xlsolv.company.business import (
    BY_ROW,
    DEATHS,
    DRIVEN,
    LIFE_SCENARIOS,
    Business,
    Periods,
    expense_factors,
    lapse_factor,
    remaining,
    shocked_lapses,
    shocked_mortality,
)
from xlsolv.company.company import Savings
from xlsolv.core.arrays import Floats, Real
from xlsolv.models.crediting.contracts import Contracts, Growth, RunOff
from xlsolv.models.crediting.economy import Behaviour, Economy
from xlsolv.models.crediting.valuation import Scenario, Valuer
from xlsolv.models.standard_formula.law import Rules

LAPSE_SHOCKS = ("lapse_up", "lapse_down")


def run_offs(contracts: Contracts, rules: Rules, years: int) -> dict[str, RunOff]:
    """In the base case and in each life scenario. The expenses are part of what is paid to all."""
    mortality, lapses = contracts.mortality, contracts.lapses(years)
    alive = contracts.survival(years, mortality)
    in_force = {"base": contracts.in_force(alive, lapses)}
    for name in DEATHS:
        shocked = mortality and shocked_mortality(mortality, name, rules)
        in_force[name] = contracts.in_force(contracts.survival(years, shocked), lapses)
    for name in LAPSE_SHOCKS:
        in_force[name] = contracts.in_force(alive, shocked_lapses(lapses, name, rules))
    plain = {name: RunOff.of(contracts, left) for name, left in in_force.items()}
    expenses = dict.fromkeys(plain, contracts.expense_rate * np.ones(years))
    expenses["expense"] = contracts.expense_rate * expense_factors(np.arange(1.0, years + 1), rules)
    return {
        name: plain.get(name, plain["base"])._replace(
            opening=plain.get(name, plain["base"]).opening * (1 + rate)
        )
        for name, rate in expenses.items()
    }


def shocked_behaviour(behaviour: Behaviour, scenario: str, rules: Rules) -> Behaviour:
    factor = lapse_factor(scenario, rules) if scenario in LAPSE_SHOCKS else 1.0
    return replace(behaviour, lapse_slope=behaviour.lapse_slope * factor)


def applied(
    net: Mapping[str, Floats], gross: Mapping[str, Floats], rules: Rules, reserve: Real = 1.0
) -> tuple[dict[str, Floats], dict[str, Floats]]:
    """The net and gross rises of those rows that each life scenario applies to.

    The arguments hold the `base` value, and its rise in each scenario but mass lapse.
    """
    net, gross = (
        {**part, "lapse_mass": rules["lapse_mass"] * (reserve - part["base"])} for part in (net, gross)
    )
    return (
        {name: np.maximum(net[name], 0.0) for name in BY_ROW} | {"expense": net["expense"]},
        {name: gross[name] * (net[name] > 0) for name in BY_ROW} | {"expense": gross["expense"]},
    )


def savings_drivers(in_force: Floats, periods: Periods) -> dict[str, Floats]:
    """From the discounted reserves in each year: those still to come, or for a catastrophe that year's."""
    now, to_come = periods.driver(in_force), periods.driver(remaining(in_force))
    return dict.fromkeys(DRIVEN, to_come) | {"catastrophe": now, "outgo": now}


def savings_business(
    best: Real,
    guaranteed: Real,
    gross: Mapping[str, Real],
    net: Mapping[str, Real],
    drivers: Mapping[str, Floats],
    rules: Rules,
) -> Business:
    """A death pays the reserve, so the capital at risk is what a mass lapse would cost if all left."""
    values = {
        "savings_guaranteed": guaranteed,
        "savings_discretionary": best - guaranteed,
        "capital_at_risk": net["lapse_mass"] / rules["lapse_mass"] if rules["lapse_mass"] else 0.0,
        "outgo": best,
    }
    return Business(values, gross, net, drivers)


@dataclass(frozen=True, eq=False)
class SavingsValue:
    business: Business
    """Its net rises include those of the market scenarios, after management's response."""
    rows: Mapping[str, Floats]
    """Each row's best estimate as `base`, its `guaranteed` part, and its net rise in each scenario."""


def value_savings(
    savings: Savings,
    economy: Economy,
    curves: Mapping[str, Floats],
    shifts: Mapping[str, float],
    periods: Periods,
    rules: Rules,
) -> SavingsValue:
    """`shifts` move ω(0) in each market scenario. `curves` has the `base` one, and any scenario's own."""
    contracts, start = savings.contracts, float(economy.excess.start)
    wanted = {
        name: (
            name if name in curves else "base",
            start + shifts.get(name, 0.0),
            shocked_behaviour(savings.behaviour, name, rules),
        )
        for name in ("base", *LIFE_SCENARIOS[:-2], "expense", *shifts)
    }
    distinct = list(dict.fromkeys(wanted.values()))
    valuer = Valuer(
        contracts, economy, [Scenario(curves[curve], excess, how) for curve, excess, how in distinct]
    )

    net: dict[str, Floats] = defaultdict(lambda: np.zeros(len(contracts)))
    gross: dict[str, Floats] = defaultdict(lambda: np.zeros(len(contracts)))
    in_force = np.zeros(contracts.years)
    for rows, part in contracts.blocks():
        flows = run_offs(part, rules, part.years)
        in_force[: part.years] += part.reserve @ flows["base"].opening
        floors = {name: Growth.guaranteed(part, curve[: part.years]) for name, curve in curves.items()}
        for index, scenario in enumerate(distinct):
            growth = valuer.growth(index, rows, part.years)
            for name in (name for name, each in wanted.items() if each == scenario):
                run_off = flows.get(name, flows["base"])
                net[name][rows] = growth.value(run_off, 0.0)
                gross[name][rows] = floors[scenario[0]].value(run_off, 0.0)

    net, gross = ({n: v - part["base"] * (n != "base") for n, v in part.items()} for part in (net, gross))
    life = applied(net, gross, rules)
    net, gross = (
        {n: contracts.reserve * v for n, v in (part | own).items()}
        for part, own in zip((net, gross), life, strict=True)
    )
    totals = [{name: each.sum(keepdims=True) for name, each in part.items()} for part in (gross, net)]
    guaranteed, best = (part.pop("base") for part in totals)
    business = savings_business(
        best, guaranteed, totals[0], totals[1], savings_drivers(in_force, periods), rules
    )
    return SavingsValue(business, net | {"guaranteed": gross["base"]})
