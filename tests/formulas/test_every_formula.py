"""What holds for every registered formula."""

import datetime as dt
import math
import os
import random
import re

import pytest

from xlsolv import InputError, evaluate
from xlsolv.formulas.calling import spill
from xlsolv.formulas.registry import formulas
from xlsolv.inputs.basis import Basis
from xlsolv.spreadsheet.cells import CellError

each_formula = pytest.mark.parametrize("formula", formulas().values(), ids=formulas())
ANY_CELL = [
    *(None, "", " ", "abc", "=1+1", "1,234", "2,5 %", "nan", "inf", "1e999", "٣", "\0", "x" * 40_000, "none"),
    *(True, False, dt.date(2026, 2, 1), dt.datetime(1900, 1, 1, 12), CellError("#N/A")),
    *(0, -0.0, 1, -1, 0.5, 2, 7.3, 5e-324, 1e-300, 1e-12, 1e9, 1e308, -1e308, 10**400, math.nan, math.inf),
]
QUICK = {"paths": 200, "inner_paths": 200}
TRIALS = int(os.environ.get("XLSOLV_TRIALS", "60"))
"""For each formula. The company's are slow and share their readers, so each has a quarter."""


def example_call(formula, **changes):
    subject, *pairs = formula.example
    quick = {name: value for name, value in QUICK.items() if name in formula.uses}
    overrides = dict(zip(pairs[::2], pairs[1::2], strict=True)) | quick | changes
    return [formula.name, subject, "example", *(item for pair in overrides.items() for item in pair)]


@each_formula
def test_it_reads_only_the_labels_it_declares(formula, monkeypatch):
    read, value_of = set(), Basis._value
    monkeypatch.setattr(Basis, "_value", lambda basis, name: read.add(name) or value_of(basis, name))
    assert spill(*example_call(formula))
    assert read <= set(formula.uses) <= set(formula.family.vocabulary.labels)
    assert re.fullmatch(r"[A-Z]+(_[A-Z0-9]+)+", formula.name)
    assert len(formula.summary) <= 255


def extremes(label, chance):
    """The ends of what a label allows, their neighbours, and something between."""
    if label.kind != "number":
        return list(label.options) or ANY_CELL
    low, high = max(label.low, -1e308), min(label.high, 1e308)
    between = low + (high - low) * chance.random() ** 3
    ends = [low, math.nextafter(low, high), math.nextafter(high, low), high, 0, 1e-9]
    return [*ends, *label.words, *[round(between) if label.whole else between] * 3]


def spoilt(subject, chance):
    if not isinstance(subject, list):
        return chance.choice([*ANY_CELL, 40, 200, 0.01, [[chance.choice(ANY_CELL)] * 2] * 2])
    rows = [list(row) if isinstance(row, list) else [row] for row in subject]
    row = chance.choice(rows)
    row[chance.randrange(len(row))] = chance.choice([*ANY_CELL, 120, 200])
    return rows[: chance.choice([1, 2, None, None, None])]


def hostile_calls(formula, seed, trials):
    chance = random.Random(f"{formula.name} {seed}")
    labels = [label for label in formula.labels if label.name not in QUICK]
    for _ in range(trials):
        chosen = chance.sample(labels, min(len(labels), chance.choice([0, 1, 1, 2, 3, 5])))
        any_cell = chance.random() < 0.2
        changes = {c.name: chance.choice(ANY_CELL if any_cell else extremes(c, chance)) for c in chosen}
        call = example_call(formula, **changes)
        if not chosen or chance.random() < 0.2:
            call[1] = spoilt(call[1], chance)
        yield call


@each_formula
def test_any_input_gives_finite_numbers_or_says_what_is_wrong(formula):
    for call in hostile_calls(
        formula, seed=1, trials=TRIALS // (4 if formula.name.startswith("COMPANY_") else 1)
    ):
        try:
            result = evaluate(*call)
        except InputError as error:
            assert 20 < len(str(error)) < 6000, call
            continue
        cells = [cell for row in result for cell in row] if isinstance(result, list) else [result]
        assert all(math.isfinite(cell) for cell in cells if isinstance(cell, float)), call
        assert formula.returns_table or all(type(cell) is float for cell in cells), call
