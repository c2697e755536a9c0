"""Formulas typed into cells: the built wrappers, xlwings' `CallUDF`, our UDFs and back."""

import dataclasses
import datetime as dt

import pytest
from pyopenvba.apps.excel import Range
from pyopenvba.interpreter._values import EMPTY, VBAArray

import xlsolv
from tests.hosts.excel.stand_in import Excel
from tests.support import REFERENCE, assert_matches_reference, reference_arguments
from xlsolv.formulas.calling import spill
from xlsolv.formulas.registry import formulas
from xlsolv.hosts.excel import udfs
from xlsolv.hosts.excel.values import ERROR_NUMBERS
from xlsolv.inputs.cells import Grid, as_source
from xlsolv.spreadsheet.cells import CellError

VALUE, NA = CellError("#VALUE!"), CellError("#N/A")
FEW_PATHS = 500


@pytest.fixture(scope="module")
def shared(modules, tmp_path_factory):
    return Excel(modules, tmp_path_factory.mktemp("shared"))


@pytest.fixture
def excel(shared):
    """A new workbook in one Excel, which is quicker than loading the add-in for every case."""
    shared.new_book()
    yield shared
    shared.app.books.active.close()


def typed(excel, name, *arguments):
    """The result of a formula whose arguments are all in cells."""
    addresses, left = [], 40
    for argument in arguments:
        rows = as_source(argument, "").rows
        addresses.append(excel.put(0, left, rows))
        left += len(rows[0])
    return excel.type(f"={name}({','.join(addresses)})")


def from_python(name, subject, *rest):
    """What `typed` should give. A result may name a row of the subject by its sheet."""
    rows = spill(name, Grid(as_source(subject, "").rows, "Subject", "Sheet1"), *rest)
    return [list(map(udfs._to_vba, row)) for row in rows]


def why(excel):
    [[reason]] = excel.type("=SOLV_WHY(A1)", column=30)
    return reason


@pytest.mark.parametrize("formula", formulas().values(), ids=lambda formula: formula.name)
def test_every_wrapper_gives_what_python_gives(excel, formula):
    subject, *pairs = formula.example
    changes = dict(zip(pairs[::2], pairs[1::2], strict=True))
    if "paths" in formula.uses:
        changes["paths"] = FEW_PATHS
    arguments = [subject, "example", *(item for pair in changes.items() for item in pair)]
    assert typed(excel, formula.name, *arguments) == from_python(formula.name, *arguments)
    assert excel.type(f'={formula.name}(1/0,"example")') == [[CellError("#DIV/0!")]]
    assert excel.type(f'={formula.name}(1,"no such basis")') == [[VALUE]]


@pytest.mark.parametrize(
    "case",
    [case for case in REFERENCE["cases"] if case["function"] in formulas()],
    ids=lambda c: c["function"],
)
def test_every_reference_value(excel, case, monkeypatch):
    name, *arguments = reference_arguments(case)
    if "paths" in case["changes"]:  # tests/test_reference.py simulates in full; here it is what arrives
        arguments[arguments.index("paths") + 1] = FEW_PATHS
        assert typed(excel, name, *arguments) == [list(map(udfs._to_vba, r)) for r in spill(name, *arguments)]
    else:
        rows = typed(excel, name, *arguments)
        assert_matches_reference(case, rows[0][0] if len(rows) == len(rows[0]) == 1 else rows)


@pytest.mark.parametrize("subject", [[[5, 10, 20]], [[5], [10], [20]], [[5, 10], [20, 30], [1, 2]]])
def test_rows_and_columns_keep_their_shape(excel, subject):
    expected = xlsolv.evaluate("SOLV_PD", subject, "example")
    assert typed(excel, "SOLV_PD", subject, "example") == expected
    constant = ";".join(",".join(map(str, row)) for row in subject)
    assert excel.type(f'=SOLV_PD({{{constant}}},"example")') == expected


def test_a_column_and_a_row_give_a_table(excel):
    arguments = [[5], [10], [20]], "example", "equity_share", [[0.1, 0.2]]
    assert typed(excel, "SOLV_SCR", *arguments) == xlsolv.evaluate("SOLV_SCR", *arguments)


def test_an_array_formula_gives_the_same(excel):
    excel.put(0, 2, [[5.0], [10.0]])
    excel.app.books.active.sheets[0]["A1:A2"].formula_array = '=SOLV_PD(C1:C2,"example")'
    assert excel.app.books.active.sheets[0]["A1:A2"].options(ndim=2).value == spill(
        "SOLV_PD", [5, 10], "example"
    )


@pytest.mark.parametrize(
    "code", ["#N/A", "#DIV/0!", "#REF!", "#NAME?", "#NUM!", "#NULL!", "#SPILL!", "#CALC!"]
)
def test_an_error_inside_a_range_is_passed_on(excel, code):
    excel.put(0, 2, [[5.0], [10.0], [20.0]])
    excel.model.add_module(
        f'Sub Spoil()\nRange("C2").Value = CVErr({ERROR_NUMBERS[code]})\nEnd Sub', name="M"
    )
    excel.model.run("Spoil")
    assert excel.type('=SOLV_PD(C1:C3,"example")') == [[CellError(code)]]
    assert why(excel).startswith(f"Sheet1!C2 is {code}")


def test_a_number_that_equals_an_errors_code_stays_a_number(excel):
    assert typed(excel, "SOLV_PD", -2146826246, "example") == [[VALUE]]
    assert "is -2146826246" in why(excel)


@pytest.mark.parametrize(
    ("cell", "reason"),
    [(None, "is empty"), (True, "is TRUE"), (dt.date(1900, 3, 1), "is the date 1900-03-01"), ("x", 'is "x"')],
)
@pytest.mark.parametrize("others", [[], [[10.0]]])
def test_blanks_booleans_and_dates_are_not_numbers(excel, cell, reason, others):
    assert typed(excel, "SOLV_PD", [*others, [cell]], "example") == [[VALUE]]
    assert why(excel).startswith(f'Sheet1!AO{len(others) + 1}: "horizon" {reason}')


def test_a_currency_format_does_not_round_an_argument(excel):
    excel.put(0, 2, [[10.123456789]])
    excel.api.Range("C1").NumberFormat = "$0.00"
    assert excel.type('=SOLV_PD(C1,"example")') == spill("SOLV_PD", 10.123456789, "example")


def test_a_basis_may_be_whole_columns(excel):
    excel.type('=SOLV_LABELS("SOLV_PD")', column=3)
    assert excel.type("=SOLV_PD(10,D:E)") == spill("SOLV_PD", 10, "example")


def test_separate_ranges_are_refused_rather_than_cut_to_the_first(excel):
    excel.put(0, 2, [[5.0], [10.0], [20.0]])
    assert excel.type('=SOLV_PD((C1,C3),"example")') == [[VALUE]]
    assert why(excel) == "Horizon is made of 2 separate ranges. Give one rectangle."


@pytest.mark.parametrize(
    ("formula", "reason"),
    [
        ('=SOLV_PD(10,"example")', "No error."),
        ("=1+1", "No error."),
        ('=2*SOLV_PD(10,"example","equity_vl",0.1)', 'Pair 1: Unknown label "equity_vl". Did you mean'),
        ('=SOLV_PD(10,"example","equity_vol",)', 'Pair 1: "equity_vol" is empty.'),
        ('=IFERROR(SOLV_PD(-1,"example"),0)', 'Horizon: "horizon" is -1.'),
        ('=SOLV_PD(10,"example")+SOLV_SCR("x","example")', 'Horizon: "horizon" is "x"'),
        ('=SOLV_PD(40,"example","mortality_vol",0.002)', "No error. "),
        ('=SOLV_PD(10,"example")/0', "The xlsolv formula has a result."),
        ('=SOLV_PDD(10,"example")', "Excel doesn't know a name"),
        ("=NA()", "No xlsolv formula was reached."),
        ('=SOLV_PD(-1,"example")' + "+0" * 150, "Excel can't trace a formula of over 255"),
        ("12", "That cell holds no formula."),
    ],
    ids=lambda text: text[:30],
)
def test_why_gives_the_reason(excel, formula, reason):
    excel.type(formula)
    assert why(excel).startswith(reason)


def test_why_follows_the_inputs(excel):
    excel.put(0, 2, [[-1.0]])
    excel.type('=SOLV_PD(C1,"example")')
    assert "is -1" in why(excel)
    excel.put(0, 2, [[1.0]])
    assert why(excel) == "No error."


def test_why_explains_a_blocked_spill(excel):
    excel.put(1, 0, [["in the way"]])
    excel.type('=SOLV_PD({5;10},"example")')
    assert why(excel).startswith("The result has no room")


def test_why_needs_a_cell_and_never_evaluates_text(excel):
    assert excel.type("=SOLV_WHY(1)")[0][0].startswith("Give SOLV_WHY the cell")
    excel.put(0, 0, [['=SOLV_PD(-1,"example")']])
    assert why(excel).startswith("That cell holds no formula.")


def test_a_fault_of_ours_is_an_error_value_with_a_report(excel, monkeypatch):
    monkeypatch.setattr(udfs, "spill", lambda *_: [][0])
    monkeypatch.setattr(udfs, "explain", lambda *_: [][0])
    assert excel.type('=SOLV_PD(10,"example")') == [[VALUE]]
    assert "Please report this: IndexError in test_udfs.py" in why(excel)


def test_long_text_in_a_table_is_cut_to_what_excel_takes(excel, monkeypatch):
    monkeypatch.setattr(udfs, "spill", lambda *_: [["x" * 300, None, 3, True]])
    assert excel.type('=SOLV_PD(10,"example")') == [["x" * 252 + "...", "", 3.0, True]]


@pytest.mark.parametrize(
    ("missing", "reason"), [("has_python", "can't start Python"), ("has_dll", "can't load")]
)
def test_without_python_a_formula_is_not_available_and_tries_once(modules, tmp_path, missing, reason):
    excel = Excel(modules, tmp_path)
    excel.new_book()
    setattr(excel.outside, missing, False)
    assert excel.type('=SOLV_PD(10,"example")') == excel.type('=SOLV_PD(20,"example")', row=1) == [[NA]]
    assert reason in why(excel) and "xlsolv doctor" in why(excel)
    assert len(excel.outside.loaded) == 1

    setattr(excel.outside, missing, True)
    excel.model.run("ForgetFailedStart")
    assert excel.type('=SOLV_PD(10,"example")') == spill("SOLV_PD", 10, "example")


def test_on_a_mac_a_formula_says_what_it_needs(modules, tmp_path):
    excel = Excel(modules, tmp_path, "Mac")
    excel.new_book()
    assert excel.type('=SOLV_PD(10,"example")') == [[NA]]
    assert why(excel) == "xlsolv's formulas need Excel for Windows, or LibreOffice."


@pytest.fixture
def calls(monkeypatch):
    """The formulas that have reached Python."""
    names = []
    monkeypatch.setattr(udfs, "spill", lambda name, *rest: names.append(name) or spill(name, *rest))
    return names


@pytest.mark.parametrize("has_dialog", [False, True])
@pytest.mark.parametrize("has_commands", [False, True])
def test_nothing_is_computed_while_the_wizard_is_open(excel, calls, monkeypatch, has_dialog, has_commands):
    monkeypatch.setattr(excel.outside, "windows", {"bosa_sdm_XL9"} if has_dialog else set())
    monkeypatch.setattr(excel.notes.bar, "enabled", has_commands)
    is_open = has_dialog and not has_commands
    assert excel.type('=SOLV_PD(10,"example")') == ([[NA]] if is_open else spill("SOLV_PD", 10, "example"))
    assert bool(calls) != is_open


@pytest.mark.parametrize("address", ["D2", "C1:D3"])
def test_nothing_is_computed_from_a_cell_that_awaits_calculation(excel, calls, monkeypatch, address):
    excel.put(0, 2, [[1.0, 2.0], [3.0, None], [5.0, 6.0]])
    excel.type("=2+2", row=1, column=3)
    cells = Range._vba_members["value2"]

    def before_d2(block):
        value = cells.getter(block)
        if isinstance(value, VBAArray) and block.vba_get("Address") == "$C$1:$D$3":
            value.items[4] = EMPTY
        return EMPTY if block.vba_get("Address") == "$D$2" else value

    with monkeypatch.context() as early:
        early.setitem(Range._vba_members, "value2", dataclasses.replace(cells, getter=before_d2))
        assert excel.type(f'=SOLV_PD({address},"example")', row=5) == [[NA]] and calls == []
    assert isinstance(excel.type(f'=SOLV_PD({address},"example")', row=5)[0][0], float)


def test_a_blank_beside_a_formula_awaits_nothing(excel):
    excel.type("=2+2", column=2)
    assert excel.type('=SOLV_PD(C1:C2,"example")') == [[VALUE]] and "C2" in why(excel)


def test_a_number_too_large_for_its_date_format_hides_no_date_in_another_column(excel):
    excel.put(0, 2, [[dt.date(1900, 3, 1), 20240000123.0]])
    excel.api.Range("D1").NumberFormat = "yyyy-mm-dd"
    assert excel.type('=SOLV_PD(C1:D1,"example")') == [[VALUE]] and "is the date 1900-03-01" in why(excel)


def test_a_server_that_has_died_is_replaced_at_the_next_formula(modules, tmp_path):
    excel = Excel(modules, tmp_path)
    excel.new_book()
    for horizon in (1, 2, 3):
        assert excel.type(f'=SOLV_PD({horizon},"example")') == spill("SOLV_PD", horizon, "example")
        excel.outside.dead.add(excel.outside.commands[-1])
    assert len(excel.outside.dead) == 3 and len(excel.outside.ended) == 2
