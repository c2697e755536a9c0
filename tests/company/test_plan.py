"""The plan's three invariants."""

from functools import cache
from itertools import pairwise

import numpy as np
import pytest

from tests.company.companies import BUSY, MIXED, MIXED_ASSETS, differing
from tests.company.support import balance, basis_of, table
from xlsolv.company.books import Overheads, Pensions, Protection
from xlsolv.company.payments import Book
from xlsolv.company.plan.axes import Axis
from xlsolv.company.plan.decisions import capital_needed
from xlsolv.company.plan.outlook import figures, on_shocks, own_funds_moves, path_of
from xlsolv.company.plan.stresses import Shock
from xlsolv.core import streams
from xlsolv.core.streams import Simulation, calculating
from xlsolv.formulas.families.company import EXAMPLE, EXAMPLE_ASSETS, read_valuation
from xlsolv.formulas.families.company.plan_study import forecast
from xlsolv.formulas.families.company.writing import written_company
from xlsolv.inputs.cells import Grid

NO_PREMIUMS = {"equity_premium": 0, "property_premium": 0, "spread_kept": 0, "spread_vol": 0}
STILL = NO_PREMIUMS | {"equity_vol": 0, "property_vol": 0, "rate_vol": 0, "excess_vol": 0}
MANY_ASSETS, MANY = differing(60, 40)
COMPANIES = {
    "example": (EXAMPLE_ASSETS, EXAMPLE),
    "mixed 2027": (MIXED_ASSETS, MIXED | {"rules": 2027}),
    "busy, changing rules": (MIXED_ASSETS, MIXED | BUSY | {"rules_change_year": 2}),
    "many rows": (MANY_ASSETS, MANY | {"rules": 2027, "plan_years": 3}),
}


def ready_for(assets, values, **changes):
    with calculating():
        return forecast(Grid(assets, "Assets"), basis_of(values, **changes))


@cache
def ready(name):
    return ready_for(*COMPANIES[name])


@pytest.mark.parametrize("name", COMPANIES)
def test_the_tables_give_todays_balance_sheet(name):
    tabulated, direct = figures(path_of(ready(name).projection, 1, 0)[0].position), ready(name).valuation
    for item in ("assets", "best_estimate", "risk_margin", "own_funds", "scr", "mcr"):
        assert tabulated[item] == pytest.approx(direct[item], abs=1e-3 * direct["scr"]), item


def test_year_0_is_the_balance_sheet():
    first = table("COMPANY_PLAN", MIXED_ASSETS, MIXED, plan_years=1, paths=100)[0]
    today = balance(MIXED_ASSETS, MIXED)
    for item in ("assets", "best_estimate", "own_funds", "scr", "coverage"):
        assert first[f"central_{item}"] == today[item]
    assert first["coverage_p05"] == first["coverage_p95"] == today["coverage"]
    assert first["surplus_pv"] == today["assets"] - today["best_estimate"]


def leaks(assets, values, paths, **changes):
    plan = ready_for(assets, values, **changes)
    outlook = plan.simulate(Simulation(paths))
    return (outlook.surplus - outlook.surplus[0]) / plan.valuation[
        "assets"
    ], outlook.surplus_error / plan.valuation["assets"]


@pytest.mark.parametrize(
    ("assets", "values"), [(EXAMPLE_ASSETS, EXAMPLE), (MIXED_ASSETS, MIXED | {"rules": 2027})]
)
def test_nothing_leaks_on_random_paths(assets, values):
    drift, error = leaks(
        assets, values, 16_000, **NO_PREMIUMS | {"equity_vol": 0.03, "property_vol": 0.02, "plan_years": 4}
    )
    assert (np.abs(drift) <= 3 * error).all()
    assert error.max() < 4e-4


@pytest.mark.parametrize("rules", [2016, 2027])
def test_nothing_leaks_where_nothing_is_random(rules):
    """Savings are looked up in tables, and the rest is exact but for claims that straddle a year's end."""
    contracts, most = (MIXED["contracts"], 1e-5) if rules == 2016 else (None, 2e-6)
    assert np.abs(leaks(MIXED_ASSETS, MIXED, 100, **STILL, rules=rules, contracts=contracts)[0]).max() < most


@pytest.mark.parametrize("kind", [Pensions, Protection, Overheads])
def test_a_dropped_cash_flow_shows_as_a_leak(kind, monkeypatch):
    def without_the_late_payments(book):
        times, amounts, premiums = Book.this_year(book)
        return times, amounts * (times < 0.5), premiums

    monkeypatch.setattr(kind, "this_year", without_the_late_payments)
    assert np.abs(leaks(MIXED_ASSETS, MIXED, 100, **STILL, plan_years=1)[0]).max() > 2e-4


@pytest.mark.parametrize("name", COMPANIES)
def test_any_path_is_a_company(name):
    plan, basis = ready(name), basis_of(COMPANIES[name][1])
    last, worst = plan.plan.years, plan.simulate(Simulation(2000)).worst_paths
    for path, year in ((worst[last], last), (worst[1], 1), (1, last - 1)):
        written = written_company(plan, basis, path, year)
        with calculating():
            direct = read_valuation(Grid(written.assets, "Assets"), written.basis(basis))
        for item in ("assets", "best_estimate", "scr", "own_funds", "eligible_own_funds"):
            assert written.figures[item] == pytest.approx(direct[item], abs=2e-3 * direct["scr"]), (
                path,
                year,
                item,
            )


@pytest.mark.parametrize("name", ["example", "busy, changing rules", "sold and bought back"])
def test_a_stress_of_nothing_changes_nothing(name):
    mix = [["year", "type", "share"], [2, "cash", 1], [4, "equity", 0.5], [4, "bond", 0.5]]
    plan = ready(name) if name in COMPANIES else ready_for(EXAMPLE_ASSETS, EXAMPLE, asset_mix=mix)
    with calculating():
        stressed = plan.stressed({year: [Shock(year, "spreads", 0.0)] for year in (1, 3)})
    for years in stressed.values():
        for one, other in zip(years, plan.central, strict=True):
            assert one["coverage"] == pytest.approx(other["coverage"], abs=5e-4)


def test_what_moved_own_funds_adds_up():
    path = path_of(ready("busy, changing rules").projection, 1, 5)
    for before, after in pairwise(path):
        change = figures(after.position)["own_funds"] - figures(before.position)["own_funds"]
        assert sum(own_funds_moves(before, after).values()) == pytest.approx(change, abs=1e-3)


def test_a_path_is_the_same_alone_among_others_and_on_any_threads(monkeypatch):
    plan = ready("example")
    coverage = plan.simulate(Simulation(5100, 3)).paths["coverage"]
    alone = [figures(closed.position)["coverage"] for closed in path_of(plan.projection, 3, 5050)]
    assert alone[1:] == pytest.approx(coverage[1:, 5049], rel=1e-12)
    monkeypatch.setattr(streams, "thread_count", lambda: 1)
    assert (plan.simulate(Simulation(5100, 3)).paths["coverage"] == coverage).all()


def test_a_dividend_is_found_where_later_dividends_hide_what_it_costs():
    paying = {"dividend_share": 1, "target_coverage": 1.6, "plan_years": 8, "contracts": None}
    projection, paths = ready_for(EXAMPLE_ASSETS, EXAMPLE, **paying).projection, Simulation(300)
    found = capital_needed(projection, paths, 0.6)

    def breaches(added):
        (shocks,) = on_shocks(paths, 8, lambda each: each)
        under = [closed.position.balance["coverage"] < 1 for closed in projection.run(shocks, added)]
        return np.any(np.broadcast_arrays(*under), axis=0).mean()

    assert breaches(found.amount) == found.breach.value <= 0.6 < breaches(found.amount - 1e6)


def test_a_state_that_has_overflowed_is_looked_up_inside_its_table():
    stencil = Axis.around(1.0, 4).at(np.array([np.nan, np.inf, -np.inf, 0.125]))
    assert stencil.rows.tolist() == [[0, 7, 0, 4], [1, 8, 1, 5]]
    assert np.isnan(stencil.weights[:, 0]).all()
