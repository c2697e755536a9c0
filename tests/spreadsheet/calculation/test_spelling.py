import pytest
from hypothesis import given
from hypothesis import strategies as st

from xlsolv.books.cells.our_formulas import canonical, our_calls
from xlsolv.spreadsheet.calculation.tokens import tokenize

OURS = "SOLV_PD('Inputs'!$A$2:$A$9,Basis,\"rate_vol\",0.00001)"


@pytest.mark.parametrize(
    "call",
    [
        "=solv_pd",
        "[1]!SOLV_PD",
        "'C:\\O''Neill (x)\\xlsolv.xlam'!SOLV_PD",
        "xlsolv.xlam!SOLV_PD",
        "_xll.SOLV_PD",
        "_xludf.SOLV_PD",
        "_xlfn._xludf.solv_pd",
        "@SOLV_PD",
        "org.xlsolv.Formulas.SOLV_PD",
        "ORG.XLSOLV.FORMULAS.SOLVPD",
    ],
)
def test_every_programs_spelling_is_the_same(call):
    text = f'{call}( inputs!$a$2:$a$9, [0]!BASIS ,"rate_vol",\n1E-005 )'
    assert canonical(text) == canonical(OURS) == canonical(canonical(text))
    assert our_calls(text) == ["SOLV_PD"]


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("PD", "SCR"),
        ("$9", "$8"),
        ("Inputs", "Input s"),
        ("_vol", " vol"),
        ("1)", "1000001)"),
        ("1)", "1)*1"),
    ],
)
def test_a_changed_formula_differs(old, new):
    assert canonical(OURS.replace(old, new)) != canonical(OURS)


def test_other_equal_spellings():
    assert canonical("IF(TRUE(),_xlfn.ANCHORARRAY(B2),$A$1:$C$1048576)") == canonical("if(true,B2#,$A:$C)")
    assert canonical("SUM(A1:B2   B2:C3)") == "SUM(A1:B2 B2:C3)"


def test_only_real_calls_count():
    assert our_calls("\"SOLV_PD(1)\"&MY_SOLV_PD(1)&SOLV_PD&'SOLV_PD('!A1&SOLVPD(1)") == []
    assert our_calls("SOLV_WHY(A1)&solv_scr(SOLV_PD(1)+SOLV_PD(2))") == ["SOLV_WHY", "SOLV_SCR", "SOLV_PD"]


@given(st.text("A1$:!'\"[]#(), .E+\\éİK\n") | st.text())
def test_any_text_has_tokens_and_a_spelling(text):
    assert "".join(map(str, tokenize(text))) == text
    assert canonical(" " + text) == canonical(text)
