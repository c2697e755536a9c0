import numpy as np
import pytest

from tests.inputs.reading_support import FIXTURES, basis, text_file, workbook_file
from tests.support import public_file
from xlsolv import InputError
from xlsolv.core.mortality import FEMALE, MALE, AnnualTable, Lives, Makeham
from xlsolv.core.notes import collect
from xlsolv.inputs.basis import read_basis
from xlsolv.inputs.cells import Grid, as_source
from xlsolv.inputs.mortality import has_mortality, read_mortality
from xlsolv.inputs.mortality.sources import as_rows, read_rates

PLAIN = [["age", "qx"], [60, 0.1], [61, 0.2], [62, 0.5], [63, 1]]
LIGHT = [["age", "qx"], [60, 0.05], [61, 0.1], [62, 0.25], [63, 1]]
LAW = {"makeham_a": 0.001, "makeham_b": 1e-5, "makeham_c": 1.1}


def rates(table, age=60, prefix="", **labels):
    """The q that a life of that age meets in each year."""
    labels = labels if table is None else {"mortality_table": table, **labels}
    ((found, _),) = read_mortality(basis(**labels), prefix).split(Lives(np.array([float(age)])))
    return pytest.approx(found.q[int(age - found.first_age) :].tolist(), rel=1e-12)


def refusal(table, age=60, **labels):
    with pytest.raises(InputError) as error:
        rates(table, age, **labels)
    return str(error.value)


def with_ages(header, values):
    return [header, *([60 + index, value] for index, value in enumerate(values))]


@pytest.mark.parametrize(
    "table",
    [
        PLAIN,
        [PLAIN[0], *PLAIN[:0:-1]],
        [[None, *row[::-1]] for row in [["A title", None], [None, None], *PLAIN, [None, "Source: made up"]]],
        [list(row) for row in zip(*PLAIN, strict=True)],
        with_ages(["Âge", "Lx"], [1000, 900, 720, 360, 0, 0]),
        with_ages(["age", "lx"], ["1,000", "900", "720", "360"]),
        with_ages(["Alter", "Tafel"], [1, 0.9, 0.72, 0.36]),
        with_ages(["x", "q(x)"], ["10%", "0,2", "500 ‰", 0.6]),
        with_ages(["age", "qx"], [0.1, 0.2, 0.5, 1, 0, None]),
        *(
            with_ages(["age", h], [100, 200, 500, 1000])
            for h in ("qx (‰)", "1000qx", "qx per mille", "q_per_1000")
        ),
        with_ages(["age", "qx in %"], [10, 20, 50, 100]),
        [["Rates per 1,000", None], *with_ages(["age", "qx"], [100, 200, 500, 1000])],
        [["age", "lx", "dx", "qx", "ex"], *([age, 9, 9, q, 9] for age, q in PLAIN[1:])],
        [["year", "age", "qx"], *([2020, age, q] for age, q in PLAIN[1:4]), [2020, "63+", 1]],
    ],
)
def test_any_layout_of_a_plain_table(table):
    assert rates(table) == [0.1, 0.2, 0.5, 1]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        (
            with_ages(["age", "qx"], [0.1, 2, 3]),
            "row 3: qx is 2. Enter at most 1; if the rates are per mille",
        ),
        (with_ages(["age", "qx"], [0.1, -0.1, 1]), "row 3: qx is -0.1"),
        (with_ages(["age", "qx"], [0.1, None, 1]), "row 3: the value is empty"),
        (with_ages(["age", "qx"], [0.1, "n/a", 1]), 'row 3: qx is "n/a"'),
        (with_ages(["age", "lx"], [100, 90, 95]), "row 3: lx is 90 at age 61, and more a year later"),
        (with_ages(["age", "lx"], [100, 0, 50]), "row 3: lx is 0 at age 61"),
        (with_ages(["age", "px"], [0.9, 0.8]), "has no table by age"),
        (with_ages(["age", "value"], [0.9, 0.8]), "Write qx or lx in the header"),
        ([["age", "qx ‰"], [99, 0.3], [100, 1]], "none is above 1"),
        ([["age", "qx"], [60, 0.1], [65, 1]], "no value for age 61"),
        ([["age", "qx"], [60, 0.1], [60, 0.2]], "row 3: age 60 is given twice"),
        ([["age", "qx"], [60.5, 0.1], [61.5, 1]], 'row 2: "age" is 60.5'),
        ([["age", "qx"], ["sixty", 0.1], [61, 1]], 'row 2: "age" is "sixty"'),
        ([["age", "qx"], [None, 0.1], [61, 1]], 'row 2: "age" is empty'),
        ([["age", "qx"], [61, 0.1], [62, 1]], "Life 1: The age 60 is outside mortality_table"),
    ],
)
def test_a_bad_table_says_where_and_why(table, message):
    assert message in refusal(table)


def test_scaling_is_capped_and_leaves_the_last_age_certain():
    assert rates(PLAIN, mortality_scale=0.5) == [0.05, 0.1, 0.25, 1]
    assert rates(PLAIN, mortality_scale=3) == [0.3, 0.6, 1, 1]
    assert read_mortality(basis(**LAW, mortality_scale=2)) == Makeham(0.002, 2e-5, 1.1)


@pytest.mark.parametrize(
    "table",
    [
        FIXTURES / "select.xml",
        FIXTURES / "select_export.csv",
        [
            ["Age", 0, 1, 2],
            *([60, 0.001, None, None], [61, 0.002, 0.003, None], [62, 0.0025, 0.004, 0.01]),
            *([63, None, 0.005, 0.02], [64, None, None, 0.04], [65, None, None, 1]),
        ],
        [
            ["Age x", "Duration 0", "Duration 1", "Durations 2+"],
            *([None] * 4, [60, 0.001, 0.9, 0.9], [61, 0.002, 0.003, 0.9], [62, 0.0025, 0.004, 0.01]),
            *([63, None, 0.005, 0.02], [64, None, None, 0.04], [65, None, None, 1]),
        ],
        [
            ["x", "q[x]", "q[x]+1", "qx+2", "x+2"],
            *([60, 0.001, 0.003, 0.01, 62], [61, 0.002, 0.004, 0.02, 63]),
            *([62, 0.0025, 0.005, 0.04, 64], [63, None, None, 1, 65]),
        ],
        [
            ["Issue age", 1, 2, "Ultimate"],
            *(
                [60, 0.001, 0.003, 0.01],
                [61, 0.002, 0.004, 0.02],
                [62, 0.0025, 0.005, 0.04],
                [63, None, None, 1],
            ),
        ],
    ],
)
def test_a_select_life_uses_its_years_since_entry(table):
    for layout in (table, as_rows(read_rates(as_source(table, "Table"), basis(), ""))):
        assert rates(layout, 60, years_since_entry=0) == [0.001, 0.003, 0.01, 0.02, 0.04, 1]
        assert rates(layout, 62, years_since_entry=0) == [0.0025, 0.005, 0.04, 1]
        assert rates(layout, 62, years_since_entry=1) == [0.004, 0.02, 0.04, 1]
        assert rates(layout, 62, years_since_entry=30) == [0.01, 0.02, 0.04, 1]
        assert rates(layout, 62, years_since_entry="ultimate") == [0.01, 0.02, 0.04, 1]
        assert '"years_since_entry"' in refusal(layout)
        assert "is outside" in refusal(layout, 63, years_since_entry=0)


def test_select_survivors():
    table = [["x", "l[x]", "lx+1"], [60, 1000, 900], [61, 800, 600], [62, None, 150]]
    assert rates(table, 60, years_since_entry=0) == [0.1, 1 / 3, 0.75, 1]
    assert rates(table, 61, years_since_entry=0) == [0.25, 0.75, 1]


def test_a_select_table_that_does_not_say_which_ages_is_asked_about():
    table = [["age", 1, 2], [60, 0.1, 0.2], [61, 0.3, 0.4], [62, 0.5, 0.6]]
    assert '"mortality_layout" with attained-age or entry-age' in refusal(table, years_since_entry=0)
    assert rates(table, years_since_entry=0, mortality_layout="attained-age") == [0.1, 0.4, 1]
    assert rates(table, years_since_entry=0, mortality_layout="entry-age") == [0.1, 0.2, 0.4, 1]


LONG = {1950: [1000, 1000, 1000, 700, 300, 0], 1951: [1000, 1000, 900, 600, 200, 0]}


@pytest.mark.parametrize(
    "table",
    [
        FIXTURES / "generations.xls",
        [["gen", "age", "valeur"], *([year, 60 + i, lx] for year in LONG for i, lx in enumerate(LONG[year]))],
        [["age", 1950, 1951], [61, 0, 0.1], [62, 0.3, 1 / 3], [63, 4 / 7, 2 / 3], [64, 1, 1]],
        [["generation", 61, 62, 63, 64], [1950, None, 0.3, 4 / 7, 1], [1951, 0.1, 1 / 3, 2 / 3, 1]],
    ],
)
def test_padding_is_outside_a_generation(table):
    assert rates(table, 62, valuation_year=2012, sex="female") == [0.3, 4 / 7, 1]
    assert rates(table, 61, valuation_date="2012-12-31", sex="female") == [0.1, 1 / 3, 2 / 3, 1]
    assert "generation of 1950, which runs from age 62" in refusal(
        table, 61, valuation_year=2011, sex="female"
    )
    assert "no rates for the generation of 1938" in refusal(table, 62, valuation_year=2000, sex="female")
    assert '"valuation_year"' in refusal(table, 62, sex="female")


def test_calendar_years_are_followed_down_the_diagonal():
    wide = [["age", 2020, 2021], [60, 0.1, 0.09], [61, 0.2, 0.18], [62, 0.5, 0.4], [63, 1, 1]]
    assert rates(wide, valuation_year=2020, mortality_layout="calendar-year") == [0.1, 0.18, 0.4, 1]
    long = [["year", "age", "qx"], *([wide[0][c], row[0], row[c]] for c in (1, 2) for row in wide[1:])]
    assert "birth-year or calendar-year" in refusal(long, valuation_year=2020)
    long[0][0] = "calendar year"
    assert rates(long, valuation_year=2020) == [0.1, 0.18, 0.4, 1]


def test_improvement_runs_from_the_base_year_to_each_year_lived():
    def improved(scale):
        return rates(PLAIN, improvement_scale=scale, improvement_base_year=2018, valuation_year=2020)

    assert improved("1 %") == [0.1 * 0.99**2, 0.2 * 0.99**3, 0.5 * 0.99**4, 1]
    by_age = [["age", "rate"], [60, 0.01], [61, 0.02]]
    assert improved(by_age) == [0.1 * 0.99**2, 0.2 * 0.98**3, 0.5 * 0.98**4, 1]
    by_year = [["age", 2018, 2019, 2020], [60, 0.3, 0.01, 0.02], [61, 0.3, 0.03, 0.04]]
    assert improved(by_year) == [0.1 * 0.99 * 0.98, 0.2 * 0.97 * 0.96**2, 0.5 * 0.97 * 0.96**3, 1]
    assert '"improvement_base_year" is missing' in refusal(PLAIN, improvement_scale=0.01)
    assert "not a law" in refusal(None, improvement_scale=0.01, **LAW)


@pytest.mark.parametrize(
    "labels",
    [
        {"mortality_table_male": PLAIN, "mortality_table_female": LIGHT},
        {"mortality_table": PLAIN, "mortality_table_female": LIGHT},
        {
            "mortality_table": [
                ["age", "qx F", "qx H"],
                *([a, f, m] for (a, f), (_, m) in zip(LIGHT[1:], PLAIN[1:], strict=True)),
            ]
        },
        {
            "mortality_table": [
                ["sex", "age", "qx"],
                *(["M", *r] for r in PLAIN[1:]),
                *(["F", *r] for r in LIGHT[1:]),
            ]
        },
    ],
)
def test_a_table_for_each_sex(labels):
    mortality, ages = read_mortality(basis(**labels)), np.full(3, 60.0)
    groups = mortality.split(Lives(ages, np.array([FEMALE, MALE, FEMALE])))
    assert [(table.q[0], rows.tolist()) for table, rows in groups] == [(0.1, [1]), (0.05, [0, 2])]
    with pytest.raises(InputError, match='Life 3: "sex" is empty'):
        mortality.split(Lives(ages, np.array([FEMALE, MALE, -1])))
    with pytest.raises(InputError, match="Life 3: The age 59"):
        mortality.split(Lives(np.array([60, 60, 59.0]), np.array([MALE, MALE, FEMALE])))
    assert 'label "sex"' in refusal(None, **labels)


def test_tables_side_by_side_are_listed_and_chosen():
    file = FIXTURES / "side_by_side.csv"
    assert '"mortality_column"' in refusal(file)
    assert "D: Tafel X Männer, Sterblichkeit 2. Ordnung, Raucher" in refusal(file)
    assert rates(file, mortality_column="D") == [0.02, 0.04, 1]
    assert rates(file, mortality_column="1. Ordnung", sex="female") == [0.0065, 0.013, 1]
    assert "fits no table" in refusal(file, mortality_column="3. Ordnung")


def test_a_sheet_is_chosen(tmp_path):
    file = workbook_file(tmp_path, Heavy=PLAIN, Light=LIGHT)
    assert "holds 2 tables" in refusal(file)
    assert rates(file, mortality_sheet="light") == [0.05, 0.1, 0.25, 1]


def test_one_sexs_table_never_serves_for_the_others(tmp_path):
    assert "sheet Women has no table" in refusal(workbook_file(tmp_path, Men=PLAIN, Women=PLAIN[:1]))
    for header, values in (("female", [0.05, 1]), ("lx female", [100, 95])):
        table = [["age", "qx male", header], [60, 0.1, values[0]], [61, 1, values[1]]]
        assert rates(table, sex="female") == [0.05, 1]
    assert '"Age" is empty' in refusal([["Age", 1950, 1951], [None, 999, 1000], [61, 900, 900]])


def test_a_decimal_comma_among_commas_is_refused(tmp_path):
    assert "row 3 has 3 fields" in refusal(text_file(tmp_path, "age,qx\n60,0.1\n61,0,2\n62,1\n"))


def test_a_table_in_a_pair_replaces_the_law_but_not_in_the_same_basis():
    vocabulary = basis().vocabulary
    by_law = read_basis(Grid(list(LAW.items()), "Basis"), vocabulary)
    assert isinstance(read_mortality(by_law.changed(mortality_table=PLAIN)), AnnualTable)
    by_table = read_basis(Grid([["mortality_table", PLAIN]], "Basis"), vocabulary)
    assert isinstance(read_mortality(by_table.changed(**LAW)), Makeham)
    assert "not both" in refusal(PLAIN, **LAW)
    assert not has_mortality(basis(mortality_scale=2))


def test_the_tariff_is_the_same_unless_it_says_otherwise():
    assert rates(PLAIN, prefix="tariff_", mortality_scale=0.5) == [0.05, 0.1, 0.25, 1]
    assert rates(PLAIN, prefix="tariff_", tariff_mortality_scale=2) == [0.2, 0.4, 1, 1]
    assert rates(None, prefix="tariff_", tariff_mortality_table=LIGHT, **LAW) == [0.05, 0.1, 0.25, 1]
    assert read_mortality(basis(**LAW, tariff_makeham_a=0), "tariff_") == Makeham(0, 1e-5, 1.1)
    file = FIXTURES / "side_by_side.csv"
    assert rates(file, prefix="tariff_", mortality_column="C") == [0.01, 0.02, 1]
    assert rates(file, prefix="tariff_", mortality_column="C", tariff_mortality_column="E") == [
        0.013,
        0.026,
        1,
    ]


def test_a_table_keeps_its_name_and_source_through_a_sheet():
    file = as_source(FIXTURES / "select.xml", "")
    with collect() as notes:
        read_mortality(basis(mortality_table=file))
        read_mortality(basis(mortality_table=as_rows(read_rates(file, basis(), ""), with_source=True)))
    assert notes.sources == [
        "Mortality: Made-up – Select, SOA table 90001, from the file select.xml; select and ultimate, "
        "ages 60 to 65"
    ]


@pytest.mark.parametrize(
    ("name", "labels", "age", "q"),
    [
        ("TH0002.csv", {}, 109, 0.5),
        ("t955.xml", {}, 0, 0.02953),
        ("t1580.xml", {}, 0, 0.00489),
        ("t2360.xml", {"years_since_entry": 1}, 66, 0.014873),
        ("t17.csv", {}, 99, 0.64743),
        ("t428.csv", {"years_since_entry": 14}, 94, 0.23647),
        ("lifelib_select.xlsx", {"years_since_entry": 2}, 57, 0.001498567999033038),
        ("Germany_Endowments_DAV2008T.csv", {"mortality_column": "Frauen 1. Ordnung Aggregat"}, 0, 0.005088),
        ("t1577.xml", {"valuation_year": 1996}, 96, 1 - 0.80356),
        ("TGF05_lx.csv", {"valuation_year": 1996}, 96, 1 - 0.80356),
        ("TGF05-TGH05.xls", {"valuation_year": 1996, "sex": "female"}, 96, 1 - 0.80356),
        ("TGF05-TGH05.xls", {"valuation_year": 1996, "sex": "male"}, 96, 1 - 0.73481),
    ],
)
def test_real_files_read_as_they_are(name, labels, age, q):
    assert rates(public_file(f"mortality/{name}"), age, **labels).expected[0] == pytest.approx(q, rel=1e-12)


def test_the_three_forms_of_tgf05_are_one_table():
    names = ("t1577.xml", "TGF05_lx.csv", "TGF05-TGH05.xls")
    files = [as_source(public_file(f"mortality/{name}"), "") for name in names]
    first, *others = (read_rates(file, basis(), "", sex=FEMALE)[None].values for file in files)
    for other in others:
        np.testing.assert_allclose(other, first, rtol=1e-9)


def test_published_tables_by_name_and_id():
    pytest.importorskip("pymort")
    assert rates("TH 00-02", 0).expected[0] == rates(1580.0, 0).expected[0] == 0.00489
    assert rates("am92", 65, years_since_entry="ultimate").expected[0] == 0.014243
    assert rates("TGF05", 96, valuation_year=1996).expected[0] == pytest.approx(1 - 0.80356)
    assert 'Did you mean "AM92"?' in refusal("AM93")
    assert "no published table has the id" in refusal(999999)
    assert "a mortality table is needed" in refusal(924)
    assert "Healthy Annuitant" in refusal(3123)
    assert "a formula in a cell can't" in refusal("../t1580.xml")


def test_without_the_extra_the_remedy_is_named(monkeypatch):
    from xlsolv.inputs.mortality import published

    published._folder.cache_clear()
    monkeypatch.setattr("importlib.util.find_spec", lambda _: None)
    assert "pip install" in refusal(17)


def test_a_title_does_not_make_a_table_of_an_empty_column(tmp_path):
    text = "age,Mortality,\n,Aggregate,\n60,0.5,\n61,1,\n"
    assert rates(text_file(tmp_path, text)) == [0.5, 1]


def test_durations_and_years_across_may_be_written_with_a_point(tmp_path):
    select = text_file(tmp_path, "age,0.0,1.0\n60,0.1,0.2\n61,0.3,1\n")
    assert rates(select, years_since_entry=0) == [0.1, 1]
    generations = text_file(tmp_path, "age,1950.0,1951.0\n60,0.1,0.2\n61,1,1\n")
    assert rates(generations, valuation_year=2011) == [0.2, 1]


@pytest.mark.parametrize(
    ("table", "labels", "words"),
    [
        (with_ages(["age", "qx male"], [0.5, 1]), {"sex": "female"}, "(qx male), is male"),
        ([["age", "qx"], [40, 0.15], [41, 0.17], [42, 1]], {}, "per cent or per mille"),
    ],
)
def test_a_table_that_may_be_the_wrong_one_is_pointed_out(table, labels, words):
    with collect() as notes:
        read_mortality(basis(mortality_table=table, **labels))
    assert words in notes.warnings[0]
