import numpy as np
import pytest

from tests.inputs.assets.support import DETAILS, POSITIONS, TPT, assert_same, basis, bond, held, table, types
from tests.inputs.reading_support import workbook_file
from xlsolv.core.errors import InputError
from xlsolv.core.notes import collect
from xlsolv.inputs.assets import ASSET_IMPORT
from xlsolv.inputs.cells import Grid, as_source
from xlsolv.inputs.files import Document

CODES = "FR11 LU12 DE13 FR21 DE27 FR31 XL31 LU41 FR51 XT72 XT73 XT84 XT86 XT93 XTD1"
EXAMPLE = table(bond(source="example"))


@pytest.fixture
def load(tmp_path):
    def loaded(sheet, name, rows, **labels):
        with collect() as notes:
            result = ASSET_IMPORT.load(
                workbook_file(tmp_path, name, S=rows), Grid(sheet, "Assets"), basis(**labels)
            )
        loaded.said = "\n".join([*result.lines, *notes.warnings])
        return result.rows

    return loaded


def column(rows, name):
    return [row[rows[0].index(name)] for row in rows[1:]]


def test_files_add_up_and_each_replaces_its_own_rows(load):
    sheet = load(EXAMPLE, "bonds.xlsx", table(bond(), bond()))
    assert "1 row of the example removed" in load.said
    sheet = [[*sheet[0], "My note"], *([*row, "seen"] for row in sheet[1:])]
    sheet.append(["cash", 5, *[None] * (len(sheet[0]) - 2)])
    sheet = load(sheet, "houses.xlsx", [["Marktwert"], [7]], asset_type="property")
    assert column(sheet, "My note") == ["seen", "seen", None, None]
    sheet = load(sheet, "Bonds.xlsx", table(bond(market_value=50)))
    assert column(sheet, "source") == [None, "houses.xlsx", "Bonds.xlsx"]
    assert held(sheet).value.tolist() == [5, 7, 50]


def test_an_overruled_type_shows_and_outlasts_the_next_import(load):
    rows = table({"cic": "FR31", "value": 9, "id": "A"}, {"cic": "FR31", "value": 8, "id": "B"})
    sheet = load([], "list.xlsx", rows)
    sheet[1][0] = "strategic-equity"
    for each in (sheet, load(sheet, "list.xlsx", rows)):
        assert types(held(each)) == ["strategic-equity", "equity"]
        assert held(each).reason[0] == "as typed, in place of equity"


def test_a_tpt_goes_under_its_fund_or_is_asked_about(load):
    with pytest.raises(InputError, match='Add the label "fund"'):
        load(EXAMPLE, "fund.xlsx", TPT)
    assert held(load(EXAMPLE, "fund.xlsx", TPT, fund="whole", exchange_rates="USD=0.5")).value.sum() == 500
    sheet = load(load(EXAMPLE, "list.xlsx", POSITIONS, asset_details=DETAILS), "fund.xlsx", TPT)
    assert_same(held(sheet), held(POSITIONS, asset_details=DETAILS, look_through=TPT))
    with pytest.raises(InputError, match="already says what the fund"):
        load(sheet, "fund again.xlsx", TPT)


def test_the_same_assets_under_another_file_s_name_are_pointed_out(load):
    load(load([], "q3.xlsx", POSITIONS, asset_details=DETAILS), "q4.xlsx", POSITIONS, asset_details=DETAILS)
    assert "also in the rows from q3.xlsx, and count twice" in load.said


def test_a_workbook_s_imported_list_is_told_from_its_results(load, tmp_path):
    sheet, results = load([], "list.xlsx", table(bond())), table(bond(market_value=1))
    assert held(workbook_file(tmp_path, Classified=results, Assets=sheet)).value.tolist() == [98]
    with pytest.raises(InputError, match='Choose one with the label "sheet"'):
        held(workbook_file(tmp_path, Bonds=results, More=results))


def test_rows_are_not_added_under_other_headers(load):
    with pytest.raises(InputError, match="headers other than ours"):
        load(table(bond(Devise="USD")), "more.xlsx", table(bond(currency="EUR")))


def test_imported_rows_read_as_their_file_did_even_if_the_answers_stay(load):
    random = np.random.default_rng(5)
    choices = {
        "CIC": CODES.split(),
        "Pays": ["FR", "US", "LI", None],
        "Devise": ["EUR", "USD", "CHF"],
        "Taux": [None, 0, 0.125, 4],
        "Échéance": [None, 0.5, 12, "2040-06-30", "2020-01-31"],
        "Sensibilité": [0.2, 3, 9],
        "Notation": [None, 1, 5, "Baa1"],
        "Fréquence": [None, 2],
        "Coupon couru": [None, 1],
        "UC": ["oui", "non"],
        "long_term": [None, "yes"],
        "Émetteur": [None, "A", "B"],
    }
    rows = table(
        *(
            {"Valeur": random.uniform(80, 120), "Nominal": 100}
            | {name: cells[random.integers(len(cells))] for name, cells in choices.items()}
            for _ in range(400)
        )
    )
    rows[1:] = [[float(f"{row[0]:.6f}"), *row[1:]] for row in rows[1:]]
    answers = {
        "asset_type": "bond",
        "sovereigns": "own-currency",
        "derivatives": "at-value",
        "rating_scale": "1-7",
        "coupon_unit": "percent",
        "missing_maturity": 7,
        "matured_bonds": "cash",
        "accrued_interest": "excluded",
        "foreign_amounts": "all",
        "exchange_rates": "USD=0.8; CHF=1.1",
        "column_map": "coupon=Taux",
    }
    sheet, expected = load([], "list.xlsx", rows, **answers), held(rows, **answers)
    assert_same(held(sheet), expected)
    assert_same(held(sheet, **answers), expected)


@pytest.mark.parametrize(
    ("rows", "expected"),
    [
        (TPT, True),
        (POSITIONS, True),
        (DETAILS, True),
        ([["num_mp", "val_marche"], [1, 2]], True),
        ([["type", "value"], ["cash", 2]], True),
        ([["year", "value"], [2020, 2]], False),
        ([["maturity", "rate", "weight"], [1, 0.02, 0]], False),
        ([["type", "age", "term", "reserve", "currency"], ["a", 40, 10, 100, "EUR"]], False),
    ],
)
def test_an_asset_file_is_known_by_its_headers(rows, expected):
    assert ASSET_IMPORT.recognises(Document(as_source(rows, "File")), basis()) is expected
