"""The company's ORSA, and its tables as formulas and the workbook show them."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlsolv.company.plan import decisions
from xlsolv.company.plan.assumptions import Plan
from xlsolv.company.plan.outlook import Outlook, figures, own_funds_moves, path_of, scr_parts, simulate
from xlsolv.company.plan.projection import Closed, Projection
from xlsolv.company.plan.stresses import Shock, stressed
from xlsolv.company.today import Valuation
from xlsolv.core.notes import collect
from xlsolv.core.streams import Progress, Simulation, in_parallel, part_of, silent
from xlsolv.formulas.families.company.labels import COMPANY_LABELS
from xlsolv.formulas.families.company.plan_labels import PLAN_LABELS
from xlsolv.formulas.families.company.plan_reading import read_plan, with_rates
from xlsolv.formulas.families.company.study import read_valuation, table_of
from xlsolv.formulas.recent import remembered
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import Source
from xlsolv.inputs.labels import SIMULATION_LABELS, names
from xlsolv.spreadsheet.cells import Rows

LEVELS = {"p005": 0.005, "p05": 0.05, "p25": 0.25, "p50": 0.5, "p75": 0.75, "p95": 0.95}
_CENTRAL = (
    *("assets", "best_estimate", "risk_margin", "own_funds", "eligible_own_funds"),
    *("market", "default", "life", "basic_scr", "operational", "scr", "mcr", "coverage", "mcr_coverage"),
    *("deferred_tax", "foreseeable_dividends"),
)


@dataclass(frozen=True, eq=False)
class Forecast:
    """A company with its plan's tables, ready to run on any paths."""

    valuation: Valuation
    projection: Projection

    @property
    def plan(self) -> Plan:
        return self.projection.plan

    @cached_property
    def path(self) -> list[Closed]:
        """The central one. Today stands as it was valued directly."""
        today, *later = path_of(self.projection, 0, 0)
        return [replace(today, position=self.valuation.position), *later]

    @cached_property
    def central(self) -> list[dict[str, float]]:
        """For each year from 0: the items of the balance sheet, and the gross charges."""
        return [figures(closed.position) for closed in self.path]

    def simulate(self, simulation: Simulation) -> Outlook:
        return simulate(self.projection, simulation, self.central[0])

    def stressed(
        self, scenarios: Mapping[str, Sequence[Shock]], progress: Progress = silent
    ) -> dict[str, list[dict[str, float]]]:
        """Each scenario's figures, as `central`."""
        path, results = self.path, {}
        with collect():
            each = in_parallel(lambda shocks: stressed(self.projection, path, shocks), scenarios.values())
            for name, years in zip(scenarios, each, strict=True):
                results[name] = years
                progress(len(results) / len(scenarios))
        return results


def forecast(source: Source, basis: Basis, progress: Progress = silent) -> Forecast:
    valuation = read_valuation(source, basis)
    company = with_rates(valuation.company, basis)
    return Forecast(valuation, Projection(company, read_plan(basis, company), progress=progress))


_DRAWN = names(*SIMULATION_LABELS)
read_forecast = remembered([name for name in names(*COMPANY_LABELS, *PLAN_LABELS) if name not in _DRAWN])(
    forecast
)


def read_outlook(source: Source, basis: Basis, progress: Progress = silent) -> tuple[Forecast, Outlook]:
    """For a run, which shows its progress."""
    ready = forecast(source, basis, part_of(progress, 0.0, 0.3))
    return ready, ready.simulate(basis.simulation(part_of(progress, 0.3, 1.0)))


def decision_paths(basis: Basis, progress: Progress = silent) -> Simulation:
    return Simulation(basis.whole("decision_paths"), basis.whole("seed"), progress)


def plan_columns(ready: Forecast, outlook: Outlook) -> dict[str, list[float]]:
    """An element for each year from 0."""
    columns = {"year": np.arange(ready.plan.years + 1.0)}
    columns |= {f"central_{item}": np.array([year[item] for year in ready.central]) for item in _CENTRAL}
    columns |= {
        f"coverage_{name}": x
        for name, x in zip(LEVELS, outlook.quantiles("coverage", tuple(LEVELS.values())), strict=True)
    }
    for name, limit, item in (
        ("breach", 1.0, "coverage"),
        ("mcr_breach", 1.0, "mcr_coverage"),
        ("appetite", ready.plan.appetite, "coverage"),
    ):
        columns[f"{name}_prob"], columns[f"{name}_by_prob"] = outlook.below(limit, item)
    columns |= {f"mean_{item}": outlook.paths[item].mean(axis=1) for item in ("eligible_own_funds", "scr")}
    columns |= {"surplus_pv": outlook.surplus, "surplus_pv_error": outlook.surplus_error}
    return {name: column.tolist() for name, column in columns.items()} | {
        "worst_path": [*map(float, outlook.worst_paths)]
    }


def plan_rows(ready: Forecast, outlook: Outlook) -> Rows:
    columns = plan_columns(ready, outlook)
    return table_of(columns, zip(*columns.values(), strict=True))


def path_rows(ready: Forecast, seed: int, number: int) -> Rows:
    """One path's markets, balance sheet and gross charges."""
    path = [*ready.path[:1], *path_of(ready.projection, seed, number)[1:]]
    rows = [
        {
            "year": closed.state.year,
            "rate": float(ready.projection.years[closed.state.year].rate(closed.state.x)[0]),
            "excess_rate": float(closed.state.excess[0]),
            "equity_index": float(np.ravel(closed.state.index[-1])[0]),
            "spread_factor": float(np.exp(closed.state.log_spread[0])),
            **{item: figures(closed.position)[item] for item in _CENTRAL},
        }
        for closed in path
    ]
    return table_of(rows[0], (row.values() for row in rows))


def stress_rows(ready: Forecast, results: Mapping[str, Sequence[Mapping[str, float]]]) -> Rows:
    """The central path, then the scenarios by their largest fall in coverage."""
    years, central = range(ready.plan.years + 1), np.array([year["coverage"] for year in ready.central])

    def row(name: str, path: Sequence[Mapping[str, float]]) -> list[object]:
        coverage = np.array([year["coverage"] for year in path])
        gaps = np.round(coverage - central, 12)
        worst = int(gaps.argmin() if gaps.min() < 0 else gaps.argmax())
        lost = path[worst]["eligible_own_funds"] - ready.central[worst]["eligible_own_funds"]
        return [
            name,
            float(coverage[worst] - central[worst]),
            worst,
            lost,
            float(coverage[1:].min()),
            *coverage.tolist(),
        ]

    rows = sorted((row(*each) for each in results.items()), key=lambda cells: round(cells[1], 10))  # type: ignore[call-overload]
    header = (
        "scenario",
        "effect",
        "effect_year",
        "own_funds_effect",
        "lowest_coverage",
        *(f"coverage_{year}" for year in years),
    )
    return table_of(header, [row("central", ready.central), *rows])


def movement_rows(ready: Forecast) -> Rows:
    """On the central path: what moved own funds, and what moved the SCR, in each year from 1."""
    rows, parts = [], [scr_parts(closed, ready.projection) for closed in ready.path]
    for year in range(1, ready.plan.years + 1):
        moves = own_funds_moves(*ready.path[year - 1 : year + 1])
        changes = {f"scr_{name}": parts[year][name] - before for name, before in parts[year - 1].items()}
        now = ready.central[year]
        row = {**moves, "own_funds": now["own_funds"], **changes, "scr": now["scr"]}
        noise = 1e-10 * max(map(abs, row.values()))
        rows.append({"year": year} | {name: x if abs(x) > noise else 0.0 for name, x in row.items()})
    return table_of(rows[0], (row.values() for row in rows))


def own_view_rows(ready: Forecast, outlook: Outlook) -> Rows:
    """The one-year 99.5% fall by risk, beside the standard formula's net market charges."""
    own, net = decisions.own_view(ready.projection, outlook), ready.valuation.charges(net=True)
    formula = {
        name: net.get(name, 0.0)
        for name in ("interest", "equity", "property", "spread", "crediting", "concentration", "currency")
    }
    formula |= {
        "diversification": net["market"] - sum(formula.values()),
        "expected_gain": 0.0,
        "total": net["market"],
    }
    return table_of(
        ("risk", "own_view", "standard_formula"),
        ([name, own.get(name, 0.0), x] for name, x in formula.items()),
    )


def reverse_sentence(found: decisions.ReverseStress | None, limit: float) -> str:
    if found is None:
        return f"No move of the markets that is likelier than one in a million takes coverage to {limit:.0%}."
    when = "within a year" if found.years == 1 else f"over {found.years} years"
    if found.chance >= 0.5:
        return f"Coverage is under {limit:.0%} {when} with no shock at all."
    points = (("interest rates", found.rates), ("the rate credited over them", found.credited_rates))
    shares = (("equity", found.equity), ("property", found.property), ("credit spreads", found.spreads))
    moves = [f"{name} {'up' if x > 0 else 'down'} {abs(x):.0%}" for name, x in shares if abs(x) >= 0.005]
    moves += [
        f"{name} {'up' if x > 0 else 'down'} {100 * abs(x):.1f} points"
        for name, x in points
        if abs(x) >= 5e-4
    ]
    listed = " and ".join(filter(None, [", ".join(moves[:-1]), *moves[-1:]])) or "the smallest move"
    return (
        f"The likeliest way to {limit:.0%} coverage {when} is {listed}, against the central path. "
        f"A move that far has a chance of about 1 in {float(f'{1 / found.chance:.2g}'):,.0f}."
    )
