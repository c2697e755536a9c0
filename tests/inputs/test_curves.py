import math
import re
import zipfile

import numpy as np
import pytest

from tests.inputs.reading_support import FIXTURES, basis, workbook_file
from tests.support import public_file
from xlsolv import InputError, evaluate
from xlsolv.core.notes import collect
from xlsolv.inputs.curves import read_curve


def points(curve, **labels):
    found = read_curve(basis(curve=curve, **labels))
    return dict(zip(found.maturities.tolist(), found.spot_rates.tolist(), strict=True))


def refusal(curve, **labels):
    with pytest.raises(InputError) as error:
        points(curve, **labels)
    return str(error.value)


def eiopa_sheet(adjustment):
    rows = [
        [None],
        ["Main menu", "Euro", "Norway"],
        [None, "EUR_31_12_2030_SWP_LLP_20", "NO_31_12_2030_SWP_LLP_10"],
        ["Coupon_freq", 1, 1],
        ["LLP", 20, 10],
        ["VA", adjustment, adjustment],
        *([year, (100 * year + (adjustment or 0)) / 10_000, 0.04] for year in (1, 2)),
    ]
    return [[None, *row] for row in rows]


@pytest.mark.parametrize(
    "curve",
    [
        [["maturity", "rate"], [0.5, -0.004], [10, 0.03]],
        [[0.5, -0.004], [10, 0.03]],
        [
            ["Our curve"],
            [],
            ["Taux zéro-coupon (%)", "Maturité"],
            ["3,0", 10],
            [-0.4, "0,5"],
            [None, "A note"],
        ],
        [["Tenor", "Spot", "Discount factor"], [0, 0, 1], ["6M", "-0.4%", 1.002], ["10Y", "3%", 0.74]],
        [["Laufzeit (Monate)", "Zins (bp)"], [6, -40], [120, 300]],
    ],
)
def test_any_layout_of_two_columns(curve):
    assert points(curve) == {0.5: -0.004, 10: 0.03}


@pytest.mark.parametrize(
    ("curve", "message"),
    [
        ([["maturity", "rate"], [1, 2.5]], 'row 2: "rate" is 2.5, which would be 250%'),
        ([["maturity", "rate"], [1, 0.02], [2, None]], 'row 3: "rate" is empty'),
        ([["maturity", "rate"], [1, 0.02], [1, 0.03]], "row 3: the maturity 1 is given twice"),
        ([["maturity", "rate (%)"], [1, 0.02]], "look like decimals"),
        ([["maturity", "forward rate"], [1, 0.02]], "holds no curve"),
        ([[1, 0.98], [2, 0.95]], "discount factors"),
        (
            [["maturity", "EUR", "USD"], [1, 0.02, 0.04]],
            'EUR, USD. Choose one with the label "curve_country"',
        ),
        ("EIOPA", "holds no curve"),
    ],
)
def test_a_bad_curve_says_where_and_why(curve, message):
    assert message in refusal(curve)


def test_eiopas_workbook(tmp_path):
    file = workbook_file(
        tmp_path, Menu=[], RFR_spot_no_VA=eiopa_sheet(None), RFR_spot_with_VA=eiopa_sheet(25)
    )
    assert points(file, curve_country="euro") == {1: 0.01, 2: 0.02}
    with collect() as notes:
        assert points(file, curve_country="EUR", volatility_adjustment="yes") == {1: 0.0125, 2: 0.0225}
    assert notes.sources == [
        "Curve: EIOPA Euro (EUR_31_12_2030_SWP_LLP_20), with the volatility adjustment, from the file "
        "book.xlsx; to 2 years"
    ]
    assert '"curve_country"' in refusal(file)
    assert 'Did you mean "Norway"?' in refusal(file, curve_country="Norwey")


def test_a_pasted_sheet_must_be_the_one_asked_for():
    assert points(eiopa_sheet(25), curve_country="Norway") == {1: 0.04, 2: 0.04}
    assert "without the volatility" in refusal(
        eiopa_sheet(None), curve_country="NO", volatility_adjustment="yes"
    )


def test_a_csv_file():
    assert points(FIXTURES / "curve.csv")[5] == 0.0215


def test_real_workbooks_read_as_they_are():
    latest, negative = (
        public_file(f"curves/EIOPA_RFR_{year}1231_Term_Structures.xlsx") for year in (2025, 2020)
    )
    euro = points(latest, curve_country="Euro")
    assert (len(euro), euro[10]) == (150, 0.02863)
    assert points(latest, curve_country="Euro", volatility_adjustment="yes")[10] > 0.02863
    assert points(negative, curve_country="Bulgaria")[1] == -0.00673


@pytest.mark.parametrize(
    ("curve", "expected"),
    [
        ([["Rates in %"], ["maturity", "rate"], [1, 0.2], [2, 0.4]], {1: 0.002, 2: 0.004}),
        ([["UFR 3.3%"], ["maturity", "rate"], [1, 0.02], [2, 0.04]], {1: 0.02, 2: 0.04}),
        ([["maturity (days)", "rate"], [146.1, 0.02]], {146.1 / 365.25: 0.02}),
    ],
)
def test_units_in_a_title_or_a_header(curve, expected):
    assert points(curve) == pytest.approx(expected, rel=1e-12)


def test_what_is_no_spot_curve_in_decimals_is_not_taken_for_one():
    assert "-62% a year" in refusal([["maturity", "rate"], [1, -0.62], [20, 0.01]])
    assert "forward rates can't" in refusal([["Forward rates"], ["maturity", "rate"], [1, 0.02]])
    assert "holds no curve" in refusal([["year", "lapse_rate"], [1, 0.02]])
    with collect() as notes:
        points([["maturity", "rate"], [1, 0.1], [2, 0.31]])
    assert "31% a year. If these are percentages" in notes.warnings[0]


def noted(curve, **labels):
    """The rate at 10 years, and the warnings."""
    with collect() as notes:
        return pytest.approx(points(curve, **labels)[10], rel=1e-12), " ".join(notes.warnings)


def columns(headers, *rates):
    return [*(row.split("|") for row in headers.split("\n")), [1, *rates], [10, *rates]]


@pytest.mark.parametrize(
    ("curve", "first", "second"),
    [
        (columns("maturity|Central|Rate up", 0.03, 0.04), "central", "Rate up"),
        (columns("Laufzeit|Basis|Zins Stress", 0.03, 0.04), "Basis", "stress"),
        (columns("Maturité|Taux sans VA|Avec VA", 0.03, 0.04), "sans VA", "avec va"),
        (columns("|Base|Shocked\nterm|spot|spot", 0.03, 0.04), "Base", "shocked spot"),
        (columns("term|EUR|USD\n|spot|spot", 0.03, 0.04), "EUR", "C"),
        (
            [["term", "rate", None, "term", "rate"], [1, 0.01, None, 10, 0.04], [10, 0.03, None, 20, 0.05]],
            "B",
            "E",
        ),
        (
            [
                ["currency", "maturity", "rate"],
                *([c, t, r] for c, r in (("EUR", 0.03), ("USD", 0.04)) for t in (1, 10)),
            ],
            "eur",
            "USD",
        ),
        (
            [["Spot"], ["Date", "1Y", "10Y"], ["2025-12-30", 0.01, 0.03], ["2025-12-31", 0.01, 0.04]],
            "30 Dec 2025",
            "2025-12-31",
        ),
    ],
)
def test_one_of_several_curves_is_never_picked(curve, first, second):
    assert '"curve_country"' in refusal(curve)
    assert noted(curve, curve_country=first) == (0.03, "")
    assert noted(curve, curve_country=second) == (0.04, "")
    assert "not one curve" in refusal(curve, curve_country="Yen")


def test_the_manuals_rate_is_kept_beside_another_curve_with_a_warning():
    rate, warning = noted(columns("maturity|rate|up", 0.03, 0.04))
    assert (rate, '"curve_country"' in warning) == (0.03, True)
    assert noted(columns("maturity|rate|days|weight|forward", 0.03, 365, 0.3, 0.04)) == (0.03, "")
    assert "no spot rates" in refusal(columns("maturity|rate|forward", 0.03, 0.04), curve_country="forward")
    assert 'holds one curve, "USD spot"' in noted(columns("maturity|USD spot", 0.03), curve_country="EUR")[1]


@pytest.mark.parametrize(
    ("headers", "annual"),
    [
        ("Continuously compounded zero rates\nmaturity|rate", math.expm1(0.04)),
        ("Taux zéro-coupon continus\nMaturité|Taux", math.expm1(0.04)),
        ("Laufzeit|Zinssatz (stetig)", math.expm1(0.04)),
        ("Spot rates, semi-annual compounding\nterm|rate", 1.02**2 - 1),
        ("term|spot rate (compounded quarterly)", 1.01**4 - 1),
        ("Spot rates (continued), monthly data\nterm|rate", 0.04),
        ("Zero-coupon curve from swaps\nterm|rate", 0.04),
        ("Taux par maturité\nMaturité|Taux", 0.04),
        ("Swap curve\nterm|spot rate", 0.04),
    ],
)
def test_the_compounding_is_the_one_that_the_file_names(headers, annual):
    assert noted(columns(headers, 0.04)) == (annual, "")


def test_a_note_at_the_foot_counts():
    curve = columns("maturity|rate", 4)
    assert noted([*curve, ["In %, compounded continuously."]]) == (math.expm1(0.04), "")
    assert "no spot rates" in noted([*curve, ["Par yields, in %."]])[1]


@pytest.mark.parametrize(
    "headers",
    [
        "Daily Treasury Par Yield Curve Rates\nterm|rate",
        "Swap rates (not spot rates)\nterm|rate",
        "EUR swap rates\ntenor|rate",
        "Courbe des taux swap\nMaturité|Taux",
        "Swapsätze\nLaufzeit|Zins",
        "Yields to maturity\nterm|yield",
        "Taux à terme\nMaturité|Taux",
        "maturity|par yield",
        "maturity|swap rate",
    ],
)
def test_other_kinds_of_rate_are_refused(headers):
    assert "spot" in refusal(columns(headers, 0.04))


@pytest.mark.parametrize(
    "curve",
    [
        [["maturity", 1, 5, 10], ["spot rate", 0.01, 0.02, 0.03]],
        [["1Y", "5Y", "10Y"], [0.01, 0.02, 0.03]],
        [[None, 1, 5, 10], ["2025-12-31", 0.01, 0.02, 0.03]],
        [["Date", "10Y", "5Y", "1Y", "Source"], ["2025-12-31", 0.03, 0.02, 0.01, "Bank"]],
        [
            ["Zinsstruktur in %"],
            ["Datum", "6 Monate", "1 Jahr", "10 Jahre"],
            ["31.12.2025", "1,0", "2,0", "3,0"],
        ],
        [
            ["Spot, per cent"],
            ["Maturity"],
            ["months:", 6, 12, 120],
            ["years:", 0.5, 1, 10],
            ["x", None, 2, 3],
        ],
        [["Date", "6 Mo", "2 Yr", "10 Yr"], [46022, "1%", "2%", "3%"]],
        [["Zero curve"], ["Maturity (months)", 12, 60, 120], ["Euro", 0.01, 0.02, 0.03]],
    ],
)
def test_maturities_may_run_across(curve):
    rate, warning = noted(curve)
    assert (rate, "par yields" in warning) == (0.03, not re.search("[Ss]pot|Zero", str(curve)))


def test_the_valuation_date_picks_its_row():
    curve = [["Spot"], ["Date", "1Y", "10Y"], ["30/12/2025", 0.01, 0.03], ["31/12/2025", 0.01, 0.04]]
    assert noted(curve, valuation_date="2025-12-30") == (0.03, "")


def test_the_unit_can_be_given():
    assert '"curve_unit"' in refusal(columns("maturity|rate", 3))
    assert noted(columns("maturity|rate", 3), curve_unit="percent") == (0.03, "")
    low = [["maturity", "rate"], [1, 0.01], [10, 0.14]]
    assert '"curve_unit"' in noted(low)[1]
    assert noted(low, curve_unit="decimal") == (0.14, "")
    flat = [["maturity", "rate"], [1, 0.09], [10, 0.14]]
    assert '"curve_unit"' in noted(flat)[1]
    assert noted(flat, curve_unit="percent") == (0.0014, "")


def test_eiopas_archive_is_read_as_it_is_downloaded(tmp_path):
    book = workbook_file(tmp_path, RFR_spot_no_VA=eiopa_sheet(None), RFR_spot_with_VA=eiopa_sheet(25))

    def archive(*names):
        with zipfile.ZipFile(tmp_path / "EIOPA_RFR_20301231.zip", "w", zipfile.ZIP_DEFLATED) as packed:
            for name in names:
                packed.write(book.path, f"folder/EIOPA_RFR_20301231_{name}.xlsx")
        return tmp_path / "EIOPA_RFR_20301231.zip"

    file = archive("PD_Cod", "Qb_SW", "Term_Structures", "VA_portfolios")
    assert points(file, curve_country="Euro") == {1: 0.01, 2: 0.02}
    assert "only the two spot sheets" in refusal(
        file, curve_country="Euro", curve_sheet="Spot_NO_VA_shock_UP"
    )
    with collect() as notes:
        points(file, curve_country="Euro", valuation_date="2031-03-31")
    assert "EIOPA's of 2030-12-31" in notes.warnings[0]
    assert "Unpack it" in refusal(archive("PD_Cod", "Qb_SW"))


@pytest.mark.parametrize(
    ("title", "growth", "is_warned"),
    [
        ("Spot rates, not continuously compounded", 1.04, True),
        ("Annual rates, converted from continuous", 1.04, True),
        ("Annual spot rates (continuous rates are on the next sheet)", 1.04, True),
        ("The series is updated on a continuous basis", 1.04, True),
        ("Annual spot rates, continuously compounded", np.exp(0.04), False),
        ("Continuous zero rates", np.exp(0.04), False),
        ("Spot rates, compounded twice a year", 1.02**2, False),
        ("Spot rates, half-yearly compounding", 1.02**2, False),
        ("Spot rates, convertible quarterly", 1.01**4, False),
        ("Spot rates, daily compounding", (1 + 0.04 / 365) ** 365, False),
    ],
)
def test_what_a_title_says_of_compounding(title, growth, is_warned):
    rows = [[title, None], ["maturity", "rate"], [1, 0.04], [30, 0.04]]
    with collect() as notes:
        assert evaluate("CURVE_DISCOUNT", 10, None, "curve", rows) == pytest.approx(growth**-10)
    assert ("were read as annual" in " ".join(notes.warnings)) == is_warned
