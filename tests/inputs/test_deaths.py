import pytest

from tests.inputs.reading_support import basis, text_file, workbook_file
from xlsolv import InputError
from xlsolv.inputs.deaths import find_counts, read_cohort_deaths


def deaths(folder, text, **labels):
    given = basis(age=60, **labels)
    return read_cohort_deaths(find_counts(text_file(folder, text), given), given).deaths.tolist()


def test_thousands_are_settled_as_in_any_table(tmp_path):
    text = "age;deaths;exposure\n60;987;{0}\n61;1.234;{0}\n"
    assert deaths(tmp_path, text.format("350.000,5")) == [987, 1234]
    assert deaths(tmp_path, text.format("350000"), decimal_mark="comma") == [987, 1234]
    with pytest.raises(InputError, match=r"row 3.* could be 1.234 or 1234"):
        deaths(tmp_path, text.format("350000"))


def test_a_decimal_comma_among_commas_is_refused(tmp_path):
    with pytest.raises(InputError, match="row 2 has more fields"):
        deaths(tmp_path, "age,deaths,exposure\n60,9,75,35000\n61,12,35000\n")


def test_the_population_is_never_picked(tmp_path):
    with pytest.raises(InputError, match='"deaths" more than once'):
        deaths(tmp_path, "age,deaths,exposure,deaths,exposure\n60,9,900,5,900\n")
    rows = [["age", "deaths", "exposure"], [60, 9, 900]]
    with pytest.raises(InputError, match='"sheet" with Men or Women'):
        find_counts(workbook_file(tmp_path, Men=rows, Women=rows), basis())


def test_ages_in_words_and_an_open_last_one(tmp_path):
    assert deaths(
        tmp_path, "Alter;deaths;exposure\n60 Jahre;9;900\n61 Jahre;10;900\n62 und mehr;99;900\n"
    ) == [9, 10]


def test_rates_are_not_counts(tmp_path):
    rates = "Death rates (period 1x1)\nYear,Age,Total\n2020,60,0.01\n"
    exposures = [["Year", "Age", "Total"], [2020, 60, 900]]
    with pytest.raises(InputError, match="Give counts, not rates"):
        deaths(tmp_path, rates, exposures=exposures)
