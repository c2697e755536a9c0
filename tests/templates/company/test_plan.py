"""The company workbook's ORSA, and a path of it as a workbook."""

import re

import pytest
from pytest import approx

from tests.books.editing import banner, copy_of, edited, input_cell, stored, values
from tests.company.support import balance
from tests.support import ROOT
from tests.templates.company.drafts import ANNUITIES, ASSETS, EVERYTHING, draft_with, run, text
from xlsolv import InputError
from xlsolv.books.cells.input_cells import read_inputs
from xlsolv.books.cells.live_formulas import CURRENT
from xlsolv.core.notes import collect
from xlsolv.core.streams import silent
from xlsolv.formulas.families.company import EXAMPLE_ASSETS
from xlsolv.templates.company import TEMPLATE
from xlsolv.templates.company.paths import become_path
from xlsolv.templates.company.reading import valuation_of


def figure(found, title):
    return found["Headline_figures"][title][0]


def test_the_shipped_pages_agree_with_one_another():
    book = stored(ROOT / "workbooks/company.xlsx")
    key, plan = dict(values(book, "Headline_figures")), values(book, "Plan_by_year")
    assert [row[0] for row in plan[1:]] == list(range(2025, 2031))
    assert plan[1][1:4] == approx(
        [key["Eligible own funds"], key["Capital requirement (SCR)"], key["Coverage today"]]
    )
    appetite, scr, mcr = plan[-1][-3:]
    assert appetite > scr == key["Chance of a breach"] >= mcr
    effects = [row[1] for row in values(book, "Stresses_by_effect")[2:]]
    assert len(effects) == 8 and effects == sorted(effects)
    assert [row[0] for row in values(book, "Frontier")].count("Today's") == 1
    assert values(book, "Cautions")[1][0] == "None"


def test_the_released_live_formulas_pick_the_rows_that_they_name():
    book = stored(ROOT / "tests/fixtures/formats/2/company.xlsx")
    live = dict(row for row in values(book, "Live_today") if row[0])
    today = balance(EXAMPLE_ASSETS)
    rows = ["item", *today]
    assert (rows[8], rows[13], rows[15]) == ("best_estimate", "own_funds", "scr")
    assert [live["Best estimate"], live["Own funds"], live["SCR"]] == approx(
        [today[rows[i]] for i in (8, 13, 15)]
    )


def test_a_long_plan_shows_a_few_years_whose_moves_add_up():
    found = run(**ANNUITIES, plan_years=13, paths=100, decision_paths=100)
    assert [row[0] for row in found["Plan_by_year"]] == [2025, 2030, 2035, 2038]
    for name in ("Own_funds_moves", "SCR_moves"):
        for before, (_, *moves, total) in zip(found[name], found[name][1:], strict=False):
            assert before[-1] + sum(moves) == approx(total)
    assert found["SCR_moves"][-1][-1] == found["Plan_by_year"][-1][2]
    assert 'Set "frontier" to yes' in text(found, "Frontier_chart_finding")


def test_an_insolvent_company_is_told_so_and_the_capital_named_mends_it():
    poor = ANNUITIES | {"other_liabilities": 40e6, "dividend_share": 0}
    found = run(**poor)
    assert "Eligible own funds are negative today" in text(found, "Answer")
    assert (figure(found, "Chance of a breach"), figure(found, "Dividend that can be paid")) == (1, 0)
    assert text(found, "Breach_chart_finding").startswith("A limit is already missed today. In 2026 itself")
    for share, is_enough in ((1, True), (0.998, False)):
        scale = 1 + share * figure(found, "Capital to add") / sum(row[2] for row in ASSETS[1:-1])
        richer = [[*row[:2], row[2] * scale, row[3] and row[3] * scale, *row[4:]] for row in ASSETS[1:-1]]
        breach = figure(run(**poor | {"Assets": [ASSETS[0], *richer]}), "Chance of a breach")
        assert (breach <= 0.05) == is_enough


def test_a_stress_on_a_sector_that_no_asset_has_is_not_shown_as_harmless():
    header = ["scenario", "year", "shock", "size", "sector"]
    found = run(
        **ANNUITIES,
        Stresses=[header, ["Oil", 1, "equity", -0.4, "energy"], ["Crash", 1, "equity", -0.4, None]],
    )
    assert [row[0] for row in found["Stresses_by_effect"]] == ["No stress", "Crash", "Oil"]
    assert found["Stresses_by_effect"][-1][1:4] == [0, None, None]
    assert text(found, "Missed_sectors_note").startswith('Not fully applied: "Oil". ')


@pytest.mark.parametrize(
    ("date", "given", "remedy"),
    [("2025-12-31", 2, None), ("2026-06-30", 2, '"rules_change_year" to 1'), ("2027-01-30", 2, "it to 2027")],
)
def test_a_plan_that_misses_the_date_of_the_new_rules_is_cautioned(date, given, remedy):
    found = run(**ANNUITIES, valuation_date=date, rules_change_year=given)
    warnings = [warning for warning in found["warnings"] if warning.startswith("The rules of 2027")]
    assert [remedy in warning for warning in warnings] == [True] * bool(remedy)


@pytest.mark.parametrize(("changes", "which"), [(EVERYTHING | {"rules": 2016}, "17"), (ANNUITIES, "worst")])
def test_a_path_put_into_the_workbook_is_the_plans_company(changes, which):
    draft = draft_with(**changes, plan_years=2)
    with collect():
        title, *_, scr, _ = become_path(draft, TEMPLATE, which, "2027", silent)
        inputs = read_inputs(draft, TEMPLATE)
        valuation = valuation_of(inputs)
    planned = float(re.search(r"SCR: ([\d,]+) in the plan", scr)[1].replace(",", ""))
    assert valuation["scr"] == approx(planned, rel=0.002)
    assert valuation.company.rules.year == 2027 and title.endswith("in 2027.")
    assert "mcr_floor" in inputs.examples and not inputs.basis.has("rules_change_year")


@pytest.mark.parametrize(
    ("which", "year", "message"),
    [
        ("301", "1", 'The path is "301". Enter worst, central, or a number from 1 to 300'),
        ("-1", "1", "The path is"),
        ("7", "", "The year is"),
        ("worst", "2031", "from 0 to 1, or from 2025 to 2026"),
    ],
)
def test_a_path_or_year_that_the_plan_lacks_is_refused(which, year, message):
    with pytest.raises(InputError, match=message):
        become_path(draft_with(), TEMPLATE, which, year, silent)


def test_the_command_writes_the_worst_path_as_a_workbook_that_has_been_run(tmp_path, xlsolv_cli):
    path, out = copy_of("company", tmp_path), tmp_path / "le pire é.xlsx"
    worst = values(stored(path), "Coverage_quantiles")[2]
    with edited(path) as book:
        for label, value in {"plan_years": 1, "decision_paths": 100, "frontier": "no"}.items():
            input_cell(book, label).value = value
    before = path.read_bytes()
    status, said, _ = xlsolv_cli("path", path, "--path", "worst", "--year", "2026", "--out", out)
    assert (status, banner(out), path.read_bytes()) == (0, CURRENT, before)
    assert f"path {worst[-1]} in 2026" in said
    assert dict(values(stored(out), "Headline_figures"))["Coverage today"] < worst[1]
    for book, target, message in (
        (path, out, "already exists"),
        (path, path, "itself"),
        (copy_of("orsa", tmp_path), tmp_path / "other.xlsx", 'Only a "company"'),
    ):
        status, _, error = xlsolv_cli("path", book, "--out", target)
        assert status == 2 and message in error


def test_a_run_says_when_a_direct_valuation_disagrees_with_the_plans_tables(monkeypatch):
    assert "Valued directly" not in str(run(**EVERYTHING)["warnings"])
    monkeypatch.setattr("xlsolv.company.plan.savings._spacing", lambda noise: 4 * noise)
    assert "Valued directly, path" in str(run()["warnings"])
