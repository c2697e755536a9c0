"""What every report says around its results: whose they are, the cautions, and the example's inputs."""

from dataclasses import replace
from functools import partial

import pytest

from tests.books.editing import copy_of, edited, input_cell, named, stored, values
from tests.templates.test_orsa import STARTING, draft_with
from tests.templates.test_orsa import run as run_orsa
from xlsolv import evaluate
from xlsolv.books.cells.input_cells import still_the_examples
from xlsolv.books.cells.result_cells import place
from xlsolv.books.declaring.report import CAUTIONS, ReportPage, report_pages
from xlsolv.books.declaring.template import AMOUNT, TEXT, Field, Figures, Page, ResultTable
from xlsolv.books.layout.render import render
from xlsolv.books.layout.sheets import lay_out
from xlsolv.books.running.cautions import cautions
from xlsolv.books.running.framing import _caution_rows
from xlsolv.core.notes import collect
from xlsolv.hosts.file import FileBook
from xlsolv.hosts.file.workbooks import examine_workbook, run_workbook, verify_workbook
from xlsolv.templates.orsa import TEMPLATE, board

OWN = [["term", "reserve"], [10, 100e6]]

run = partial(run_orsa, TEMPLATE)


def text(results, name):
    return " ".join(line for (line,) in results[name]).replace("\xa0", " ")


def test_the_first_page_says_whose_figures_they_are_and_keeps_their_full_values():
    labels = {"company_name": "Mutuelle de l'Ouest", "currency": "CHF", "valuation_date": "2026-12-31"}
    results = run(Contracts=OWN, assets=121.5e6, **labels).results
    assert text(results, "Company") == labels["company_name"]
    assert text(results, "Heading_1").endswith("At 31 December 2026  ·  Amounts in CHF millions")
    assert "Own funds of CHF 16.7m cover 165%" in text(results, "Answer") and "by 2028" in text(
        results, "Answer"
    )
    assert "market risk only" in text(results, "Left_out")
    assert (
        results["Headline_figures"][1][0] == results["KeyFigures"][3][0] == pytest.approx(16.66e6, rel=1e-3)
    )
    assert [row[0] for row in results["Coverage_fan"]] == [2026, 2027, 2028]
    low = results["CoverageQuantiles"][-1][2]
    assert results["Coverage_fan"][-1][1] == low and f"under {low:.0%}" in text(
        results, "Coverage_fan_finding"
    )


def test_the_chart_of_inputs_has_their_true_effects_and_marks_the_examples():
    rows = {row[0]: row[1:] for row in run(asset_vol=0.07).results["Drivers"]}

    def effect(*pair):
        basis = STARTING | {"asset_vol": 0.07}
        return 100 * (
            evaluate("ORSA_COVERAGE", 10, basis, "reserve", 100, *pair)
            - evaluate("ORSA_COVERAGE", 10, basis, "reserve", 100)
        )

    assert rows["asset_vol up by a tenth"] == [pytest.approx(effect("asset_vol", 0.077), rel=1e-3)]
    correlation = pytest.approx(effect("corr_asset_excess", 0.7), rel=1e-3)
    assert rows["corr_asset_excess down 0.25 (example)"] == [None, correlation]


def test_inputs_are_marked_and_counted_until_they_are_changed_or_given_a_source(tmp_path):
    def marked(path):
        book = stored(path)
        rows = zip(named(book, "Basis"), named(book, "Example_values"), strict=True)
        return {label.value for (label, _), (_, mark) in rows if mark.value == "example"}

    path = copy_of("spread", tmp_path)
    at_first = marked(path)
    assert {"company_name", "spread", "sale_spread", "default_slope"} <= at_first and "seed" not in at_first
    with edited(path) as book:
        input_cell(book, "spread").value = 0.02
        input_cell(book, "rate_vol").offset(0, 3).value = "Our calibration of March"
    run_workbook(path, settings=[("paths", "500")])
    assert marked(path) == at_first - {"spread", "rate_vol"}
    assert (
        f"{len(at_first) - 1} inputs are still the example's, including Payments"
        in values(stored(path), "Caution_count")[0][0]
    )
    assert verify_workbook(path) == []


def test_confirming_the_examples_value_is_no_edit_to_disclose(tmp_path):
    path = copy_of("spread", tmp_path)
    run_workbook(path, settings=[("paths", "500"), ("valuation_date", "2025-12-31")])
    assert "your own" in [example.value for example, _ in named(stored(path), "Example_values")]
    verdict = examine_workbook(path)
    assert (verdict.differences, verdict.own) == ([], [])


def test_a_table_is_the_examples_only_while_every_cell_is():
    assert "Contracts" in still_the_examples(draft_with(), TEMPLATE)
    for rows in (OWN, [["term", "reserve"], [10, 100], [5, 1]], [["term", "reserve", "age"], [10, 100, 50]]):
        assert "Contracts" not in still_the_examples(draft_with(Contracts=rows), TEMPLATE)


def test_the_examples_date_over_the_users_own_data_is_a_caution():
    importance, caution, _ = run(Contracts=OWN, assets=120e6).results["Cautions"][0]
    assert importance == "High" and caution.startswith('"valuation_date" is still')
    assert "valuation_date" not in str(run().results["Cautions"])


def test_cautions_are_ranked_with_a_remedy_and_only_known_remarks_are_dropped():
    found = cautions(
        [
            'Too few paths decide it. Raise "paths".',
            'Policies: in "sexe", 1 was read as male and 2 as female.',
            "Something that no rule has met.",
            'The curve is 5 a year. If these are percentages, head them "rate (%)".',
        ]
    )
    assert [(c.importance, c.text) for c in found] == [
        ("High", "The curve is 5 a year."),
        ("Medium", "Something that no rule has met."),
        ("Low", "Too few paths decide it."),
    ]
    assert found[0].remedy == 'If these are percentages, head them "rate (%)".' and found[1].remedy


def test_doubts_about_an_asset_list_are_of_high_importance(tmp_path):
    text = "Assets in EUR thousands\ntype,market_value,nominal,coupon,maturity\nbond,100,100,3%,5\n"
    (path := tmp_path / "assets.csv").write_text(text, encoding="utf-8")
    with collect() as notes:
        evaluate("COMPANY_COVERAGE", path, "example")
    found = cautions(notes.warnings)
    assert len(found) == 4 and {caution.importance for caution in found} == {"High"}


def test_a_guarantee_that_the_model_ignores_is_flagged_on_the_first_page():
    results = run(
        Contracts=[["term", "reserve", "tmg"], [10, 100, 0.03]], valuation_date="2026-12-31"
    ).results
    assert results["Cautions"][0][0] == "High" and "tmg" in results["Cautions"][0][1]
    assert "of which 1 may make this answer wrong" in text(results, "Caution_count")


def test_a_company_in_breach_today_is_told_its_chance_at_the_end_of_the_plan():
    results = run(assets=110).results
    assert "which is a breach" in text(results, "Answer") and "under 100% in 2027" in text(results, "Answer")
    assert min(row[1] for row in results["Coverage_fan"]) == 0
    assert "no own funds left" in text(results, "Coverage_fan_finding")


def test_cautions_beyond_the_sheets_room_are_counted():
    rows = _caution_rows(cautions(f"Row {n} is odd." for n in range(400)))
    shown = sum(row[0] == "Medium" for row in rows)
    assert len(rows) <= CAUTIONS.capacity and rows[-1][1].startswith(f"{400 - shown} more")


def test_official_codes_and_a_long_listing_have_their_places():
    fields = Field("Bonds", AMOUNT, code="R0130", indent=1), Field("Total", AMOUNT, code="R0500", total=True)
    coded = Figures("S_02_01", "Balance sheet", fields, ("Solvency II value",), codes=("C0010",))
    listing = ResultTable("Classified", "Assets", (Field("Name", TEXT), Field("Value")), 10_000, listing=True)
    others = [ReportPage("S.02.01", [coded], one_page=False), Page("Classes", (listing,))]
    template = replace(TEMPLATE, pages=report_pages(TEMPLATE.headline, *board.FIRST, others))
    book = FileBook.from_bytes(render(lay_out(template)))
    place(book, coded).write(book, [[1.0], [2.0]])
    assert book.read(book.area("S_02_01"))[1:] == [
        [None, None, "C0010"],
        ["Bonds", "R0130", 1],
        ["Total", "R0500", 2],
    ]
    for count in (3000, 2):
        rows = [[f"Asset {n}", float(n)] for n in range(count)]
        place(book, listing).write(book, rows)
        assert place(book, listing).values(book) == rows


def test_the_examples_stresses_on_the_users_own_rates_are_a_caution():
    outcome = run(Stresses=TEMPLATE.tables[1].rows, short_rate=0.05)
    assert any("stresses are still the example's" in w and '"short_rate"' in w for w in outcome.warnings)
