"""Reading and checking a CSV file of a million policies, beside pandas, which only reads it."""

import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.measure import Finding, in_turn, peak_megabytes, ratio
from xlsolv.core.notes import collect
from xlsolv.inputs import columns
from xlsolv.inputs.basis import Basis, Vocabulary
from xlsolv.inputs.cells import File
from xlsolv.inputs.tables import TABLE_LABELS, Table, read_table

ROWS = 1_000_000
COLUMNS = (
    *(columns.ID, columns.ENTRY_AGE, columns.TERM, columns.ELAPSED, columns.SUM_INSURED),
    *(columns.PREMIUM, columns.COUNT, columns.SEX, columns.BIRTH_YEAR),
)
BASIS = Basis(Vocabulary(TABLE_LABELS), {}).changed(valuation_date="2025-12-31")


def read(path: Path) -> Table:
    with collect():
        table = read_table(File(path), COLUMNS, BASIS)
    assert len(table) == ROWS
    return table


def _extracts() -> Iterator[tuple[str, dict[str, object], dict[str, str]]]:
    """What each is, its columns, and its separator and decimal mark."""
    random = np.random.default_rng(1)
    term, sex = random.choice([10, 15, 20, 30], ROWS), random.choice(["M", "F"], ROWS)
    age, months = random.integers(20, 60, ROWS), random.integers(0, 12 * term)
    amount = random.integers(10, 1000, ROWS) * 1000
    yield (
        "lifelib's layout",
        {
            "policy_id": np.arange(1, ROWS + 1),
            "age_at_entry": age,
            "sex": sex,
            "policy_term": term,
            "policy_count": random.integers(0, 100, ROWS),
            "sum_assured": amount,
            "duration_mth": months,
        },
        {},
    )
    yield (
        "decimals of 17 digits",
        {"entry_age": age, "term": term, "elapsed": term * random.random(ROWS), "sum_insured": amount},
        {},
    )
    issued = np.datetime64("2025-12-31") - 30 * months
    yield (
        "French, with dates and decimal commas",
        {
            "Numéro de police": np.char.add("P", np.arange(ROWS).astype(str)),
            "Sexe": sex,
            "Date de naissance": issued - 365 * age - random.integers(0, 365, ROWS),
            "Date d'effet": issued,
            "Durée": term,
            "Capital assuré": amount + random.integers(0, 100, ROWS) / 100,
        },
        {"sep": ";", "decimal": ","},
    )


def run() -> Iterator[Finding]:
    import pandas as pd

    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "policies.csv"
        for what, values, dialect in _extracts():
            pd.DataFrame(values).to_csv(path, index=False, date_format="%d/%m/%Y", **dialect)
            ours, theirs = in_turn(lambda: read(path), lambda d=dialect: pd.read_csv(path, **d), repeats=9)
            yield ratio(f"1,000,000 policies over pandas.read_csv: {what}", ours, theirs, at_most=3)
            code = f"from benchmarks.reading import Path, read; read(Path({str(path)!r}))"
            yield Finding(f"Peak memory: {what}", peak_megabytes(code), "MB", at_most=1024)
