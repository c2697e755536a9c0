"""The commands on a real book of business, with Python's start."""

import csv
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path

import numpy as np

from benchmarks.measure import Finding, in_turn, peak_megabytes, ratio
from xlsolv.spreadsheet.cells import Rows

ROWS = 100_000


def policies() -> Rows:
    """Term insurances that the tariff has to price."""
    random = np.random.default_rng(1)
    term, age = random.choice([10, 15, 20, 25, 30], ROWS), random.integers(20, 60, ROWS)
    elapsed, amount = np.round(0.99 * term * random.random(ROWS), 3), 1000 * random.integers(10, 1000, ROWS)
    rows = np.column_stack([np.arange(1, ROWS + 1), age, term, elapsed, amount]).tolist()
    return [["id", "entry_age", "term", "elapsed", "sum_insured"], *rows]


def members() -> Rows:
    """Couples with exact ages, so that nearly all differ."""
    random = np.random.default_rng(1)
    age, pension = np.round(random.uniform(60, 95, ROWS), 2), np.round(random.lognormal(8.5, 0.7, ROWS))
    spouse = np.round(age + random.uniform(-8, 4, ROWS), 2)
    rows = np.column_stack([age, pension, spouse, np.full(ROWS, 0.6)]).tolist()
    return [["age", "pension", "spouse_age", "reversion"], *rows]


def _command(*arguments: object) -> Callable[[], object]:
    words = [sys.executable, "-m", "xlsolv", *map(str, arguments)]
    return partial(subprocess.run, words, cwd=Path(__file__).parent.parent, capture_output=True, check=True)


def _files(folder: Path, template: str, rows: Rows) -> tuple[Path, Path, Path]:
    """The rows as a CSV file, the example workbook, and that workbook with the rows imported."""
    table, example, large = (folder / (template + end) for end in (".csv", ".xlsx", " large.xlsx"))
    with table.open("w", encoding="utf-8", newline="") as file:
        csv.writer(file).writerows([f"{x:.15g}" if isinstance(x, float) else x for x in row] for row in rows)
    _command("new", template, example)()
    _command("import", example, table, "--out", large)()
    return table, example, large


def run() -> Iterator[Finding]:
    timed = partial(in_turn, repeats=3)
    with tempfile.TemporaryDirectory() as name:
        folder, out = Path(name), Path(name, "out.xlsx")
        table, example, large = _files(folder, "portfolio", policies())
        valuing, importing, running = timed(
            _command("eval", "NORBERG_SUMMARY", table, "example"),
            _command("import", example, table, "--out", out),
            _command("run", large, "--out", out),
        )
        yield ratio(
            "`import` of 100,000 policies, over `eval NORBERG_SUMMARY` on the file",
            importing,
            valuing,
            at_most=2,
        )
        yield ratio("`run` of that workbook, over the same", running, valuing, at_most=4)

        payments: Rows = [["maturity", "payment"], *([year, 100] for year in range(1, 51))]
        for template, rows, what, most in (
            ("spread", payments, "50 payments", 1.5),
            ("allocation", members(), "100,000 members who have spouses", 3),
        ):
            runs = (_command("run", book, "--out", out) for book in _files(folder, template, rows)[1:])
            usual, larger = timed(*runs)
            yield ratio(f"`run` of `{template}` with {what}, over its example", larger, usual, at_most=most)

        book = folder / "guarantee.xlsx"
        _command("new", "guarantee", book)()
        for place in ("portfolio", "cash"):
            code = (
                "from pathlib import Path; from xlsolv.hosts.file.workbooks import run_workbook;"
                f"run_workbook(Path({str(book)!r}), None, [('paths', '1000000'), ('capital_in', {place!r})])"
            )
            what = f"Peak memory of `guarantee` with 1,000,000 paths, capital in {place}"
            yield Finding(what, peak_megabytes(code), "MB", at_most=300)
