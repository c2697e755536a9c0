"""The spread model: the simulation against its random numbers, its scaling, and QuantLib as a peer."""

from collections.abc import Iterator
from math import exp, hypot
from unittest.mock import patch

import numpy as np

import xlsolv
from benchmarks.measure import Finding, in_turn, peak_megabytes, ratio, seconds
from xlsolv.core.notes import collect
from xlsolv.core.streams import Simulation
from xlsolv.formulas.families.spread.labels import SPREAD
from xlsolv.formulas.families.spread.reading import read_contract
from xlsolv.formulas.families.spread.study import Contract
from xlsolv.models.spread import bond_price, option_price

YEARS, PATHS = 40, 100_000


def contract(paths: int) -> Contract:
    return read_contract(np.array([float(YEARS)]), SPREAD.example_basis.changed(paths=paths))


def _draw(generator: np.random.Generator, paths: int) -> None:
    """A year needs a normal number for the spread, one for the short rate, and a uniform for default."""
    numbers = np.empty((3, paths))
    for _ in range(YEARS):
        generator.standard_normal(out=numbers[:2])
        generator.random(out=numbers[2])


def _against_quantlib() -> Iterator[Finding]:
    import QuantLib

    example, maturities = SPREAD.example, np.tile(np.arange(1.0, 101), 100)
    vasicek = QuantLib.Vasicek(
        *(example[name] for name in ("short_rate", "rate_speed", "rate_mean", "rate_vol")), 0.0
    )
    short_rate, long, short = example["short_rate"], example["spread_vol_long"], example["spread_vol_short"]
    strike, listed = (1 - example["default_prob"]) * exp(-example["spread"]), maturities.tolist()

    def bonds() -> list[float]:
        return [strike**m * vasicek.discountBond(0.0, m, short_rate) for m in listed]

    def options() -> list[float]:
        put, black, discount = QuantLib.Option.Put, QuantLib.blackFormula, vasicek.discountBond
        return [
            black(put, strike, 1.0, hypot((m - 1) * long, short) * (m > 1), discount(0.0, m, short_rate))
            for m in listed
        ]

    model = contract(PATHS)
    payments = model.payments.single(maturities)
    for name, ours, theirs in (("SPREAD_BOND", bond_price, bonds), ("SPREAD_OPTION", option_price, options)):
        with collect():
            gap = np.abs(np.ravel(xlsolv.evaluate(name, listed, "example")) - theirs()).max()
        yield Finding(
            f"{name}, maturities 1 to 100: largest difference from QuantLib", gap, "", at_most=1e-12
        )
        yield ratio(
            f"10,000 values of {name}: a loop over QuantLib, over our arrays",
            seconds(theirs, 5),
            seconds(lambda ours=ours: ours(payments, model.pool, model.rates), 5),
        )


def run() -> Iterator[Finding]:
    usual, large = contract(PATHS), contract(10 * PATHS)
    with patch("xlsolv.core.streams.thread_count", return_value=1):
        drawing, alone = in_turn(lambda: list(Simulation(PATHS).chunks(_draw)), usual.compare, repeats=9)
    simulating = seconds(usual.compare, 9)
    yield ratio(
        "100,000 paths of 40 years under all rules, over drawing their random numbers: one thread each",
        alone,
        drawing,
        at_most=5,
    )
    yield ratio("The same, with the simulation on all threads", simulating, drawing, at_most=5)
    yield ratio("1,000,000 paths over 100,000", seconds(large.compare), simulating, at_most=12)
    yield Finding("Pricing the rules' flows on 100,000 paths of their own", seconds(usual.price), "s")
    yield Finding(
        "Peak memory of SPREAD_RULES with 1,000,000 paths of 40 years",
        peak_megabytes("import xlsolv; xlsolv.evaluate('SPREAD_RULES', 40, 'example', 'paths', 1e6)"),
        "MB",
        at_most=1000,
    )
    yield from _against_quantlib()
