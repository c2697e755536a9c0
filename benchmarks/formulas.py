"""What a formula costs: a large spill against single cells, and the wait for the first answer."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

import xlsolv
from benchmarks.measure import Finding, in_turn, ratio, seconds
from benchmarks.sizes import members, policies
from xlsolv.core.notes import collect
from xlsolv.spreadsheet.cells import Rows

FIRST_ANSWERS = {
    "Python": "import xlsolv; xlsolv.evaluate('SOLV_SCR', 20, 'example')",
    "the Excel add-in's UDF": (
        "from xlsolv.hosts.excel.udfs import calculate;"
        "assert calculate('SOLV_SCR', (20.0, '', 1, 1, 1), ('example', '', 1, 1, 1))[0][0] < 1"
    ),
}
BASELINE = "import xlwings, scipy.special"


def _fresh(code: str) -> None:
    subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parent.parent, check=True)


def _later_formulas() -> Iterator[Finding]:
    """Twenty formulas on one range of 100,000 rows, as on a sheet. The first of them is timed alone too."""
    kinds = ("MEAN", "VAR", "SKEW", "VAR_PARTS")
    on_policies = [("NORBERG_SUMMARY",), *((f"NORBERG_{kind}",) for kind in kinds)]
    on_policies += [("NORBERG_RESERVE", "multiple", 1 + step / 2) for step in range(8)]
    on_policies += [("NORBERG_QUANTILE", "confidence", 0.9 + step / 100) for step in range(7)]
    on_members = [("ALLOC_STATUTORY", "discount_rate", step / 200) for step in range(8)]
    on_members += [("ALLOC_RESERVE", "risky_share", step / 10) for step in range(10)]
    on_members += [("ALLOC_DURATION",), ("ALLOC_FLOWS",)]

    def sheet(rows: Rows, calls: list[tuple[Any, ...]]) -> None:
        with collect():
            for name, *pairs in calls:
                xlsolv.evaluate(name, rows, "example", *pairs)

    for rows, calls in ((policies(), on_policies), (members(), on_members)):
        first, every = in_turn(partial(sheet, rows, calls[:1]), partial(sheet, rows, calls), repeats=5)
        what = f"Each of {len(calls) - 1} later formulas on 100,000 rows, over the first, {calls[0][0]}"
        yield ratio(what, (every - first) / (len(calls) - 1), first, at_most=0.1)


def run() -> Iterator[Finding]:
    def calls(*arguments: object, count: int) -> float:
        return seconds(lambda: [xlsolv.evaluate("SOLV_SCR", *arguments) for _ in range(count)], 7) / count

    def column(count: int) -> list[list[float]]:
        return np.linspace(1, 40, count)[:, None].tolist()

    single = calls(20.0, "example", count=100)
    spills = {
        "a column of horizons": (column(10_000), "example"),
        "100 horizons by 100 equity shares": (
            *(column(100), "example"),
            *("equity_share", [np.linspace(0, 0.4, 100).tolist()]),
        ),
    }
    for what, arguments in spills.items():
        yield ratio(
            f"10,000 SOLV_SCR cells, {what}, over one cell", calls(*arguments, count=5), single, at_most=50
        )

    yield from _later_formulas()

    codes = [BASELINE, *FIRST_ANSWERS.values()]
    baseline, *firsts = in_turn(*(partial(_fresh, code) for code in codes), repeats=11)
    for what, first in zip(FIRST_ANSWERS, firsts, strict=True):
        yield ratio(
            f"A fresh process's first answer, from {what}, over `{BASELINE}`", first, baseline, at_most=1.3
        )
