"""The company: today's SCR against plain simulation, and the plan against nested simulation."""

import tempfile
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import numpy as np

import xlsolv
from benchmarks.measure import Finding, in_turn, peak_megabytes, ratio, seconds
from tests.company.companies import differing
from tests.company.support import basis_of, rows_of
from xlsolv.company.capital_use import chosen_scenarios
from xlsolv.company.company import Company
from xlsolv.company.plan.outlook import path_of
from xlsolv.company.plan.snapshot import company_at, table_error
from xlsolv.company.savings import run_offs, shocked_behaviour
from xlsolv.company.today import Valuation, excess_shifts, liability_curves, value_assets
from xlsolv.core.arrays import Floats
from xlsolv.core.notes import collect
from xlsolv.core.streams import Simulation, calculating
from xlsolv.formulas.families.company import EXAMPLE, EXAMPLE_ASSETS
from xlsolv.formulas.families.company.plan_study import Forecast, forecast
from xlsolv.hosts.file.workbooks import new_workbook, run_workbook
from xlsolv.inputs.cells import Grid
from xlsolv.models.standard_formula.capital import marginal_charges

PATHS, YEARS, INNER = 100_000, 5, 1000


def simulated_savings(company: Company, shifts: dict[str, float], count: int) -> dict[str, Floats]:
    """The savings' value in each stress and scenario. All stresses share one set of draws."""
    assert company.savings is not None
    contracts, economy, rules = company.savings.contracts, company.economy, company.rules
    years, rho = contracts.years, economy.correlation
    first, second = np.random.default_rng(1).standard_normal((2, years - 1, count))
    x, excess = economy.rate.paths(first), economy.excess.paths(rho * first + np.sqrt(1 - rho**2) * second)
    curves = liability_curves(company.market.home, company.market.home.basic)
    flows = run_offs(contracts, rules, years)
    floors = contracts.floors(years) + contracts.charge[:, None]
    fading = np.exp(-economy.excess.speed * np.arange(years))
    values = {}
    for name in (*flows, *shifts):
        rates = x + economy.means(curves.get(name, curves["base"])[:years])[:, None]
        moved = excess + shifts.get(name, 0.0) * fading[:, None]
        behaviour = shocked_behaviour(company.savings.behaviour, name, rules)
        (opening, staying) = flows.get(name, flows["base"])
        values[name] = np.zeros(count)
        for row, term in enumerate(contracts.term):
            credited = np.maximum(floors[row, :term, None] - rates[:term], moved[:term])
            after = behaviour.staying(credited)
            kept = np.cumsum(after, axis=0)
            paid = opening[row, :term] @ np.exp(kept - after + credited) - staying[row, :term] @ np.exp(kept)
            values[name] += contracts.reserve[row] * paid
    return values


def shifts_of(company: Company) -> dict[str, float]:
    assets = value_assets(company.holdings, company.market, float(company.accounts.symmetric_adjustment))
    return {name: float(shift[0]) for name, shift in excess_shifts(assets.totals, company.response).items()}


def plain_seconds(today: Valuation, count: int = 2000) -> float:
    """For a standard error of 0.01% of the SCR. Only the savings are timed."""
    simulate = partial(simulated_savings, today.company, shifts_of(today.company), count)
    values, net = simulate(), today.charges(net=True)
    slopes = marginal_charges(net, bool(today.position.is_down[0]), today.company.rules)
    slopes |= {scenario: slopes[name] for name, scenario in chosen_scenarios(today).items()}
    slopes |= {"equity_1": slopes["equity"], "equity_2": slopes["equity"], "currency USD": slopes["currency"]}
    scr = sum(slopes.get(name, 0.0) * (each - values["base"]) for name, each in values.items())
    scr -= 0.4 * slopes.get("lapse_mass", 0.0) * values["base"]
    return seconds(simulate) / count * (np.std(scr) / (1e-4 * today["scr"])) ** 2


def nested_seconds(ready: Forecast) -> float:
    """For all the paths and years. Only the inner simulation of the savings is timed."""
    path, spent = path_of(ready.projection, 1, 1), 0.0
    for year in range(1, YEARS + 1):
        company = company_at(ready.projection, path[: year + 1])
        spent += seconds(partial(simulated_savings, company, shifts_of(company), INNER), 5)
    return spent * PATHS


def scr_errors(ready: Forecast, paths: int, sampled: int) -> Floats:
    """On the first paths, and on each year's five worst."""
    coverage, errors = ready.simulate(Simulation(paths)).paths["coverage"], []
    for year in range(1, YEARS + 1):
        for index in (*np.argsort(coverage[year])[:5], *range(year * sampled, (year + 1) * sampled)):
            errors.append(
                table_error(ready.projection, path_of(ready.projection, 1, int(index) + 1)[: year + 1])
            )
    return np.array(errors)


def formula(name: str, assets: list[list[object]], values: dict[str, object], **changes: object) -> object:
    with collect():
        return xlsolv.evaluate(name, assets, rows_of(values | changes))


def peak(name: str, contracts: int, bonds: int) -> float:
    code = "from benchmarks.company import *; "
    return peak_megabytes(f"{code}formula('{name}', *differing({contracts}, {bonds}))")


def whole_run() -> Finding:
    with tempfile.TemporaryDirectory() as folder:
        book = Path(folder, "company.xlsx")
        new_workbook("company", book)
        settings = [("paths", str(PATHS)), ("decision_paths", "10000")]
        run, plan = in_turn(
            partial(run_workbook, book, None, settings),
            partial(formula, "COMPANY_PLAN", EXAMPLE_ASSETS, EXAMPLE),
            repeats=2,
        )
    return ratio("A whole run of the template, over the plan alone", run, plan, at_most=5)


def run() -> Iterator[Finding]:
    with calculating():
        ready = forecast(Grid(EXAMPLE_ASSETS, "Assets"), basis_of())
        plain, nested = plain_seconds(ready.valuation), nested_seconds(ready)
        errors = scr_errors(ready, PATHS, 75)
    scr, plan = (partial(formula, name) for name in ("COMPANY_SCR", "COMPANY_PLAN"))
    ours = seconds(partial(scr, EXAMPLE_ASSETS, EXAMPLE))
    yield ratio("Plain simulation to 0.01% of the SCR, over COMPANY_SCR", plain, ours, at_least=30)
    large, small = (seconds(partial(scr, *differing(size, size // 10)), 1) for size in (100_000, 10_000))
    yield ratio(
        "COMPANY_SCR, 100,000 contracts and 10,000 assets over a tenth of each", large, small, at_most=12
    )
    yield Finding("Its peak memory", peak("COMPANY_SCR", 100_000, 10_000), "MB", at_most=1000)

    example = seconds(partial(plan, EXAMPLE_ASSETS, EXAMPLE))
    yield ratio(
        "Nested simulation over COMPANY_PLAN, 100,000 paths and 5 years", nested, example, at_least=10_000
    )
    detail = f"{errors.size} paths and years; worst error {errors.max():.2%}"
    yield Finding(
        "SCR and best estimate within 0.2% of the SCR of a direct valuation",
        100 * float(np.mean(errors <= 2e-3)),
        "%",
        at_least=99.5,
        detail=detail,
    )
    thousand, tenfold = (seconds(partial(plan, *differing(size, size)), 1) for size in (1000, 10_000))
    yield ratio("1,000 differing contracts and bonds, over the example", thousand, example, at_most=20)
    yield ratio("10,000 of each, over 1,000", tenfold, thousand, at_most=12)
    million = seconds(partial(plan, EXAMPLE_ASSETS, EXAMPLE, paths=10 * PATHS), 1)
    yield ratio("1,000,000 paths over 100,000", million, example, at_most=12)
    yield whole_run()
    yield Finding(
        "Peak memory of COMPANY_PLAN with 1,000 of each", peak("COMPANY_PLAN", 1000, 1000), "MB", at_most=1000
    )
