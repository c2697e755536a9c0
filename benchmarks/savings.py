"""The ORSA against nested simulation, and how it scales with paths and contracts."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial

import numpy as np

from benchmarks.measure import Finding, in_turn, peak_megabytes, ratio, seconds
from xlsolv import evaluate
from xlsolv.core.notes import collect
from xlsolv.core.streams import Simulation
from xlsolv.formulas.families.savings.labels import SAVINGS
from xlsolv.formulas.families.savings.reading import read_insurer, read_portfolios
from xlsolv.models.savings import BalanceSheet
from xlsolv.models.savings.projection import State

PATHS, YEARS, TERM = 100_000, 5, 10
INNER_PATHS, NESTED_PATHS = 10_000, 40


def plan(contracts: object = TERM, *pairs: object) -> None:
    with collect():
        evaluate("ORSA_PLAN", contracts, "example", *pairs)


def sum_terms(sheet: BalanceSheet, remaining: int) -> tuple[np.ndarray, np.ndarray]:
    """The best estimate's sum as ρ(ω) = Σ (a + b ω) exp(c ω): the rows a and b, and c."""
    eta, q = SAVINGS.example["lapse_slope"], SAVINGS.example["lapse_rate"]
    process, u = replace(sheet.insurer.savings.excess, start=0.0), np.arange(1.0, remaining + 1)
    weight = (1 - q) ** (u - 1) * process.expected_exp(1 + eta, u)
    lapse = eta * (process.level_mean(u) + (1 + eta) * process.level_integral_covariance(u))
    constant = weight * (np.where(u < remaining, q, 1.0) - lapse)
    return np.stack([constant, -weight * eta * np.exp(-process.speed * u)]), (1 + eta) * process.loading(u)


def nested_scrs(sheet: BalanceSheet, year: int, paths: State) -> np.ndarray:
    """The paper's SCR in vectorised numpy, with all that doesn't vary by inner path taken out of the loop."""
    market, savings = sheet.insurer.market, sheet.insurer.savings
    weights, powers = sum_terms(sheet, TERM - year - 1)
    known, random = sheet.commitments(year, paths), np.random.Generator(np.random.SFC64(year))
    shared, rank = market.corr_asset_excess, INNER_PATHS // 200 - 1
    quantiles = np.empty_like(paths.rate)
    for i in range(quantiles.size):
        shock, other = random.standard_normal((2, INNER_PATHS))
        excess = savings.excess.step(paths.excess[i], shock)
        constant, slope = weights @ np.exp(np.outer(powers, excess))
        growth = np.exp(
            market.asset_drift + market.asset_vol * (shared * shock + np.sqrt(1 - shared**2) * other)
        )
        own_funds = paths.assets[i] * growth - known.reserve[i] * (constant + slope * excess)
        quantiles[i] = np.partition(own_funds, rank)[rank] - known.outgo[i]
    return paths.own_funds - np.exp(-paths.rate) * quantiles


def against_other_methods() -> tuple[float, float, float]:
    """Nested seconds for one path and year; the worst error against direct calculation; and nested noise."""
    basis = SAVINGS.example_basis
    sheet = BalanceSheet(read_insurer(read_portfolios(np.array([TERM * 1.0]), basis)[0], basis), YEARS)
    spent, worst, misses = 0.0, 0.0, []
    for year, state in sheet.project(Simulation(PATHS)):
        scr, few = sheet.scr(year, state), state.take(slice(NESTED_PATHS))
        spent += seconds(partial(nested_scrs, sheet, year, few), 9)
        misses.append(nested_scrs(sheet, year, few) - scr[:NESTED_PATHS])
        worst = max(worst, np.abs(scr - sheet.direct_scr(year, state)).max())
    noise = float(np.sqrt(np.mean(np.square(misses))))
    return spent / (YEARS * NESTED_PATHS), worst / sheet.scr_today, noise / sheet.scr_today


def run() -> Iterator[Finding]:
    random = np.random.default_rng(1)
    rows = [random.integers(1, 41, 1000), random.uniform(0.05, 0.15, 1000), random.uniform(0.01, 0.1, 1000)]
    book = [["term", "reserve", "lapse_rate"], *np.column_stack(rows).tolist()]
    one, thousand, million = in_turn(
        plan, partial(plan, book), partial(plan, TERM, "paths", 10 * PATHS), repeats=5
    )
    nested, error, noise = against_other_methods()
    all_nested = nested * PATHS * YEARS
    yield ratio(
        "Nested simulation over ORSA_PLAN, 100,000 paths and 5 years", all_nested, one, at_least=10_000
    )
    yield Finding("Worst error of the SCR on those paths", error, "of today's SCR", at_most=1e-6)
    yield Finding("Root mean square error of nested simulation", noise, "of today's SCR", at_most=0.03)
    yield ratio("ORSA_PLAN, 1,000,000 paths over 100,000", million, one, at_most=12)
    code = "import xlsolv; xlsolv.evaluate('ORSA_PLAN', 10, 'example', 'paths', 1_000_000)"
    yield Finding("Peak memory of ORSA_PLAN on 1,000,000 paths", peak_megabytes(code), "MB", at_most=1000)
    yield ratio("ORSA_PLAN, 1,000 different contracts over one", thousand, one, at_most=3)
