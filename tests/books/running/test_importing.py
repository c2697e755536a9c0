import datetime as dt
import hashlib

import pytest

from tests.books.editing import copy_of, input_cell, named, stored, values
from tests.inputs.reading_support import FIXTURES, text_file, workbook_file
from tests.support import public_file
from xlsolv import InputError
from xlsolv.books.cells.imports import recorded
from xlsolv.books.cells.input_cells import read_inputs
from xlsolv.books.running.importing import import_file
from xlsolv.books.running.settings import apply_settings
from xlsolv.core.notes import collect
from xlsolv.hosts.file import FileBook
from xlsolv.inputs.curves import read_curve
from xlsolv.inputs.mortality import read_mortality
from xlsolv.inputs.tables import read_table
from xlsolv.templates.catalogue import template_of


@pytest.fixture
def imported(tmp_path, xlsolv_cli):
    """Imports into a fresh workbook, and gives its path and what the command printed."""

    def run(template, file, *options):
        path = copy_of(template, tmp_path)
        status, out, error = xlsolv_cli("import", path, getattr(file, "path", file), *options)
        assert status == 0, error
        return path, out

    return run


def inputs_of(path):
    book = FileBook.open(path)
    return read_inputs(book, template_of(book))


def records(path):
    book = FileBook.open(path)
    table, inputs = template_of(book).tables[0], inputs_of(path)
    return read_table(inputs.tables[table.name], table.columns, inputs.basis)


def columns_of(path, name):
    return {title: cells for title, *cells in zip(*values(stored(path), name), strict=True) if title}


def test_text_stays_text_and_nothing_is_lost(tmp_path, imported):
    text = (
        "Extrait\nid;Durée restante (mois);PM;code;taux;nom\n"
        "=1+1;24;1 000,5;007;0,5;Zoé\n00123;120;2000;12;1;\nTotal;;3 000,5;;;\n"
    )
    path, out = imported("orsa", text_file(tmp_path, text, "cp1252"))
    assert columns_of(path, "Contracts") == {
        "term": [2, 10],
        "reserve": [1000.5, 2000],
        "id": ["=1+1", "00123"],
        "Durée restante (mois) (original)": [24, 120],
        "code": ["007", "12"],
        "taux": [0.5, 1],
        "nom": ["Zoé", None],
    }
    assert {cell.data_type for row in named(stored(path), "Contracts")[:3] for cell in row} <= {"s", "n"}
    assert "Imported 2 rows from extract.csv into Contracts." in out
    assert "row 5: left out as a total" in out
    assert "cp1252" in out
    assert records(path).numbers("term").tolist() == [2, 10]


def test_settings_for_the_file_are_used_and_assumptions_are_kept(tmp_path, imported):
    rows = [["Born", "Amount", "pension", "sex"], [dt.date(1950, 12, 31), 100, "old", "?"]]
    settings = ("column_map=pension=Amount; sex=none", "valuation_date=2025-12-31", "sheet=B")
    file = workbook_file(tmp_path, A=rows, B=rows)
    path, out = imported("allocation", file, *(word for setting in settings for word in ("--set", setting)))
    table, basis = records(path), inputs_of(path).basis
    assert (table.numbers("age")[0], table.numbers("pension")[0], table.has("sex")) == (75, 100, False)
    assert columns_of(path, "Pensioners")["pension (original)"] == ["old"]
    assert input_cell(stored(path), "valuation_date").value == "2025-12-31"
    assert not basis.has("column_map")
    assert '"age" is worked out, once, from "Born" and valuation_date' in out


def test_a_mortality_table_is_recognised_and_keeps_its_source(imported):
    path, _ = imported("allocation", FIXTURES / "side_by_side.csv", "--set", "mortality_column=1. Ordnung")
    with collect() as notes:
        mortality = read_mortality(inputs_of(path).basis)
    assert (mortality.male.q.tolist(), mortality.female.q.tolist()) == ([0.013, 0.026, 1], [0.0065, 0.013, 1])
    assert "Tafel X Frauen" in notes.sources[1]
    assert "from the file side_by_side.csv" in notes.sources[1]


def test_a_curve_is_recognised_and_keeps_its_source(imported):
    path, _ = imported("orsa", FIXTURES / "curve.csv")
    with collect() as notes:
        assert read_curve(inputs_of(path).basis).spot_rates.tolist() == [-0.004, 0.011, 0.0215, 0.03]
    assert notes.sources == [
        'Curve: curve.csv, from the file curve.csv, "rate" as annual spot rates in decimals; to 10 years'
    ]


@pytest.mark.parametrize("term", ["remaining_term", "terme"])
def test_a_doubt_that_the_import_settled_does_not_return(tmp_path, imported, term):
    file = text_file(tmp_path, f"{term},duration,reserve,lapse flag\n15,5,1000,0\n")
    path, out = imported("orsa", file, "--set", "column_map=lapse_rate=none")
    assert 'not in the file: "count"' in out
    with collect() as notes:
        assert records(path).numbers("term").tolist() == [15]
    assert not notes.warnings


def test_a_run_uses_the_settings_that_pick_a_table_once(tmp_path):
    book = FileBook.open(copy_of("portfolio", tmp_path))
    table = ("mortality_table", str(FIXTURES / "side_by_side.csv"))
    settings = [table, ("mortality_column", "1. Ordnung"), ("makeham_a", "0.01")]
    with collect() as notes:
        apply_settings(book, template_of(book), settings, import_file)
    assert read_mortality(read_inputs(book, template_of(book)).basis).male.q.tolist() == [0.013, 0.026, 1]
    assert 'the table on Mortality replaces "makeham_a"' in notes.warnings[0]


def test_any_other_tables_numbers_follow_the_same_rules(tmp_path):
    book = FileBook.open(copy_of("orsa", tmp_path))
    import_file(
        book,
        template_of(book),
        text_file(tmp_path, "year;amount\n1;12.500\n2;1.250.000\n").path,
        "Contributions",
    )
    assert read_inputs(book, template_of(book)).basis.table("contributions").rows[1:] == [
        [1, 12500],
        [2, 1250000],
    ]
    with pytest.raises(InputError, match="row 2 has more fields"):
        import_file(book, template_of(book), text_file(tmp_path, "year,lapse_rate\n1,0,02\n").path, "Lapses")


def test_any_other_table_goes_where_it_is_sent(tmp_path, imported):
    path, _ = imported("orsa", text_file(tmp_path, "year;lapse_rate\n1;0,05\n"), "--into", "lapses")
    assert columns_of(path, "Lapses") == {"year": [1], "lapse_rate": [0.05]}


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("age,pension\n70,abc\n", (), 'extract.csv row 2: "pension" is "abc"'),
        ("age,amount due\n70,1200\n71,900\n", (), 'has no column "pension"'),
        ("age,qx\n70,2\n71,3\n", (), "qx is 2"),
        ("age,pension\n70,1\n", ("--into", "Results"), "Choose from Pensioners"),
        ("age,pension\n70,1\n", ("--set", "shet=A"), 'Did you mean "sheet"?'),
    ],
)
def test_a_bad_file_leaves_the_workbook_as_it_was(tmp_path, xlsolv_cli, text, options, message):
    path = copy_of("allocation", tmp_path)
    before = path.read_bytes()
    status, _, error = xlsolv_cli("import", path, text_file(tmp_path, text).path, *options)
    assert (status, path.read_bytes()) == (2, before)
    assert message in error


def test_simbels_pensioners_import_with_tgf05(imported, xlsolv_cli):
    path, out = imported(
        "allocation", public_file("policies/simbel_annuities.csv"), "--set", "valuation_year=2020"
    )
    assert "The age was used" in out
    assert xlsolv_cli("import", path, public_file("mortality/TGF05_lx.csv"))[0] == 0
    assert "TGF05_lx.csv" in str(values(stored(path), "Mortality")[1])
    assert records(path).numbers("birth_year")[0] == 1938
    assert input_cell(stored(path), "valuation_date").value is None


def test_published_tables_are_searched(xlsolv_cli):
    pytest.importorskip("pymort")
    for words, line in (
        (["TGF05"], "1577  TG05F"),
        (["am92"], "2360  AM92"),
        (["TH", "00-02"], "1580  TH 00-02"),
    ):
        status, out, _ = xlsolv_cli("tables", *words)
        assert (status, line in out) == (0, True)
    assert xlsolv_cli("tables", "xyzzy")[0] == 2


def test_the_files_timing_beats_the_examples_but_not_the_users(tmp_path, imported):
    file = text_file(tmp_path, "age;rente;echu;freq_rente\n70;100;FALSE;12\n75;200;FALSE;12\n")
    path, out = imported("allocation", file)
    basis = inputs_of(path).basis
    assert (basis.option("payment_timing"), basis.number("frequency")) == ("advance", 12)
    assert "payment_timing = advance, by the file" in out
    assert "Still the example's: Mortality." in out
    path, _ = imported("allocation", file, "--set", "payment_timing=arrears")
    assert inputs_of(path).basis.option("payment_timing") == "arrears"


def test_the_examples_date_gives_nobody_an_age(tmp_path, xlsolv_cli):
    file = text_file(tmp_path, "dob,pension\n1950-06-30,100\n")
    status, _, error = xlsolv_cli("import", copy_of("allocation", tmp_path), file.path)
    assert (status, '"valuation_date"' in error) == (2, True)


def test_the_record_keeps_how_each_column_was_understood(tmp_path, imported):
    file = text_file(tmp_path, "age,Monthly,code,name\n70,10,A,Li\n75,20,B,Ng\nTotal,30,,\n")
    path, out = imported("allocation", file, "--set", "column_map=pension=Monthly*12; sex=code(A=M, B=F)")
    assert columns_of(path, "Pensioners")["sex"] == ["male", "female"]
    assert "Imported 2 rows from extract.csv into Pensioners.\nRows left out: 1." in out
    facts = {fact: value for _, fact, value in recorded(FileBook.open(path))}
    assert facts["File's fingerprint"] == hashlib.sha256(file.path.read_bytes()).hexdigest()[:32]
    assert (facts["File"], facts["Rows read"], facts["Rows left out"]) == ("extract.csv", 2, 1)
    text = " ".join(str(row[2]) for row in recorded(FileBook.open(path)))
    for said in (
        '"Monthly", times 12',
        "with A as M, B as F",
        'not read: "name"',
        "row 4: left out as a total",
    ):
        assert said in text


def test_a_run_passes_on_the_doubts_of_a_file_that_it_imports(tmp_path):
    book = FileBook.open(copy_of("portfolio", tmp_path))
    file = text_file(tmp_path, "age,1950,1951\n60,0.1,0.2\n61,1,1\n")
    with collect() as notes:
        apply_settings(book, template_of(book), [("mortality_table", str(file.path))], import_file)
    assert '"mortality_layout"' in notes.warnings[0]
