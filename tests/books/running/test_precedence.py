"""A value in the user's data beats the example's."""

import pytest

from tests.books.editing import banner, copy_of, edited, input_cell, named, stored, values
from xlsolv import evaluate
from xlsolv.books.cells import live_formulas as live
from xlsolv.hosts.file.workbooks import run_workbook, verify_workbook

IN_ADVANCE = [["age", "pension", "payment_timing"], [70, 1000, "advance"], [80, 500, "advance"]]
QUICK = [("paths", "200")]


def with_pensioners(folder, rows):
    path = copy_of("allocation", folder)
    with edited(path) as book:
        cells = named(book, "Pensioners")
        for r, row in enumerate(cells):
            for c, cell in enumerate(row):
                cell.value = rows[r][c] if r < len(rows) and c < len(rows[r]) else None
    return path


def statutory(outcome):
    return outcome.results["Scheme"][3][0]


@pytest.mark.parametrize("is_linked", [False, True])
def test_pensions_paid_in_advance_are_valued_so_by_the_run_and_the_live_formulas(tmp_path, is_linked):
    path = with_pensioners(tmp_path, [["ours.csv"]] if is_linked else IN_ADVANCE)
    (path.parent / "ours.csv").write_text(
        "\n".join(",".join(map(str, r)) for r in IN_ADVANCE), encoding="utf-8"
    )
    chosen = run_workbook(path, path.with_name("chosen.xlsx"), [*QUICK, ("payment_timing", "arrears")])
    outcome = run_workbook(path, settings=QUICK)
    assert statutory(outcome) == pytest.approx(statutory(chosen) + 1500)  # today's payments
    assert (
        '"payment_timing"' in outcome.warnings[0]
        and input_cell(stored(path), "payment_timing").value == "advance"
    )
    assert is_linked or values(stored(path), "Live_figures")[1][1] == pytest.approx(statutory(outcome))
    assert banner(path) == live.CURRENT and verify_workbook(path) == []


def test_the_users_valuation_year_clears_the_examples_date(tmp_path):
    path = with_pensioners(tmp_path, IN_ADVANCE)
    for year in (2020, 2021):
        with edited(path) as book:
            label, value = named(book, "Basis")[-1]
            label.value, value.value = "valuation_year", year
        outcome = run_workbook(path, settings=QUICK)
        assert f"31 December {year}" in outcome.results["Heading_1"][0][0]
    assert input_cell(stored(path), "valuation_date").value is None and banner(path) == live.CURRENT


def test_the_users_law_beats_the_examples_mortality_table(tmp_path):
    path, law = (
        with_pensioners(tmp_path, IN_ADVANCE),
        {"makeham_a": 0.0002, "makeham_b": 3e-6, "makeham_c": 1.12},
    )
    with edited(path) as book:
        for (label, value), pair in zip(named(book, "Basis")[-3:], law.items(), strict=True):
            label.value, value.value = pair
    expected = evaluate("ALLOC_STATUTORY", IN_ADVANCE, law | {"discount_rate": 0.025})
    assert statutory(run_workbook(path, settings=QUICK)) == pytest.approx(expected)
    assert [row[0] for row in values(stored(path), "Mortality")] == ["none"] and banner(path) == live.CURRENT
