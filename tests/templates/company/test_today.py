"""The company workbook's pages on today's position, and its checks."""

import pytest
from pytest import approx

from tests.templates.checking import differences
from tests.templates.company.drafts import ANNUITIES, ASSETS, EVERYTHING, NONE, draft_with, run, text
from xlsolv import InputError
from xlsolv.books.cells.input_cells import read_inputs
from xlsolv.books.layout.check_sheets import TOLERANCE
from xlsolv.books.running.cautions import HIGH, cautions
from xlsolv.books.running.run import run as run_in_place
from xlsolv.core.notes import collect
from xlsolv.formulas.families.company import EXAMPLE_ASSETS
from xlsolv.templates.company import TEMPLATE, workings
from xlsolv.templates.company.reading import leftovers, valuation_of


@pytest.fixture(scope="module")
def found():
    return run(**EVERYTHING)


def first(rows):
    return {code: row[0] for code, row in rows.items()}


def test_the_balance_sheet_form_adds_up_by_its_indents(found):
    cells = first(found["Form_02_balance"])
    fields = next(block for block in TEMPLATE.results if block.name == "Form_02_balance").fields
    for index, field in enumerate(fields):
        below = fields[index + 1 :]
        below = below[: next((i for i, f in enumerate(below) if f.indent <= field.indent), 0)]
        if parts := [cells[f.code] for f in below if f.indent == field.indent + 1]:
            assert cells[field.code] == approx(sum(parts)), field.code
    tops = [field.code for field in fields if not field.indent and not field.total]
    assert sum(cells[code] for code in tops if code < "R0500") == approx(cells["R0500"])
    assert sum(cells[code] for code in tops if code > "R0500") == approx(cells["R0900"])
    by_hand = {"R0140": 50e6, "R0150": 30e6, "R0200": 2e6, "R0110": 14e6, "R0080": 6e6, "R0380": 1e6}
    by_hand |= {"R0410": 4e6, "R0220": 20e6, "R0420": 2e6, "R0030": 5e5, "R0040": 1e6, "R0500": 130.5e6}
    by_hand |= {"R0870": 11e6, "R0880": 3e6, "R0780": 0}
    assert {code: cells[code] for code in by_hand} == approx(by_hand)


def test_the_forms_tie_to_one_another_and_to_the_pages(found):
    sheet, page = first(found["Form_02_balance"]), first(found["Balance_sheet"])
    funds, reserve = found["Form_23_own_funds"], first(found["Form_23_reserve"])
    scr, mcr = first(found["Form_25_requirement"]), first(found["Form_28_minimum"])
    assert sheet["R0670"] + sheet["R0710"] == approx(page["Best estimate"])
    assert sheet["R0680"] + sheet["R0720"] == approx(page["Risk margin"])
    assert reserve["R0700"] == approx(sheet["R0500"] - sheet["R0900"]) == sheet["R1000"]
    assert (reserve["R0720"], reserve["R0730"]) == (1e6, 8e6)
    assert reserve["R0760"] == approx(reserve["R0700"] - 9e6) == funds["R0130"][0]
    for column, total in enumerate(funds["R0290"]):
        items = (funds[code][column] or 0 for code in ("R0010", "R0030", "R0130", "R0140", "R0160"))
        assert sum(items) == approx(total)
    assert funds["R0290"][0] == approx(page["Own funds"])
    assert funds["R0540"][0] == approx(page["Eligible for the SCR"])
    assert funds["R0550"][0] < funds["R0540"][0] <= funds["R0500"][0] + 1e-6
    assert funds["R0580"][0] == scr["R0220"] == mcr["R0310"] == page["Capital requirement (SCR)"]
    assert funds["R0620"][0] == approx(funds["R0540"][0] / scr["R0220"])
    assert funds["R0640"][0] == approx(funds["R0550"][0] / mcr["R0400"])


def test_the_forms_of_the_requirements_add_up(found):
    *parts, (_, basic) = found["Form_25_modules"].values()
    assert [sum(column) for column in zip(*parts, strict=True)] == approx(found["Form_25_modules"]["R0100"])
    scr, mcr, life = (
        first(found["Form_25_requirement"]),
        first(found["Form_28_minimum"]),
        found["Form_28_life"],
    )
    assert basic + scr["R0130"] + scr["R0140"] + scr["R0150"] == approx(scr["R0200"])
    assert scr["R0200"] + 7e5 == approx(scr["R0220"])
    amounts = [*(life[f"R02{row}0"][1] for row in range(1, 5)), life["R0250"][2]]
    linear = sum(f * x for f, x in zip((0.037, -0.052, 0.007, 0.021, 0.0007), amounts, strict=True))
    assert life["R0200"][0] == approx(linear) == mcr["R0300"] - 1e5
    assert mcr["R0340"] == approx(min(max(mcr["R0300"], 0.25 * scr["R0220"]), 0.45 * scr["R0220"]))
    assert mcr["R0400"] == max(mcr["R0340"], 4e6)


def test_the_waterfalls_end_at_the_reported_figures(found):
    modules, totals = found["SCR_modules"], [row[2] for row in found["SCR_chart"] if row[2]]
    assert totals == approx([modules["Basic SCR"][0] / 1e6, modules["SCR"][0] / 1e6])
    start, *causes, end = (row[1:] for row in found["Rules_by_cause"])
    assert [sum(column) for column in zip(start, *causes, strict=True)] == approx(end)
    assert end[-1] == approx(found["Headline_figures"]["Coverage today"][0])


def test_the_first_page_says_what_was_entered_and_what_is_taken_as_diversified(found):
    left_out = text(found, "Left_out")
    assert "was entered" in left_out and "no charge for health" not in left_out
    assert "52.0m" in left_out.replace("\N{NO-BREAK SPACE}", " ") and "Savers are taken to bear" in left_out


@pytest.mark.parametrize(
    ("changes", "sheets"), [(EVERYTHING, 5), (ANNUITIES | {"Assets": ASSETS[::4][:2]}, 3)]
)
def test_the_checks_rebuild_the_results(changes, sheets):
    draft = draft_with(**changes)
    run_in_place(draft, TEMPLATE)
    found = differences(TEMPLATE, read_inputs(draft, TEMPLATE), draft=draft)
    assert len(found) == sheets and max(found.values()) <= TOLERANCE


def test_reported_figures_are_set_beside_ours():
    reported = [["item", "amount"], ["scr", 10e6], ["market", 1e6], ["adjustment_tax", 2e5], ["mcr", None]]
    found = run(**ANNUITIES, Reported=reported)
    rows, scr = {row[0]: row[1:] for row in found["Reconciliation"]}, found["SCR_modules"]["SCR"][0]
    assert rows.keys() == {"SCR", "Market risk", "Absorbed by tax"}
    assert rows["SCR"] == approx([10e6, scr, scr - 10e6, scr / 10e6 - 1])
    assert rows["Absorbed by tax"][0] == -2e5
    assert '"Market risk"' in text(found, "Reconciliation_finding")
    assert "same unit" in " ".join(run(**ANNUITIES, Reported=[["item", "amount"], ["scr", 10e3]])["warnings"])
    with pytest.raises(InputError, match=r'Reported row \d+: "scr" is given twice'):
        run(**ANNUITIES, Reported=[*reported, ["scr", 1]])


def mixed_in(**changes):
    with collect() as notes:
        found = leftovers(read_inputs(draft_with(**changes), TEMPLATE))
    assert [caution.importance for caution in cautions(notes.warnings)] == [HIGH] * len(found)
    return found


def test_the_examples_business_never_passes_for_the_users():
    sales = next(table.rows for table in TEMPLATE.tables if table.name == "New_business")
    own = {"earned_premium": 1e6, "previous_earned_premium": 1e6}
    assert mixed_in(Policies=NONE) == []
    assert mixed_in(Assets=ASSETS, New_business=sales) == [
        *("contracts", "pensioners", "policies", "new business", "premiums")
    ]
    assert mixed_in(**EVERYTHING, **own) == ["policies"]
    assert mixed_in(**EVERYTHING, **own, Policies=NONE) == []
    assert mixed_in(Assets=[*TEMPLATE.tables[0].rows, ["Mine", "cash", 1e6]], **own)[0] == "assets"
    assert "assets" not in mixed_in(Assets=EXAMPLE_ASSETS)
    assert text(run(**ANNUITIES), "Answer").startswith("NOT YET YOUR COMPANY: the example's pensioners and")


def test_a_list_too_long_for_its_sheet_keeps_the_largest_and_says_so():
    room = workings.CLASSIFIED.capacity
    assets = [["type", "market_value"], ["cash", 1.0], *[["equity", 1e4]] * room]
    with collect() as notes:
        rows = workings.workings(
            valuation_of(read_inputs(draft_with(**ANNUITIES | {"Assets": assets}), TEMPLATE))
        )
    assert [row[2] for row in rows["Classified"]] == ["equity"] * room
    assert "of the 10,001 assets" in notes.warnings[-1]
