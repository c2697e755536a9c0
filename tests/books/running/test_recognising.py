"""The sheet that a file is for, in a workbook with many tables."""

from dataclasses import replace

import pytest

from tests.inputs.reading_support import basis, text_file
from xlsolv import InputError
from xlsolv.books.declaring.template import InputTable
from xlsolv.books.running.recognising import sheet_for
from xlsolv.inputs import columns as c
from xlsolv.inputs.assets import ASSET_IMPORT
from xlsolv.inputs.files import Document
from xlsolv.inputs.labels import rate, years
from xlsolv.templates.catalogue import find_template

SWAP_COLUMNS = (c.Column(years("maturity", "Maturity")), c.Column(rate("rate", "Rate")))
TEMPLATE = replace(
    find_template("orsa"),
    tables=(
        InputTable("Assets", "", [], importer=ASSET_IMPORT),
        InputTable("Contracts", "", [], "contracts", (c.TERM, c.RESERVE, c.SEX)),
        InputTable("Pensioners", "", [], "pensioners", (c.AGE, c.PENSION, c.SEX)),
        InputTable("Policies", "", [], "policies", (c.ENTRY_AGE, c.ELAPSED, c.SUM_INSURED)),
        InputTable("Swaps", "", [], "swaps", SWAP_COLUMNS),
        InputTable("Curve", "", [], "curve"),
        InputTable("Mortality", "", [], "mortality_table"),
    ),
)


def sheet(folder, text, name="extract.csv", **labels):
    return sheet_for(Document(text_file(folder, text, name=name)), TEMPLATE, basis(**labels), None).name


@pytest.mark.parametrize(
    ("text", "name"),
    [
        ("type,market_value,maturity,rate\nbond,100,5,0.02\n", "Assets"),
        ("age;pm;terme;anc\n50;100;10;0\n", "Contracts"),
        ("age;pm;rente\n70;1000;100\n", "Pensioners"),
        ("issue age,duration,term,sum assured\n40,2,20,1000\n", "Policies"),
        ("Swap rates\nmaturity,rate\n1,0.02\n", "Swaps"),
        ("maturity,rate,weight\n1,0.02,1\n", "Swaps"),
        ("Zero-coupon curve\nmaturity,rate\n1,0.02\n", "Curve"),
        ("Laufzeit;Kassazins\n1;0,02\n", "Curve"),
        ("Maturity,1,2,5\n2025-12-31,0.02,0.02,0.02\n", "Curve"),
        ("age,qx\n70,0.02\n", "Mortality"),
    ],
)
def test_the_columns_choose_the_sheet(tmp_path, text, name):
    assert sheet(tmp_path, text) == name


def test_a_map_for_one_table_does_not_trouble_the_others(tmp_path):
    assert sheet(tmp_path, "age,paid\n70,1\n", column_map="pension=paid") == "Pensioners"


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "age,pension,term,reserve\n70,1,5,9\n",
            "of Contracts and of Pensioners. Say which it is with --into",
        ),
        ("maturity,rate\n1,0.02\n", "of Swaps and of Curve"),
        ("age,sex,paid\n70,M,1\n", 'For Pensioners: extract.csv has no column "pension"'),
    ],
)
def test_a_file_that_fits_two_sheets_or_none_is_asked_about(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        sheet(tmp_path, text)
