import datetime as dt

import pytest

from xlsolv.spreadsheet.view.number_formats import misleads, spelling


@pytest.mark.parametrize(
    ("one", "other"),
    [
        ("yyyy-mm-dd", "[$-409]YYYY\\-MM\\-DD"),
        ('#,##0 "€"', "#,##0\\ [$€-40C]"),
        ("+0.0%;-0.0%", "\\+0.0%;\\-0.0%"),
        ("#,##0_);[Red](#,##0)", "#,##0;[RED]\\(#,##0\\)"),
    ],
)
def test_programs_spell_one_format_differently(one, other):
    assert spelling(one) == spelling(other) != spelling("0")


@pytest.mark.parametrize(
    ("code", "value"),
    [
        *((code, 1234.5) for code in ("General", "0", "0.0%", "0.00E+00", '#,##0,"k"', "# ##0", "$#,##0.00")),
        *((code, -5.0) for code in ("0.0", "0;(0)", "0;[Red]-0")),
        ('0;-0;"-"', 0.0),
        ("0.00", "words"),
        *((code, 1234.5) for code in ('0.0,,"m"', '0.0,,,\\ "bn"', "# ?/?", "# ### ##0")),
        *(
            (code, dt.date(2025, 12, 31))
            for code in ("dd/mm/yyyy", 'dddd, d "de" mmmm yyyy', "m/d/yy h:mm:ss AM/PM")
        ),
    ],
)
def test_an_honest_format(code, value):
    assert not misleads(spelling(code), value)


@pytest.mark.parametrize(
    ("code", "value"),
    [
        *((code, 1234.5) for code in ('"99"', ";;;", "\\10", '0"0"', '0"."00', "0,", '0"k"', '0"%"', "0%%")),
        *((code, 1234.5) for code in ("-0", "(0)", "[White]0", "[Color2]0", '[>5]"low";0', "yyyy", '"none"')),
        ("0;0", -5.0),
        ("0;-0;", 0.0),
        (";;;", "A warning"),
        ('0;0;0;"All is well"', "A warning"),
        ('"Not "@', "Up to date"),
        *((code, 1234.5) for code in ('#,##0.00,"m"', '0.00" billion"', '0" "00', '0,,"k"')),
        *(
            (code, dt.date(2025, 12, 31))
            for code in ('dd/mm/"2020"', 'd" March "yyyy', "mm/mm/yyyy", "ss/mm/yyyy")
        ),
    ],
)
def test_a_format_that_shows_something_else(code, value):
    assert misleads(spelling(code), value)
