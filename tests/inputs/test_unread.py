import pytest

from tests.inputs.reading_support import basis, text_file
from xlsolv import InputError
from xlsolv.core.notes import collect
from xlsolv.inputs import columns as c
from xlsolv.inputs.tables import read_table

COLUMNS = (c.ID, c.TERM, c.RESERVE, c.PREMIUM, c.LAPSE_RATE, c.COUNT)


def warnings_on(folder, text, **labels):
    with collect() as notes:
        read_table(text_file(folder, text), COLUMNS, basis(**labels))
    return " ".join(notes.warnings)


@pytest.mark.parametrize(
    ("header", "name"),
    [
        ("Premiums", "premium"),
        ("premum", "premium"),
        ("Prime TTC", "premium"),
        ("No. of policies", "count"),
        ("lapse", "lapse_rate"),
    ],
)
def test_a_header_like_an_absent_column_is_pointed_out(tmp_path, header, name):
    text = f"term,reserve,{header}\n10,1000,1\n"
    assert f'"{header}" is not read, and there is no "{name}"' in warnings_on(tmp_path, text)
    assert "not read" not in warnings_on(tmp_path, text, column_map=f"{name}={header}")
    assert not warnings_on(tmp_path, text, column_map=f"{name}=none")


@pytest.mark.parametrize(
    ("text", "words", "answer"),
    [
        ("Laufzeit,reserve\n20,1000\n", "nothing gives the years in force", "remaining_term=Laufzeit"),
        ("term,reserve,duration\n20,1000,5\n", 'whatever "duration" is', "policy_term=term"),
        ("term,reserve,duration\n20,1000,5\n", "or else to remaining_term", "remaining_term=term"),
        ("Rates in %\nterm,pm,lapse_rate\n20,1000,0.1\n", "read as decimals", "lapse_rate=lapse_rate/100"),
        ("term,pm,lapse_rate\n20,1000,0.8\n", "may be in per cent", "lapse_rate=lapse_rate/1"),
        ("Monthly premiums\nterm,pm,premium\n20,1000,5\n", "as annual gross premium", "premium=premium"),
        ("term,pm,Stichtag\n20,1000,2024\n19,900,2025\n", "rows of one date", "ignore=Stichtag"),
        ("Montants en k€\nterm,pm\n20,1000\n", "read as they stand", "reserve=pm*1000"),
    ],
)
def test_a_doubt_is_voiced_until_it_is_answered(tmp_path, text, words, answer):
    assert words in warnings_on(tmp_path, text)
    assert answer in warnings_on(tmp_path, text)
    assert not warnings_on(tmp_path, text, column_map=answer)


def test_rows_of_several_statuses_are_pointed_out(tmp_path):
    text = "term,reserve,Status\n20,1000,In force\n10,500,{}\n"
    assert '"In force" and "Lapsed" are valued alike' in warnings_on(tmp_path, text.format("Lapsed"))
    assert not warnings_on(tmp_path, text.format("IN FORCE"))


@pytest.mark.parametrize(
    "text",
    [
        "policy,terme,anc,pm,pm_gar,name,country,account\nA,20,3,1000,900,Li,FR,12\n",
        "term,reserve,premium,net premium\n20,1000,50,45\n",
        "In thousands\nterm,reserve (€k)\n20,1000\n",
    ],
)
def test_other_columns_pass_without_a_word(tmp_path, text):
    assert not warnings_on(tmp_path, text)


def test_terms_that_the_model_lacks_are_named_unless_they_are_nil(tmp_path):
    text = "term,pm,chgt_rach,Smoker,Rechnungszins,Devise\n20,1000,{},No,0,EUR\n10,500,0,{},0.0,{}\n"
    assert not warnings_on(tmp_path, text.format("0", "N", "eur"))
    warnings = warnings_on(tmp_path, text.format("0.01", "Yes", "USD"))
    assert '"chgt_rach" (a charge on surrender), "Smoker" (extra mortality), which' in warnings
    assert '"EUR" and "USD" are valued alike' in warnings
    answer = "ignore=chgt_rach, Smoker, Devise; count=none"
    assert not warnings_on(tmp_path, text.format("0.01", "Yes", "USD"), column_map=answer)


@pytest.mark.parametrize("title", ["Contracts as at 31 December 2024", "Bestand zum 31.12.2024"])
def test_a_title_of_another_date_is_pointed_out(tmp_path, title):
    text = f"{title}\nterm,pm\n20,1000\n"
    assert '"valuation_date" is 2025-12-31' in warnings_on(tmp_path, text, valuation_date="2025-12-31")
    assert not warnings_on(tmp_path, text, valuation_date="2024-12-31")


@pytest.mark.parametrize("second", ["Stressed\nterm,pm", "pm,term"])
def test_a_second_table_is_named(tmp_path, second):
    with pytest.raises(InputError, match="another table"):
        warnings_on(tmp_path, f"term,pm\n20,1000\n\n{second}\n20,900\n")


def test_years_may_carry_their_unit(tmp_path):
    file = text_file(tmp_path, "term,pm\n10Y,7\n18 months,1\n5 Jahre,3\n")
    assert read_table(file, COLUMNS, basis()).numbers("term").tolist() == [10, 1.5, 5]
    with pytest.raises(InputError, match='row 3: "age" is "40M"'):
        read_table(text_file(tmp_path, "age,pm\n40 Jahre,7\n40M,1\n"), (c.AGE, c.RESERVE), basis())
