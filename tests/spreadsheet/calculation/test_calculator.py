import datetime as dt
import math
import random
from contextlib import suppress

import pytest

from tests.hosts.file.samples import written
from tests.spreadsheet.calculation.tricky import tricky_workbook
from xlsolv import evaluate
from xlsolv.books.cells import our_formulas
from xlsolv.books.cells.our_formulas import new_calculator
from xlsolv.core.notes import collect, warn
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.calculation import Unsupported
from xlsolv.spreadsheet.calculation.errors import DIV0, NA, NULL, NUM, REF, VALUE
from xlsolv.spreadsheet.calculation.operators import BINARY
from xlsolv.spreadsheet.calculation.ranges import RANGE_FUNCTIONS
from xlsolv.spreadsheet.calculation.scalars import SCALAR_FUNCTIONS
from xlsolv.spreadsheet.calculation.tokens import area_of
from xlsolv.spreadsheet.calculation.values import as_array
from xlsolv.spreadsheet.cells import CellError

TRICKY = FileBook.from_bytes(tricky_workbook())


def at(address):
    return area_of(address, "Data")


def book_of(cells, names=None, **options):
    """A formula is its text, or its text and stored value. At a range it is an array formula."""

    def fill(workbook, sheet):
        for address, content in cells.items():
            content, stored = content if isinstance(content, tuple) else (content, "")
            if ":" in address:
                sheet.write_dynamic_array_formula(address, content, None, stored)
            elif str(content).startswith("="):
                sheet.write_formula(address, content, None, stored)
            else:
                sheet.write(address, content)
        for name, text in (names or {}).items():
            workbook.define_name(name, text)

    return FileBook.from_bytes(written(fill, default_date_format="yyyy-mm-dd", **options))


def formula_at(book, address):
    return next(formula for formula in book.formulas() if formula.area == at(address))


def fresh(book, address, changed=()):
    return new_calculator(book, changed=map(at, changed)).rows(formula_at(book, address))


def value_of(text):
    [[value]] = new_calculator(TRICKY).rows(CellFormula(at("G2"), text))
    return value


@pytest.mark.parametrize(
    ("text", "value"),
    [
        *[(text, NUM) for text in ("0^0", "LN(0)", "SQRT(-1)", "FACT(171)", "COMBIN(3,4)", "NORMSINV(1)")],
        *[("0^-1", DIV0), ("A1 B2", NULL), ("MATCH(1,A1:B5,0)", NA), ("VLOOKUP(1,A1:C5,4,0)", REF)],
        *[('""+1', VALUE), ('CODE("")', VALUE), ('SUM("x")', VALUE), ('"P001"*1', VALUE), ("A3:A5", VALUE)],
        *[("TRUE=1", False), ('"z"<FALSE', True), ('TRUE&""', "TRUE"), ("ISNUMBER(D1)", False)],
        *[("SUM(D1:D2)", 0.0), ('SUM("2",1)', 3.0), ("SUMPRODUCT(A1:A5>2)", 0.0), ("SUM(Doubled)", 30.0)],
        *[('1E19&""', "1" + "0" * 19), ('1E20&""', "1E+20"), ('0.00001&""', "0.00001"), ('-0&""', "0")],
        *[('1/3000000&""', "3.33333333333333E-07"), ('LEN("😀")', 2.0), ('UPPER("ß")', "ß")],
        *[("A1:A5*10", 20.0), ("SUM(A1:A5*B1:B5)", 40.0), ("_xlfn.SINGLE(A:A)", 2.0), ("IF(1,,2)", 0.0)],
    ],
    ids=ascii,
)
def test_excels_own_rules_where_libreoffice_has_others(text, value):
    found = value_of(text)
    assert (found, type(found)) == (value, type(value))


@pytest.mark.parametrize(
    "text",
    [
        *("TODAY()", "Missing+1", "[1]Rates!A1", "Table1[age]", "SUM(Data:Other!A1)", "SOLV_WHY(A1)", "G2+1"),
        *("1+", "(1", "1)", "{1,2;3}", "ABS(1,2)", "IF()", '"open', "(" * 2000 + "1" + ")" * 2000),
        *(
            '"1,5"+1',
            '"3 May 2024"+1',
            '"é"<"f"',
            "MATCH(2,{3,1,2})",
            "MOD(1E15,7)",
            "SUMPRODUCT(Other!A:XFD)",
        ),
        *("SUMPRODUCT(IF(A1:A5>2,B1:B5))", "SUMPRODUCT(N(A1:A5))", "SUM(TRANSPOSE(A1:A5))"),
    ],
    ids=lambda text: ascii(text[:30]),
)
def test_what_is_not_certain_is_unsupported(text):
    book = book_of({"A1": 1, "G2": "=G2"}) if text == "G2+1" else TRICKY
    with pytest.raises(Unsupported):
        new_calculator(book).rows(CellFormula(at("G2"), text))


def test_our_formula_spills_and_others_can_use_it():
    cells = {"A1": 5, "A2": "=A1*2", "B1:B3": '=[1]!SOLV_PD(A1:A2,"example")', "C1": "=SUM(ANCHORARRAY(B1))"}
    book = book_of(cells)
    [[short], [long]] = evaluate("SOLV_PD", [5, 10], "example")
    assert fresh(book, "B1:B3")[:2] == [[short], [long]] and fresh(book, "B1:B3")[2] == [NA]
    assert fresh(book, "C1") == [[short + long]]
    book = book_of({"A1": 5, "A2": 10, "D1:D2": '=SOLV_PD(1+_xll.SOLV_PD(A:A,"example"),"example")'})
    assert fresh(book, "D1:D2") == evaluate("SOLV_PD", [1 + short, 1 + long], "example")


def test_bad_input_has_a_reason_and_an_error_is_passed_on():
    cells = {"A1": "ten", "A2": "=1/0", "A3": dt.date(2024, 1, 31)}
    book = book_of({**cells, **{f"B{row}": f'=SOLV_PD(A{row},"example")' for row in (1, 2, 3)}})
    calculator = new_calculator(book)
    assert [calculator.rows(formula_at(book, f"B{row}"))[0][0] for row in (1, 2, 3)] == [VALUE, DIV0, VALUE]
    assert list(calculator.reasons) == [at("B1"), at("B3")]
    assert "Data!A1" in calculator.reasons[at("B1")] and "2024-01-31" in calculator.reasons[at("B3")]


def test_each_call_of_ours_is_made_once_and_keeps_its_warnings(monkeypatch):
    calls = []
    monkeypatch.setattr(our_formulas, "spill", lambda *call: (calls.append(call), warn("Mind"), [[1]])[-1])
    book = book_of({"A1": "=SOLV_PD(1)+B1+B2", "B1": "=SOLV_PD(2)", "B2": "=B1+B1", "C1": "=A1+B1"})
    with collect() as notes:
        assert fresh(book, "C1") == [[5.0]]
    assert (len(calls), notes.warnings) == (2, [])


def test_dates_count_in_the_workbooks_own_system():
    assert fresh(book_of({"A1": dt.date(1904, 1, 3), "B1": "=A1*1"}, date_1904=True), "B1") == [[2.0]]


def test_long_chains_and_long_sums():
    chain = {f"A{row}": f"=A{row + 1}+1" for row in range(1, 5000)}
    book = book_of({**chain, "A5000": 1, "B1": "=" + "+".join(["1"] * 3000)})
    assert fresh(book, "A1") + fresh(book, "B1") == [[5000.0], [3000.0]]
    assert new_calculator(book).depends_on(formula_at(book, "A1"), [at("A5000")])


def test_a_circle_never_falls_back_on_stored_values():
    book = book_of({"A1": ("=B1", 1), "B1": ("=SUM(A1:A2)", 1), "C1": "=A1", "D1": "=IF(1,2,D1)+ROW(D1)"})
    for address in ("A1", "B1", "C1"):
        with pytest.raises(Unsupported, match="circular"):
            fresh(book, address)
    assert fresh(book, "D1") == [[3.0]]


def test_an_unsupported_precedent_counts_with_its_stored_value_if_that_still_holds():
    book = book_of(
        {"A1": 9, "B1": ("=GAMMALN(A1)", 10.5), "B2": "=GAMMALN(A1)", "C1": "=B1*2", "C2": "=B2*2"}
    )
    assert fresh(book, "C1") == fresh(book, "C1", changed=["A2"]) == [[21.0]]
    for address, changed in (("B1", []), ("C1", ["A1"]), ("C2", [])):
        with pytest.raises(Unsupported, match="GAMMALN"):
            fresh(book, address, changed)


@pytest.mark.parametrize(
    ("text", "depends"),
    [
        *[(text, True) for text in ("A2", "SUM(data!A:A)", "B1", "Named", "C2", "IF(0,A2)", "SUM(A1:Foot)")],
        *[(text, True) for text in ('INDIRECT("D1")', "OFFSET(D1,0,0)", "MYMACRO(1)", "1+", "Table1[a]")],
        ("SUMIF(D1:D3,1,A1)", True),
        *[
            (text, False)
            for text in ("A1+A3", "Foot", '"A2"', "TEXT(D1,0)", "[1]Data!A2", "E1", "SOLV_PD(A1)")
        ],
    ],
)
def test_dependence(text, depends):
    cells = {"B1": "=Named", "C1:C2": "=B1", "E1": "=E2", "E2": "=E1", "F1": "=" + text}
    book = book_of(cells, {"Named": "=Data!$A$2*2", "Foot": "=Data!$A$3"})
    calculator = new_calculator(book)
    for formula in book.formulas():  # answers that it remembers must not mislead it
        calculator.depends_on(formula, [at("A2")])
    assert calculator.depends_on(formula_at(book, "F1"), [at("A2")]) == depends
    assert not calculator.depends_on(formula_at(book, "F1"), [])


def test_arrays_give_what_their_cells_give_one_by_one():
    cells = [
        0.0,
        -0.0,
        1.0,
        -8.0,
        1 / 3,
        0.1 + 0.2,
        0.3,
        435 - 5e-14,
        1e3,
        1e15,
        "",
        "7",
        "a",
        True,
        None,
        NA,
    ]
    for name, function in {**SCALAR_FUNCTIONS, **BINARY}.items():
        count = len(function.converters)
        for sample in (cells, cells[:9], [True, False]) if count in (1, 2) else ():
            arrays = [as_array([[cell] for cell in sample]), as_array([sample])][:count]
            with suppress(Unsupported):
                singly = [function(*[a, b][:count]) for a in sample for b in (sample if count == 2 else [0])]
                for one, other in zip(singly, function(*arrays).ravel().tolist(), strict=True):
                    assert type(one) is type(other), name
                    assert one == other or math.isclose(one, other, rel_tol=1e-15), name


def random_formula(dice, depth):
    atoms = (
        '0 1 -1 2.5 1E308 1E-300 TRUE "" "a" ">1" #N/A A1 B3 C1 E5 A1:A5 A1:E5 B2:D2 {1,"x";2,3} (A1,B2) Rate'
    )
    if depth == 0 or dice.random() < 0.3:
        return dice.choice(atoms.split())
    if dice.random() < 0.3:
        return dice.choice([*BINARY, ":", " "]).join(f"({random_formula(dice, depth - 1)})" for _ in "ab")
    name = dice.choice([*filter(str.isupper, SCALAR_FUNCTIONS), *RANGE_FUNCTIONS, *RANGE_FUNCTIONS])
    count = RANGE_FUNCTIONS[name][1] if name in RANGE_FUNCTIONS else len(SCALAR_FUNCTIONS[name].converters)
    return (
        f"{name}({','.join(random_formula(dice, depth - 1) for _ in range(count + (dice.random() < 0.2)))})"
    )


def test_any_formula_gives_cells_or_is_unsupported():
    dice, calculator, computed = random.Random(3), new_calculator(TRICKY), 0
    for index in range(3000):
        formula = CellFormula(at("G2:G3" if index % 2 else "G2"), random_formula(dice, 3), bool(index % 2))
        with suppress(Unsupported):
            for [cell] in calculator.rows(formula):
                assert type(cell) in (str, bool, CellError) or (type(cell) is float and math.isfinite(cell))
            computed += 1
    assert computed > 2000
