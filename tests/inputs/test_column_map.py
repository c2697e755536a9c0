"""Codes in "column_map", and the marks that programs write for an empty cell."""

from dataclasses import replace

import numpy as np
import pytest

from tests.inputs.reading_support import basis, text_file
from xlsolv import InputError, evaluate
from xlsolv.core.notes import collect
from xlsolv.inputs import columns as c
from xlsolv.inputs.cells import as_source
from xlsolv.inputs.labels import text
from xlsolv.inputs.tables import Column, read_table

COLUMNS = (c.AGE, c.PENSION, c.SEX, replace(c.COUNT, blanks=True), Column(text("rating", "Rating")))
CODED = [["age", "pension", "num_tab_mort"], [70, 100, "TM1"], [71, 100, "tm2 "], [72, 100, "TM1"]]


def read(rows, **labels):
    with collect() as notes:
        return read_table(as_source(rows, "Table"), COLUMNS, basis(**labels)), " ".join(notes.warnings)


@pytest.mark.parametrize(
    "mapping",
    [
        "sex=num_tab_mort(TM1=male, TM2=female)",
        "age=age, sex = num_tab_mort ( TM1 = H ; TM2 = Femme ); count=none",
        "sex=num_tab_mort(male=TM1,female=TM2)",
        [["sex", "num_tab_mort", "TM1=male", "TM2=female"], ["age", "age"]],
        [["sex", "num_tab_mort(TM1=m, TM2=f)"]],
    ],
)
def test_codes_are_mapped(mapping):
    table, warnings = read(CODED, column_map=mapping)
    assert (table.choices("sex").tolist(), warnings) == ([0, 1, 0], "")


def test_coded_sexes_are_pointed_out_until_answered():
    assert "sex=num_tab_mort(TM1=male, tm2=female)" in read(CODED)[1]
    assert not read(CODED, column_map="sex=none")[1]
    assert not read(CODED, column_map="ignore=num_tab_mort")[1]


def test_numbers_and_text_are_mapped_too(tmp_path):
    file = text_file(tmp_path, "age,pension,n,grade\n70,100,pair,A+\n71,100,9999,a-\n72,100,3,1\n")
    table, _ = read(file, column_map="count=n(pair=2, 9999=none); rating=grade(A+=AA, A-=BBB, 1=AAA)")
    assert table.numbers("count").tolist() == [2, 1, 3]
    assert list(table.texts["rating"]) == ["AA", "BBB", "AAA"]


def test_a_code_may_be_written_with_a_point(tmp_path):
    file = text_file(tmp_path, "age,pension,sex\n70,100,1.0\n71,100,2.0\n")
    table, warnings = read(file)
    assert (table.choices("sex").tolist(), "1 was read as male" in warnings) == ([0, 1], True)
    assert read(file, column_map="sex=sex(1=F, 2=M)")[0].choices("sex").tolist() == [1, 0]


def test_a_header_may_hold_its_own_legend():
    rows = [["age", "pension", "Sex (1=F, 2=M)"], [70, 100, 1], [71, 100, 2]]
    for labels in ({}, {"column_map": "sex=Sex (1=F, 2=M)"}):
        table, warnings = read(rows, **labels)
        assert (table.choices("sex").tolist(), warnings) == ([1, 0], "")


@pytest.mark.parametrize(
    ("mapping", "message"),
    [
        ("sex=code(0=male, 1=female)", 'row 4: "sex" .column "code". is "code 2"'),
        ("sex=code(0=male, 1=feemale, 2=male)", "male or female, or none"),
        ("sex=code(0=male, 0=female)", "each code once"),
        ("sex=code(0=male, 1)", "each code once"),
        ("sex=code", r"sex=code\(CODE=male"),
        ("ignore=pension", 'which is read as "pension"'),
    ],
)
def test_a_code_without_a_meaning_is_refused(mapping, message):
    with pytest.raises(InputError, match=message):
        read([["age", "pension", "code"], [70, 1, 0], [71, 5, 1], [72, 2, 2]], column_map=mapping)


@pytest.mark.parametrize("mark", ["NA", "N/A", "n/a", "NaN", "NULL", "<NA>", "\\N"])
def test_a_mark_for_an_empty_cell_is_one(tmp_path, mark):
    text = "age,pension,sex,count,rating\n70,{0},{1},{1},{1}\n71,50,F,3,A\n"
    table, _ = read(text_file(tmp_path, text.format(100, mark)))
    assert np.array_equal(table.choices("sex"), [-1, 1])
    assert (table.numbers("count").tolist(), table.texts["rating"][0]) == ([1, 3], mark)
    with pytest.raises(InputError, match='row 2: "pension" is'):
        read(text_file(tmp_path, text.format(mark, mark)))


@pytest.mark.parametrize(
    ("header", "mark"), [("policy_term", 9999), ("term", 999), ("Laufzeit", "lebenslang"), ("term", "Life")]
)
def test_a_mark_for_a_term_of_life_gets_its_remedy(header, mark):
    def mean(term):
        rows = [["entry_age", header, "elapsed", "sum_insured", "product"], [40, term, 0, 1000, "whole-life"]]
        return evaluate("NORBERG_MEAN", rows, "example")

    with pytest.raises(InputError, match="For a whole-life policy, leave it empty"):
        mean(mark)
    assert mean(None) == mean("NA")
