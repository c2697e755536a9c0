"""Each way of misreading a mortality table, in several languages and layouts."""

import numpy as np
import pytest

from tests.inputs.reading_support import basis, text_file, workbook_file
from xlsolv import InputError, evaluate
from xlsolv.core.mortality import FEMALE, MALE, SEXES, Lives
from xlsolv.core.notes import collect
from xlsolv.inputs.basis import read_basis
from xlsolv.inputs.cells import Grid, as_source
from xlsolv.inputs.mortality import read_mortality
from xlsolv.inputs.mortality.sources import as_rows, read_rates

AGES = np.arange(70, 101)
MEN = (0.02 * 1.1 ** (AGES - 70)).round(6)
WOMEN, BOTH, HEAVY = (0.6 * MEN).round(6), (0.8 * MEN).round(6), (1.3 * MEN).round(6)
YEARS = list(range(1938, 1944))
BY_YEAR = [MEN * (1 - 0.01 * index) for index in range(len(YEARS))]


def survivors(q):
    return 100_000 * np.append(1, np.cumprod(1 - q[:-1]))


def table(headers, *columns, ages=None):
    """Header rows or titles over the ages and the columns."""
    ages = AGES.tolist() if ages is None else ages
    rows = [header.split("|") for header in headers.split("\n")]
    return [*rows, *([age, *np.array(values).tolist()] for age, *values in zip(ages, *columns, strict=False))]


def turned(rows):
    return [list(row) for row in zip(*rows, strict=True)]


def read(source, **labels):
    """The q that a life meets at 80, and the warnings."""
    with collect() as notes:
        ((found, _),) = read_mortality(basis(mortality_table=source, **labels)).split(Lives(np.array([80.0])))
    return pytest.approx(found.q[int(80 - found.first_age)], rel=1e-9), " ".join(notes.warnings)


def refusal(source, **labels):
    with pytest.raises(InputError) as error:
        read(source, **labels)
    return str(error.value)


@pytest.mark.parametrize(
    "rows",
    [
        table("age|qx|qy", MEN, WOMEN),
        table("Leeftijd|q(y)|q(x)", WOMEN, MEN),
        table("x|lx|ly", survivors(MEN), survivors(WOMEN)),
        table("age|qxm|qxf", MEN, WOMEN),
        table("Age|qxFemale|qxMale", WOMEN, MEN),
        table("Alter|Männersterblichkeit|Frauensterblichkeit", MEN, WOMEN),
        table("x|qx|age|qy", MEN, AGES, WOMEN),
        table("|Males||Females|\nage|mx|qx|mx|qx", HEAVY, MEN, BOTH, WOMEN),
        [["Age group", "Sex", "Element", "VALUE"]]
        + [
            [f"{age} years", sex, element, value]
            for sex, q in (("Males", MEN), ("Females", WOMEN))
            for element, values in (
                ("Survivors (lx)", survivors(q)),
                ("qx", q),
                ("Life expectancy", 105 - AGES),
            )
            for age, value in table("", values)[1:]
        ],
        table("Edad|Mujeres|Hombres", WOMEN, MEN),
        table("Età|qx maschi|qx femmine", MEN, WOMEN),
        table("Âge|TH 00-02|TF 00-02", survivors(MEN), survivors(WOMEN)),
        table("Age|Total|Male|Female", BOTH, MEN, WOMEN),
        table("Alter|qx unisex|qx Männer|qx Frauen", BOTH, MEN, WOMEN),
        table("|Males||Females|\nage|qx|lx|qx|lx", MEN, survivors(MEN), WOMEN, survivors(WOMEN)),
        table(
            "Exact age|Male||Female|\n|Death probability|Number of lives|Death probability|Number of lives",
            *(MEN, survivors(MEN).round(), WOMEN, survivors(WOMEN).round()),
        ),
        turned(table("|Hommes|Femmes", MEN, WOMEN)),
        *(
            [["sex", "age", "qx"]]
            + [
                [sex, *row]
                for sex, q in zip(names, (BOTH, MEN, WOMEN), strict=True)
                for row in table("", q)[1:]
            ]
            for names in (
                "TMF",
                ("H+F", "H", "F"),
                ("Insgesamt", "männlich", "weiblich"),
                ("Both sexes", "Men", "Women"),
                (3, 1, 2),
            )
        ),
    ],
)
def test_each_sex_gets_its_own_table(rows):
    assert read(rows, sex="male") == (MEN[10], "")
    assert read(rows, sex="female") == (WOMEN[10], "")
    assert 'label "sex"' in refusal(rows)


@pytest.mark.parametrize(
    ("rows", "first", "second"),
    [
        (table("age|Mortality 2010|Loaded", MEN, HEAVY), "2010", "loaded"),
        (table("age|qx2010|qx2020", MEN, HEAVY), "qx2010", "2020"),
        (table("age|Central|High mortality", MEN, HEAVY), "Central", "high"),
        (table("age|Table C|Table D", MEN, HEAVY), "Table C", "Table D"),
        (table("age|Non-smoker qx|Smoker qx", MEN, HEAVY), "nonsmoker", "smoker"),
        (table("Basic and loaded\nAlter|Sterblichkeit basic|loaded", MEN, HEAVY), "basic", "loaded"),
        (table("age|qx base|lx stressed", MEN, survivors(HEAVY)), "B", "stressed"),
        (
            [["basis", "age", "qx"]]
            + [[name, *row] for name, q in (("best", MEN), ("prudent", HEAVY)) for row in table("", q)[1:]],
            "best",
            "prudent",
        ),
    ],
)
def test_one_of_several_tables_is_never_picked(rows, first, second):
    assert '"mortality_column"' in refusal(rows)
    assert read(rows, mortality_column=first) == (MEN[10], "")
    assert read(rows, mortality_column=second) == (HEAVY[10], "")
    assert "fits no table" in refusal(rows, mortality_column="Select")


def test_the_manuals_qx_is_kept_beside_another_table_with_a_warning():
    q, warning = read(table("age|qx|loaded", MEN, HEAVY))
    assert (q, '"mortality_column"' in warning) == (MEN[10], True)
    assert read(table("age|qx|weight|trend", MEN, 1000 + AGES, 0.02 - AGES / 1e4)) == (MEN[10], "")


def test_a_column_that_is_not_there_is_not_replaced_by_the_only_one():
    assert "fits no table" in refusal(table("age|Non-smoker", MEN), mortality_column="Smoker")
    assert "fits no table" in refusal(table("age|qx male", MEN), mortality_column="Frauen")
    assert "fits no table" in refusal(table("age|qx|px", MEN, 1 - MEN), mortality_column="px")
    empty = [[*row[:2], None] for row in table("age|Female|Male", WOMEN, MEN)]
    assert "has no values" in refusal([["age", "Female", "Male"], *empty[1:]], sex="male")
    assert "has no effect" in read(table("age|qx", MEN), mortality_column="Basic")[1]


@pytest.mark.parametrize(
    "headers", ["age|qx male", "Hommes\nâge|qx", "Tafel\nMänner\nAlter|qx", "age|TH00-02"]
)
def test_one_sexs_table_says_when_it_values_the_other(headers):
    rows = table(headers, MEN)
    kept = as_rows(read_rates(as_source(rows, "Table"), basis(), ""), with_source=True)
    for source, labels in ((rows, {}), (kept, {}), (rows, {"improvement_scale": 0.01})):
        dated = basis(mortality_table=source, improvement_base_year=2020, valuation_year=2020, **labels)
        for sex, count in ((MALE, 0), (FEMALE, 1)):
            with collect() as notes:
                read_mortality(dated).split(Lives(np.array([80.0, 80.0]), np.array([MALE, sex])))
            assert sum("also values female lives" in warning for warning in notes.warnings) == count
    assert "is male" in read(rows, sex="female")[1]
    assert "given for female" in read(rows, mortality_table_female=rows, sex="female")[1]


@pytest.mark.parametrize(
    ("name", "is_male"), [("TH0002.csv", True), ("qx_men.csv", True), ("annex h.csv", False)]
)
def test_a_files_name_may_give_the_sex(tmp_path, name, is_male):
    file = text_file(tmp_path, "age,qx\n80,0.5\n81,1\n", name=name)
    assert ("is male" in read(file, sex="female")[1]) == is_male


def test_a_policy_of_the_other_sex_is_pointed_out():
    policies = [["entry_age", "term", "elapsed", "sum_insured", "sex"], [75, 10, 1, 1000, "F"]]
    with collect() as notes:
        evaluate("NORBERG_MEAN", policies, "example", "mortality_table", table("age|qx men", MEN))
    assert "also values female lives" in " ".join(notes.warnings)


WIDE = "|".join(map(str, YEARS))


@pytest.mark.parametrize(
    ("title", "year"),
    [
        ("Period life tables", 1943),
        ("Periodensterbetafeln", 1943),
        ("Tables de mortalité du moment", 1943),
        ("Annual life tables, with life expectancy at birth", 1943),
        ("Generationensterbetafel", 1940),
        ("Table par génération", 1940),
        ("qx by year of birth", 1940),
    ],
)
def test_a_title_says_which_years_they_are(title, year):
    rows = table(f"Age|{WIDE}", *BY_YEAR)
    rows = (
        [[f"{cell} qx" if cell[0] == "1" else cell for cell in rows[0]], *rows[1:]] if "," in title else rows
    )
    for source in ([[title], *rows], [[title], *turned(rows)]):
        assert read(source, valuation_year=2020) == (BY_YEAR[YEARS.index(year)][10], "")


def test_years_that_nothing_explains():
    rows = table(f"age|{WIDE}", *BY_YEAR)
    q, warning = read(rows, valuation_year=2020)
    assert (q, '"mortality_layout"' in warning) == (BY_YEAR[2][10], True)
    assert '"mortality_layout"' in refusal(rows, valuation_year=2040)
    imported = as_rows(read_rates(as_source(rows, "Table"), basis(), ""))
    assert "import the file again" in read(imported, valuation_year=2020, mortality_layout="calendar-year")[1]
    assert read(rows, mortality_column=1939) == (BY_YEAR[1][10], "")
    for corner in ("", "Year", "Jahr", "Year/Age"):
        rows[0][0] = corner
        for source in (rows, turned(rows)):
            assert "birth-year or calendar-year" in refusal(source, valuation_year=2020)
            assert read(source, valuation_year=2020, mortality_layout="birth-year") == (BY_YEAR[2][10], "")
            assert read(source, valuation_year=2020, mortality_layout="calendar-year") == (BY_YEAR[5][10], "")


def test_sexes_may_alternate_among_the_years():
    headers = "|".join(f"{life}{year}" for year in YEARS for life in ("qx", "qy"))
    rows = table(f"Cohorts\nage|{headers}", *(share * q for q in BY_YEAR for share in (1, 0.5)))
    assert read(rows, valuation_year=2020, sex="female") == (BY_YEAR[2][10] / 2, "")


@pytest.mark.parametrize(
    "headers",
    [
        "Central death rates\nage|rate",
        "age|mx",
        "age|m(x) males",
        "Taux centraux de mortalité\nâge|Ensemble",
        "Altersspezifische Sterbeziffern\nAlter|Wert",
        "Age-specific mortality rates\nage|Mortality rate",
    ],
)
def test_central_rates_are_turned_into_chances(headers):
    q, warning = read(table(headers, MEN))
    assert (q, "central death rates" in warning) == (1 - np.exp(-MEN[10]), True)


def test_what_only_looks_like_central_rates_is_left_alone():
    for title in ("Central Bureau of Statistics", "Mortality rates, central scenario", "At 2.3 percent"):
        assert read(table(f"{title}\nage|value", MEN)) == (MEN[10], "")
    for headers in ("Death rates\nage|value", "Central death rates\nage|qx"):
        q, warning = read(table(headers, MEN))
        assert (q, '"mx"' in warning) == (MEN[10], True)


@pytest.mark.parametrize(
    ("headers", "values"),
    [
        ("Remarriage table\nage|qx", MEN),
        ("Taux de rachat\nâge|taux", MEN),
        ("Invalidisierungswahrscheinlichkeiten\nAlter|Männer", MEN),
        ("age|Lapse rate", MEN),
        ("Force of mortality\nage|Mortality", MEN),
        ("Life expectancy\nage|Males", 105 - AGES),
        ("Survival probabilities\nage|value", 1 - MEN),
    ],
)
def test_a_table_of_something_else_is_refused(headers, values):
    assert "mortality table is needed" in refusal(table(headers, values))


def test_rates_that_fall_with_age_are_pointed_out():
    assert "fall with age" in read(table("age|qx", MEN[::-1]))[1]


@pytest.mark.parametrize("ages", [["0", "1-4", "5-9"], ["<1", "1 bis unter 5", "5 bis unter 10"], [0, 1, 5]])
def test_an_abridged_table_is_refused(ages):
    assert "single year" in refusal(table("age|qx", MEN, ages=ages))


def test_a_table_that_stops_early_says_so_also_after_an_import():
    for rows in (
        table("age|lx", survivors(MEN)[:15]),
        table("age|lx", np.append(survivors(MEN)[:15], 0)),
        table("age|qx", MEN[:15]),
    ):
        assert "ends at age 84" in read(rows)[1]
        assert "ends at age 84" in read(as_rows(read_rates(as_source(rows, "Table"), basis(), "")))[1]
    unfinished = table("Cohorts\nage|1939|1940", MEN, np.where(AGES < 85, MEN, np.nan))
    unfinished = [[None if cell != cell else cell for cell in row] for row in unfinished]
    assert "generation of 1940 ends at age 84" in read(unfinished, valuation_year=2020)[1]


def test_a_full_life_table(tmp_path):
    lx = survivors(MEN).round()
    lived, central = lx * (1 - MEN / 2), MEN / (1 - MEN / 2)
    commutation = (lx * 1.02**-AGES, lx * 0.3, 0.6 + AGES / 400, lx * 9, 110.0 - AGES)
    for rows in (
        table(
            "Age|mx|qx|ax|lx|dx|Lx|Tx|ex",
            central,
            MEN,
            MEN * 0 + 0.5,
            lx,
            lx * MEN,
            lived,
            lx * 9,
            105 - AGES,
        ),
        table(
            "Functions at 2.3 percent\nx|q(x)|l(x)|L(x)|D(x)|M(x)|A(x)|N(x)|a(x)",
            MEN,
            lx,
            lived,
            *commutation,
        ),
        table("x|Lx|lx", lived, survivors(MEN)),
        table(
            "|Probability of dying between ages x and x + 1|Number surviving to age x|Person-years lived\n"
            "Age (years)|qx|lx|Lx",
            *(MEN, lx, lived),
        ),
    ):
        text = "\n".join(",".join(map(str, row)) for row in rows)
        assert read(rows) == read(text_file(tmp_path, text)) == (MEN[10], "")


@pytest.mark.parametrize("header", ["Age", "Vollendetes Alter", "Age last birthday", ""])
@pytest.mark.parametrize(
    "form",
    ["{0} Jahre", "{0}–{1}", "{0} - {1}", "{0} ans", "Y{0}", "{0} to {1} years", "{0} bis unter {1} Jahre"],
)
def test_ages_in_words(header, form):
    ages = [form.format(age, age + 1) for age in AGES[:-1]] + ["100 and over"]
    rows = table(f"{header}|qx", MEN, ages=ages)
    assert read(rows) == read(turned(rows)) == (MEN[10], "")


def test_a_programs_row_numbers_are_not_ages():
    assert "no table by age" in refusal(table("|qx", MEN, ages=range(1, 32)))
    assert "no table by age" in refusal(table("year|qx", MEN))


def test_a_second_table_under_the_first_is_named():
    assert "another table" in refusal(table("Men\nage|qx", MEN) + table("Women\nage|qx", WOMEN))


def test_one_of_several_improvement_scales_is_chosen(tmp_path):
    def improved(scale, **labels):
        dates = {"improvement_base_year": 2019, "valuation_year": 2020}
        return read(table("age|qx", MEN), improvement_scale=scale, **dates, **labels)

    flat = np.ones(AGES.size)
    sides = table("|Best||Prudent|\nage|M|F|M|F", *(rate * flat for rate in (0.01, 0.02, 0.03, 0.04)))
    assert improved(sides, improvement_column="prudent", sex="female") == (MEN[10] * 0.96, "")
    sheets = workbook_file(tmp_path, Low=table("age|rate", 0.01 * flat), High=table("age|rate", 0.02 * flat))
    assert improved(sheets, improvement_column="High") == (MEN[10] * 0.98, "")
    with pytest.raises(InputError, match='"improvement_column"'):
        improved(sheets)
    assert improved(table("age|qx|trend", MEN, 0.01 * flat)) == (MEN[10] * 0.99, "")
    assert "per cent" in improved(table("age|rate", 0.3 * flat))[1]


@pytest.mark.parametrize(("label", "value"), [("sex", SEXES[FEMALE]), ("fractional_age", "uniform")])
def test_a_label_for_tables_beside_a_law_is_pointed_out(label, value):
    law = [["makeham_a", 0.001], ["makeham_b", 1e-5], ["makeham_c", 1.1]]
    with collect() as notes:
        read_mortality(read_basis(Grid([*law, [label, value]], "Basis"), basis().vocabulary))
    assert f'"{label}" (Basis row 4) has no effect' in notes.warnings[0]


def test_the_record_says_which_column_for_whom_and_in_what_unit():
    with collect() as notes:
        read_mortality(basis(mortality_table=table("age|qx ‰|qy ‰", 1000 * MEN, 1000 * WOMEN)))
    assert "column C as qx per 1,000, for women; by age, ages 70 to 100" in notes.sources[1]


@pytest.mark.parametrize(
    ("number", "message"),
    [(950, "mortality table is needed"), (2921, "single"), (2965, "single"), (352, "single")],
)
def test_published_tables_that_cannot_be_valued(number, message):
    pytest.importorskip("pymort")
    assert message in refusal(number)


def test_a_letter_that_is_also_in_another_column_s_header_is_pointed_out():
    rate, said = read(table("age|Table A|Table B", MEN, WOMEN), mortality_column="B")
    assert rate == MEN[10] and 'enter "Table B"' in said
    assert read(table("age|Table A|Table B", MEN, WOMEN), mortality_column="Table B") == (WOMEN[10], "")


@pytest.mark.parametrize(
    "title", ["Mortality improvement rates", "Scale AA improvement", "Population by age"]
)
def test_a_title_of_something_else_over_a_bare_column(title):
    assert "a mortality table is needed" in refusal(table(f"{title}\nage|rate", MEN))
