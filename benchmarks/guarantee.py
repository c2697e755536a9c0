"""The guarantee's formulas over ranges, and exact Ornstein-Uhlenbeck paths against pyesg's Euler steps."""

from collections.abc import Iterator
from functools import partial

import numpy as np
import pyesg

from benchmarks.measure import Finding, in_turn, ratio, seconds
from xlsolv import evaluate
from xlsolv.core.arrays import Floats
from xlsolv.core.ou import OrnsteinUhlenbeck
from xlsolv.core.streams import CHUNK_PATHS, Simulation

PATHS, STEPS = 100_000, 60
RATE = OrnsteinUhlenbeck(0.02, 0.035, 0.25, 0.015)


def _call(name: str, subject: object, *pairs: object, repeats: int = 10) -> float:
    return seconds(lambda: evaluate(name, subject, "example", *pairs), repeats)


def _our_paths() -> Floats:
    """All the paths in one array, as pyesg gives them."""
    chunks = Simulation(PATHS).chunks(
        lambda stream, paths: RATE.paths(stream.standard_normal((STEPS, paths)))
    )
    levels = np.empty((STEPS + 1, PATHS))
    for start, chunk in zip(range(0, PATHS, CHUNK_PATHS), chunks, strict=True):
        levels[:, start : start + CHUNK_PATHS] = chunk
    return levels


def _their_paths() -> Floats:
    process = pyesg.OrnsteinUhlenbeckProcess(mu=RATE.mean, sigma=RATE.vol, theta=RATE.speed)
    return process.scenarios(RATE.start, 1.0, PATHS, STEPS, random_state=1)


def run() -> Iterator[Finding]:
    for measure in ("VaR", "TVaR"):
        pairs = "measure", measure
        every, last = _call("SOLV_RS_SCR", range(1, 61), *pairs), _call("SOLV_RS_SCR", 60, *pairs)
        yield ratio(f"SOLV_RS_SCR ({measure}): horizons 1 to 60 over 60 alone", every, last, at_most=10)
        in_cash = _call("SOLV_SCR", 20, "capital_in", "cash", *pairs)
        yield Finding(f"SOLV_SCR ({measure}) with capital in cash: one cell", 1000 * in_cash, "ms")
        spills = (
            partial(evaluate, "SOLV_SCR", np.linspace(1, 40, 1000), "example", "capital_in", place, *pairs)
            for place in ("cash", "portfolio")
        )
        yield ratio(
            f"1,000 cells of SOLV_SCR ({measure}): capital in cash over capital in the fund",
            *in_turn(*spills, repeats=9),
            **({"at_most": 30} if measure == "VaR" else {}),
        )
    theirs, ours = in_turn(_their_paths, _our_paths, repeats=9)
    yield ratio("Ornstein-Uhlenbeck paths, 100,000 by 60: pyesg's time over ours", theirs, ours, at_least=7)
