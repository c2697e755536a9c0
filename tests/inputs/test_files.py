import csv
import io
import random
import zipfile

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.inputs.reading_support import FIXTURES, basis, text_file, workbook_file
from xlsolv import InputError
from xlsolv.core.limits import MAX_FILE_BYTES, MAX_ROWS
from xlsolv.inputs import columns as c
from xlsolv.inputs.cells import File
from xlsolv.inputs.curves import curve_in
from xlsolv.inputs.deaths import find_counts
from xlsolv.inputs.files import read_grid
from xlsolv.inputs.files.fields import TextSheet
from xlsolv.inputs.labels import Label
from xlsolv.inputs.mortality.sources import read_rates
from xlsolv.inputs.series import read_history
from xlsolv.inputs.spelling import number_readings
from xlsolv.inputs.tables import read_table
from xlsolv.spreadsheet.cells import CellError

FIELDS = st.text('ab1é," \n;', max_size=5)


@given(st.lists(st.lists(FIELDS, min_size=2, max_size=4), min_size=1, max_size=5), st.booleans())
def test_fields_are_those_that_the_csv_module_wrote(rows, quote_all):
    text = io.StringIO()
    quoting = csv.QUOTE_ALL if quote_all else csv.QUOTE_MINIMAL
    csv.writer(text, lineterminator="\n", quoting=quoting).writerows(rows)
    sheet = TextSheet(text.getvalue().encode(), ",", "Text")
    assert [sheet.row(index) for index in range(len(rows))] == rows
    contents, codes = sheet.column(2, np.arange(len(rows))).distinct()
    assert [contents[code] for code in codes] == [[*row, ""][2] for row in rows]


def quick_readings(texts):
    sheet = TextSheet("".join(f"{text};\n" for text in texts).encode(), ";", "Text")
    return np.broadcast_to(sheet.column(0, np.arange(len(texts))).plain_numbers(), (2, len(texts))).T


def test_the_quick_reading_of_numbers_is_the_careful_one():
    draw = random.Random(1)
    texts = ["".join(draw.choices("00123456789.,-", k=draw.randint(1, 8))) for _ in range(5000)]
    quick, careful = quick_readings(texts), np.array(list(map(number_readings, texts)))
    taken = ~np.isnan(quick).all(axis=1)
    assert taken.mean() > 0.5
    np.testing.assert_array_equal(quick[taken], careful[taken])


def test_long_decimals_round_as_float_does():
    draw = random.Random(2)
    digits = ["".join(draw.choices("0123456789", k=draw.randint(14, 24))) for _ in range(30_000)]
    texts = [f"{text[:cut]}.{text[cut:]}" for text in digits if (cut := draw.randint(1, 13))]
    texts += [
        "9007199254740993.0",
        "4503599627370496.5",
        "4503599627370497.5",
        "-2251799813685248.25",
    ]  # ties
    assert quick_readings(texts)[:, 0].tolist() == list(map(float, texts))


def test_columns_set_in_spaces():
    rows = read_grid(File(FIXTURES / "deaths.txt")).rows
    assert [row[:5] for row in rows[2:6:3]] == [
        ["Year", "Age", "Female", "Male", "Total"],
        ["2000", "110+", "9.00", "2.00", "11.00"],
    ]


def test_one_column_with_decimal_commas_is_one_column(tmp_path):
    assert read_grid(text_file(tmp_path, "return\n1,5\n2,25\n")).rows == [["return"], ["1,5"], ["2,25"]]
    assert read_grid(text_file(tmp_path, "0,015\n-0,2\n")).shape == (2, 1)
    assert read_grid(text_file(tmp_path, "1,5\n2,25\n")).shape == (2, 2)


def rezipped(file, change):
    with zipfile.ZipFile(file.path) as book:
        parts = {name: book.read(name) for name in book.namelist()}
    with zipfile.ZipFile(file.path, "w", zipfile.ZIP_DEFLATED) as book:
        for name, data in parts.items():
            book.writestr(name, change(name, data))
    return file


def test_an_error_cell_is_not_taken_for_an_empty_one(tmp_path):
    def spoil(_name, data):
        return data.replace(b'<c r="B2"><v>5</v>', b'<c r="B2" t="e"><f>NA()</f><v>#N/A</v>')

    file = rezipped(workbook_file(tmp_path, Data=[["a", "b"], [1, 5]]), spoil)
    assert read_grid(file).rows[1] == [1, CellError("#N/A")]


def test_the_extension_is_not_trusted(tmp_path):
    assert read_grid(workbook_file(tmp_path, "book.csv", Data=[[1, 2]])).rows == [[1, 2]]
    assert read_grid(text_file(tmp_path, "a\tb\n", name="export.xls")).rows == [["a", "b"]]


@pytest.mark.parametrize(
    ("contents", "message"),
    [
        (b"", "is empty"),
        (b"%PDF-1.7", "neither a text file nor a workbook"),
        (bytes(range(256)), "neither a text file nor a workbook"),
        (b"PK\x03\x04 and no more", "is damaged"),
        (b"\xd0\xcf\x11\xe0" + bytes(600), "is damaged"),
        (b"<html><table></table></html>", "XML or HTML"),
        (b'a,b\n1,"2\n3,4\n', "row 2: a quotation mark opens a field"),
        (b"1\n" * (MAX_ROWS + 1), "past the limit of 5,000,000 rows"),
        (b"1," * 20_000, "columns, and the limit is 16,384"),
    ],
    ids=range(9),
)
def test_a_bad_file_gets_one_message(tmp_path, contents, message):
    (tmp_path / "bad.csv").write_bytes(contents)
    with pytest.raises(InputError, match=f"bad.csv.*{message}"):
        read_grid(File(tmp_path / "bad.csv"))


def test_what_is_no_file(tmp_path):
    with pytest.raises(InputError, match="doesn't exist"):
        read_grid(File(tmp_path / "absent.csv"))
    with pytest.raises(InputError, match="is a folder"):
        read_grid(File(tmp_path))


def test_too_large_a_file_is_refused_unread(tmp_path):
    with (tmp_path / "large.csv").open("wb") as file:
        file.truncate(MAX_FILE_BYTES + 1)
    with pytest.raises(InputError, match="the limit is 1,024 MB"):
        read_grid(File(tmp_path / "large.csv"))


def test_too_large_a_workbook_is_refused_unpacked(tmp_path, monkeypatch):
    monkeypatch.setattr("xlsolv.inputs.files.workbook.MAX_UNPACKED_BYTES", 1000)
    with pytest.raises(InputError, match="MB unpacked"):
        read_grid(workbook_file(tmp_path, Data=[[1]]))


def test_a_stray_cell_in_the_far_corner_is_refused_before_the_sheet_is_laid_out(tmp_path):
    def move(_name, data):
        return data.replace(b'<row r="2"', b'<row r="1048576"').replace(b'r="A2"', b'r="XFD1048576"')

    with pytest.raises(InputError, match="spans 17,179,869,184 cells"):
        read_grid(rezipped(workbook_file(tmp_path, Data=[[1], [2]]), move))


def test_an_ods_file_is_read_unless_its_repeats_are_too_many(tmp_path):
    def repeated(rows, columns):
        cell = f'<table:table-cell table:number-columns-repeated="{columns}" office:value-type="float" '
        row = (
            f'<table:table-row table:number-rows-repeated="{rows}">{cell}office:value="1"/></table:table-row>'
        )
        with zipfile.ZipFile(tmp_path / "book.ods", "w") as book:
            book.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
            book.writestr("META-INF/manifest.xml", "<manifest/>")
            book.writestr(
                "content.xml", f'<content><table:table table:name="A">{row}</table:table></content>'
            )
        return read_grid(File(tmp_path / "book.ods"))

    assert repeated(2, 2).rows == [[1, 1], [1, 1]]
    with pytest.raises(InputError, match="spans 90,000,000 cells"):
        repeated(1_000_000, 90)


def test_no_entity_is_expanded(tmp_path):
    text = (FIXTURES / "select.xml").read_text(encoding="utf-8-sig")
    text = text.replace("<XTbML>", '<!DOCTYPE XTbML [<!ENTITY q "0.001">]><XTbML>').replace(
        ">0.001<", ">&q;<"
    )
    with pytest.raises(InputError, match="DOCTYPE"):
        read_rates(text_file(tmp_path, text, name="table.xml"), basis(), "")


def policies(file):
    columns = (c.ID, c.ENTRY_AGE, c.TERM, c.ELAPSED, c.SUM_INSURED, c.PREMIUM, c.COUNT)
    return read_table(file, columns, basis(valuation_date="2025-12-31")).values.values()


def pensioners(file):
    return read_table(file, (c.AGE, c.PENSION, c.BIRTH_YEAR), basis(valuation_year=2020)).values.values()


def mortality(file):
    tables = read_rates(file, basis(mortality_column="1. Ordnung"), "").values()
    rates = [table.values[~np.isnan(table.values)] for table in tables]
    assert all(((q >= 0) & (q <= 1)).all() for q in rates)
    return rates


def deaths(file):
    counts = find_counts(file, basis())
    return [] if counts is None else [counts.values(list(counts.rows().values()), "deaths", basis())]


READERS = {
    "deaths.txt": deaths,
    "policies.csv": policies,
    "pensioners.csv": pensioners,
    "plain.csv": mortality,
    "side_by_side.csv": mortality,
    "select.xml": mortality,
    "select_export.csv": mortality,
    "curve.csv": lambda file: [curve_in(file, basis())[0].spot_rates],
    "history.csv": lambda file: [read_history(file, basis(), Label("index", "Index")).values],
}
SPLINTERS = [
    b"",
    b"\n",
    b'"',
    b",",
    b";",
    b"\0",
    b"\xff",
    b"-",
    b"e999",
    b"<",
    b" ",
    b"9" * 30,
    b"Total",
    b".",
]


def damaged(data, draw):
    for _ in range(draw.randint(1, 3)):
        start = draw.randrange(len(data) + 1)
        end = start + draw.choice([0, 1, 1, 3, 20, len(data)])
        data = (
            data[:start] + draw.choice([*SPLINTERS, data[draw.randrange(len(data) + 1) :][:30]]) + data[end:]
        )
    return data


def assert_numbers_or_a_refusal(read, file):
    try:
        assert all(np.isfinite(values).all() for values in read(file))
    except InputError as error:
        assert len(str(error)) > 20


@pytest.mark.parametrize("name", READERS)
def test_a_damaged_file_gives_numbers_or_a_refusal(tmp_path, name):
    data, draw, file = (FIXTURES / name).read_bytes(), random.Random(name), File(tmp_path / name)
    assert list(READERS[name](File(FIXTURES / name)))
    for _ in range(80):
        file.path.write_bytes(damaged(data, draw))
        assert_numbers_or_a_refusal(READERS[name], file)


def test_a_damaged_workbook_gives_numbers_or_a_refusal(tmp_path):
    draw = random.Random(3)
    file = workbook_file(tmp_path, Data=[["age", "pension"], [70, 100], [80, 250]])
    sound = file.path.read_bytes()
    for _ in range(40):
        file.path.write_bytes(damaged(sound, draw))
        assert_numbers_or_a_refusal(pensioners, file)
        file.path.write_bytes(sound)
        rezipped(file, lambda _, data: damaged(data, draw) if draw.random() < 0.2 else data)
        assert_numbers_or_a_refusal(pensioners, file)


def test_a_damaged_xls_file_gives_numbers_or_a_refusal(tmp_path):
    draw, file = random.Random(4), File(tmp_path / "generations.xls")
    for _ in range(100):
        data = bytearray((FIXTURES / "generations.xls").read_bytes())
        for _ in range(5):
            data[draw.randrange(len(data))] = draw.randrange(256)
        file.path.write_bytes(data)
        assert_numbers_or_a_refusal(mortality, file)
