import datetime as dt
from dataclasses import replace

import numpy as np
import pytest

from tests.inputs.reading_support import FIXTURES, basis, text_file, workbook_file
from tests.support import public_file
from xlsolv import InputError
from xlsolv.core.notes import collect
from xlsolv.inputs import columns as c
from xlsolv.inputs.cells import File, Grid, as_source
from xlsolv.inputs.tables import read_table

POLICIES = (c.ID, c.ENTRY_AGE, c.TERM, c.ELAPSED, c.SUM_INSURED, c.PREMIUM, c.COUNT, c.SEX)
PENSIONERS = (c.AGE, c.PENSION, c.COUNT, c.SEX, c.BIRTH_YEAR)
CONTRACTS = (
    c.TERM,
    c.RESERVE,
    c.LAPSE_RATE,
    replace(c.ELAPSED, label=replace(c.ELAPSED.label, optional=True)),
)
HEADER = "entry_age,term,elapsed,sum_insured,sex\n"
ROWS = "40,20,2.5,1250000.5,M\n35,15,0.25,80000,F\n"
CLEAN = {
    "entry_age": [40, 35],
    "term": [20, 15],
    "elapsed": [2.5, 0.25],
    "sum_insured": [1250000.5, 80000],
    "count": [1, 1],
    "sex": [0, 1],
}


def read(source, columns=POLICIES, **labels):
    table = read_table(as_source(source, "Policies"), columns, basis(**labels))
    return {name: values.tolist() for name, values in table.values.items()}


def refusal(source, columns=POLICIES, **labels):
    with pytest.raises(InputError) as error:
        read(source, columns, **labels)
    return str(error.value)


@pytest.mark.parametrize(
    "text",
    [
        HEADER + ROWS,
        (HEADER + ROWS).replace("\n", "\r\n").rstrip(),
        (HEADER + ROWS).replace("\n", "\r"),
        (HEADER + ROWS).replace(",", "\t"),
        (HEADER + ROWS).replace(",", "|"),
        (HEADER + ROWS).replace(",", " , "),
        (HEADER + ROWS).replace("\n", ",\n"),
        (HEADER + ROWS).replace(",", ";").replace(".", ","),
        "sep=;\n" + (HEADER + ROWS).replace(",", ";"),
        HEADER.upper().replace("_", " ") + ROWS.lower(),
        "Policies, as at year end\nExported:,2025-12-31\n\n" + HEADER + "\n  \n" + ROWS + ",,,,\n\n",
        HEADER + "years,years,years,EUR,\n" + ROWS,
        HEADER + "years,years,months,k€,\n40,20,30,1250.0005,M\n35,15,3,80,F\n",
        HEADER + '"40","20","2.5","1,250,000.50","Male"\n35,15, "0.25","80,000",female\n',
        HEADER + "40,20,2.5,$1250000.5,1\n3.5E1,15,.25,80'000,2\n",
        "Âge à l'entrée;Durée;Ancienneté (mois);Capital assuré (€);Sexe\n"
        "40;20;30;1\u202f250\u202f000,50;Homme\n35;15;3;80\xa0000;Femme\n",
        "Geschlecht;Eintrittsalter;Laufzeit in Jahren;Abgelaufene Monate;Versicherungssumme\n"
        "männlich;40;20;30;1.250.000,50 €\nw;35;15;3;80.000\n",
        'note,age_at_entry,policy_term,duration_mth,sum_assured,gender\n"a, ""b""\nc",40,20,30,1250000.5,m\n'
        '5" pipe,35,15,3,80000,f\n',
    ],
)
def test_any_spelling_reads_as_the_clean_file(tmp_path, text):
    assert read(text_file(tmp_path, text)) == CLEAN


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_any_encoding_reads_as_the_clean_file(tmp_path, encoding):
    text = "âge entrée,durée,ancienneté,capital,sexe\n" + ROWS
    assert read(text_file(tmp_path, text, encoding)) == CLEAN


def test_another_code_page_takes_a_label(tmp_path):
    file = text_file(tmp_path, "wiek,świadczenie\n70,100\n", "cp1250")
    mapping = "age=wiek; pension=świadczenie"
    assert "column_map" in refusal(file, PENSIONERS, column_map=mapping)
    assert read(file, PENSIONERS, column_map=mapping, encoding="cp1250")["pension"] == [100]
    assert 'encoding "klingon"' in refusal(file, PENSIONERS, encoding="klingon")


@pytest.mark.parametrize(
    "rows",
    [
        "A,40,20,2.5,100\nB,35,15,1,250\nTotal,75,35,3.5,350\n",
        "A,40,20,2.5,100\nB,35,15,1,250\nGrand total:,,,,350\n",
        "A,40,20,2.5,100\nB,35,15,1,250\n,37.5,17.5,1.75,350\n",
        "A,40,20,2.5,100\nB,35,15,1,250\n,,,,350\n",
        "A,40,20,2.5,100\nB,35,15,1,250\nTerm total,37.5,17.5,1.75,350\n",
        "A,40,20,2.5,100\nZwischensumme,40,20,2.5,100\nB,35,15,1,250\nSumme,75,35,3.5,350\n",
        "Gesamt,75,35,3.5,350\nA,40,20,2.5,100\nB,35,15,1,250\n",
        "A,40,20,2.5,100\nid,entry_age,term,elapsed,sum_insured\nB,35,15,1,250\n",
        "A,40,20,2.5,100\nB,35,15,1,250\nMoyenne,37.5,17.5,1.75,175\nTotal,,,,350\n",
        ",-,-,-,-\nA,40,20,2.5,100\nB,35,15,1,250\n",
        "A,40,20,2.5,100\nB,35,15,1,250\nSource: the policy system\n",
    ],
)
def test_a_total_or_a_note_is_left_out_aloud(tmp_path, rows):
    with collect() as notes:
        values = read(text_file(tmp_path, "id,entry_age,term,elapsed,sum_insured\n" + rows))
    assert values["sum_insured"] == [100, 250]
    assert "left out as" in notes.warnings[0]


def test_a_record_that_only_resembles_a_total_is_valued():
    rows = [["name", "age", "pension"], ["Ann", 70, 100], ["Total Energies", 71, 120], ["Sum", 72, 130]]
    assert read(rows, PENSIONERS)["pension"] == [100, 120, 130]
    rows = [
        ["name", "firm", "age", "pension"],
        *([name, "Total", 70, 1.5] for name in "ABC"),
        ["D", "Total", "?", 2],
    ]
    assert 'row 5: "age" is "?"' in refusal(rows, PENSIONERS)
    with collect() as notes:
        assert read([["term", "reserve"], [10, 100], [20, 200], [30, 300]], CONTRACTS)["term"] == [10, 20, 30]
    assert "row 4: 300 is the sum of the rows above" in notes.warnings[0]


def test_an_unmarked_sum_of_many_rows_is_refused():
    rows = [["age", "pension"], [70, 10], [71, 20], [72, 35], [73, 41], [71.5, 106]]
    assert "row 6: 106 is the sum of the rows above" in refusal(rows, PENSIONERS)


@pytest.mark.parametrize(
    ("text", "point", "comma"),
    [('age,pension\n70,"1,234"\n', 1234, 1.234), ("age;pension\n70;1.234\n", 1.234, 1234)],
)
def test_an_ambiguous_number_names_its_label(tmp_path, text, point, comma):
    file = text_file(tmp_path, text)
    assert "row 2" in refusal(file, PENSIONERS)
    assert '"decimal_mark"' in refusal(file, PENSIONERS)
    assert read(file, PENSIONERS, decimal_mark="point")["pension"] == [point]
    assert read(file, PENSIONERS, decimal_mark="comma")["pension"] == [comma]


@pytest.mark.parametrize(
    ("text", "pension"),
    [
        ("age;pension\n70;1,234\n71;2,5\n", 1.234),
        ("age;pension\n70;1,234\n71;2,500,000\n", 1234),
        ("age;pension\n70,5;1.234\n", 1234),
        ("age;pension;rate\n70;1,234;0.025\n", 1234),
        ("age,pension\n70,1.234\n", 1.234),
        ("age;pension\n70,125;1\n", 1),
    ],
)
def test_the_rest_of_the_file_settles_a_number(tmp_path, text, pension):
    assert read(text_file(tmp_path, text), PENSIONERS)["pension"][0] == pension


@pytest.mark.parametrize(
    "date",
    [
        *(
            "1960-03-15",
            "15/03/1960",
            "3/15/1960",
            "15.3.1960",
            "15-Mar-1960",
            "15 mars 1960",
            "15. März 1960",
        ),
        *("March 15th, 1960", "1960/03/15", "19600315", "1960-03-15T00:00:00Z", "15-Mar-60", "21990"),
        *(21990.0, dt.date(1960, 3, 15), dt.datetime(1960, 3, 15, 12)),
    ],
)
def test_any_spelling_of_a_date(date):
    values = read([["Date of birth", "pension"], [date, 1]], PENSIONERS, valuation_date="2025-12-31")
    assert (values["age"], values["birth_year"]) == ([65 + 291 / 365], [1960])


def test_day_or_month_first_is_settled_or_asked():
    rows = [["dob", "pension"], ["01/07/1960", 1]]
    assert "could be 1960-07-01 or 1960-01-07" in refusal(rows, PENSIONERS, valuation_date="2025-07-01")
    assert read(rows, PENSIONERS, valuation_date="2025-07-01", date_order="day-first")["age"] == [65]
    assert read([*rows, ["25/12/1950", 1]], PENSIONERS, valuation_date="2025-07-01")["age"][0] == 65
    mixed = [*rows, ["25/12/1950", 1], ["12/25/1950", 1]]
    assert "another order" in refusal(mixed, PENSIONERS, valuation_date="2025-07-01", date_order="day-first")
    assert '"date_order"' in refusal(rows, PENSIONERS, valuation_date="01/07/2025")
    assert '"valuation_date"' in refusal(rows, PENSIONERS)


def test_dates_give_ages_and_terms():
    rows = [
        ["birth_date", "issue_date", "maturity_date", "sum_insured"],
        ["1980-02-29", "2021-03-01", "2041-03-01", 1],
    ]
    values = read(rows, valuation_date=dt.date(2025, 3, 1))
    assert (values["entry_age"], values["term"], values["elapsed"]) == ([41], [20], [4])
    rows[1][0] = "2022-01-01"
    assert 'comes from "birth_date" and "issue_date"' in refusal(rows, valuation_date="2025-03-01")


@pytest.mark.parametrize(
    ("header", "row", "expected"),
    [
        (["remaining_term"], [7], {"term": [7]}),
        (["maturity_date"], ["2032-12-31"], {"term": [7]}),
        (["policy_term", "duration_mth"], [10, 36], {"term": [10], "elapsed": [3]}),
        (["Restlaufzeit", "elapsed"], [7, 3], {"term": [10], "elapsed": [3]}),
        (["term", "age", "entry_age"], [7, 50, 47], {"term": [7]}),
    ],
)
def test_a_term_counts_from_issue_only_beside_the_years_in_force(header, row, expected):
    values = read([[*header, "pm"], [*row, 1]], CONTRACTS, valuation_date="2025-12-31")
    assert values == {**expected, "reserve": [1]}


def test_simbels_term_is_asked_about_once_years_have_passed():
    rows = [["pm", "anc", "terme"], [100, 3, 7]]
    assert "remaining_term=terme" in refusal(rows, CONTRACTS)
    assert read(rows, CONTRACTS, column_map="remaining_term=terme")["term"] == [10]
    assert read(rows, CONTRACTS, column_map="policy_term=terme")["term"] == [7]


def test_the_age_prevails_over_a_year_of_birth_and_says_so():
    with collect() as notes:
        values = read(FIXTURES / "pensioners.csv", PENSIONERS, valuation_year=2020)
    assert values["birth_year"] == [1939, 1946, 1954]
    assert "The age was used" in notes.warnings[0]
    assert "birth_year" not in read(FIXTURES / "pensioners.csv", PENSIONERS)
    rows = [["age", "birth_year", "pension"], [70, 1949, 1], [80, 1940, 1]]
    assert read(rows, PENSIONERS, valuation_year=2020)["birth_year"] == [1949, 1940]


def test_any_header_can_be_mapped():
    rows = [["A", "B", "C", "D", "sex", "count"], [40, 20, 30, 1.5, "?", 7]]
    expected = {"entry_age": [40], "term": [20], "elapsed": [2.5], "sum_insured": [1500], "count": [1]}
    text = "entry_age=A; term=b; elapsed=C/12; sum_insured=D*1000; sex=none; count=none"
    assert read(rows, column_map=text) == expected
    pairs = [["entry_age", "A"], ["term", "B"], ["elapsed", "C", 12], ["sum insured", "D", 0.001]]
    assert read(rows, column_map=[*pairs, ["sex", "none"], ["count", "none"]]) == expected
    assert 'has no "E"' in refusal(rows, column_map=text.replace("=A", "=E"))
    assert '"agee"' in refusal(rows, column_map="agee=A")


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ([["age", "amount"], [70, 1]], 'has no column "pension" (row 1 has "age", "amount")'),
        ([["age", "rente", "annuity"], [70, 1, 2]], 'both "rente" (column B) and "annuity" (column C)'),
        ([["age", "pension", None, "age", "pension"], [70, 1, None, 71, 2]], "side by side"),
        ([["age", "pension", "count (dozens)"], [70, 1, 2]], 'the unit "dozens"'),
        ([["age", "pension"]], "no rows under its header"),
        ([["age", "pension"], [70, None]], 'Policies row 2: "pension" is empty.'),
        ([["age", "pension"], [70, True]], '"pension" is TRUE, which is not a number'),
        ([["age", "pension", "sex"], [70, 1, "x"]], '"sex" is "x". Enter male or female.'),
        ([["Alter", "pension"], [-1, 1]], '"age" (column "Alter") is -1.'),
    ],
)
def test_a_bad_table_says_where_and_why(rows, message):
    assert message in refusal(rows, PENSIONERS)


def test_per_cent_in_a_header():
    assert read([["term", "pm", "Lapse rate (%)"], [5, 1, 4], [5, 1, "3%"]], CONTRACTS)["lapse_rate"] == [
        0.04,
        0.03,
    ]
    assert "look like decimals" in refusal([["term", "pm", "Lapse rate (%)"], [5, 1, 0.04]], CONTRACTS)


def test_the_first_twenty_bad_values_come_at_once(tmp_path):
    lines = refusal(text_file(tmp_path, "Title\n\nage,pension\n" + "abc,-1\n" * 15), PENSIONERS).splitlines()
    assert lines[0] == 'extract.csv row 4: "age" is "abc", which is not a number. Enter a number.'
    assert lines[19].startswith('extract.csv row 13: "pension" is -1.')
    assert lines[20:] == ["And 10 more."]


@pytest.mark.parametrize(("row", "fields"), [("71,1,5,x", 4), ("71,2", 2), ("P17", 1)])
def test_a_row_of_another_length_is_never_mended(tmp_path, row, fields):
    file = text_file(tmp_path, f"age,pension,note\n70,1,a\n{row}\n")
    assert f"row 3 has {fields} fields, but the header has 3" in refusal(file, PENSIONERS)


def test_the_sheet_is_found_or_asked_for(tmp_path):
    rows = [["age", "pension"], [70, 1]]
    assert read(workbook_file(tmp_path, Cover=[["Extract"]], Data=rows), PENSIONERS)["age"] == [70]
    both = workbook_file(tmp_path, Old=rows, New=[["age", "pension"], [71, 1]])
    assert 'each of "Old", "New". Choose one with the label "sheet"' in refusal(both, PENSIONERS)
    assert read(both, PENSIONERS, sheet="new")["age"] == [71]


def test_only_cells_that_hold_the_very_numbers_are_referred_to():
    rows = [["id", "entry_age", "term", "duration_mth", "sum_insured"], [7.0, 40.0, "20", 6.0, 5.0]]
    table = read_table(Grid(rows, "Joe's", "Joe's", 4, 1), POLICIES, basis())
    references = [table.reference(0, name) for name in ("entry_age", "term", "elapsed")]
    assert references == ["'Joe''s'!$C$6", "20.0", "0.5"]
    assert table.texts["id"] == ["7"]


def test_a_long_file_reads_as_its_numbers(tmp_path):
    random = np.random.default_rng(1)
    age, pension = random.integers(60, 100, 70_000), random.random(70_000) * 1e4
    pension[:66_000] //= 1
    lines = "".join(f'P{i},{a},{p:.17g},"x,y"\n' for i, (a, p) in enumerate(zip(age, pension, strict=True)))
    table = read_table(text_file(tmp_path, "id,age,pension,note\n" + lines), (c.ID, *PENSIONERS), basis())
    assert np.array_equal(table.numbers("age"), age)
    assert np.array_equal(table.numbers("pension"), pension)
    assert table.texts["id"][69_999] == list(table.texts["id"])[-1] == "P69999"


@pytest.mark.parametrize(
    ("name", "columns", "rows", "column", "first"),
    [
        ("lifelib_term_10000.xlsx", POLICIES, 10_000, "elapsed", 1 / 12),
        ("simbel_savings.csv", CONTRACTS, 2, "reserve", 116.96),
        ("savings_100.csv", CONTRACTS, 100, "reserve", 113389.1112),
        ("simbel_annuities.csv", PENSIONERS, 6, "pension", 265.47),
    ],
)
def test_real_files_read_as_they_are(name, columns, rows, column, first):
    table = read_table(File(public_file(f"policies/{name}")), columns, basis())
    assert (len(table), table.numbers(column)[0]) == (rows, first)
