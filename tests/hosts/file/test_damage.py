"""Whatever a file holds, it either works or raises an InputError that names it."""

import datetime as dt
import random
import re
import struct
import zipfile

import pytest

from tests.hosts.file.samples import SHEET, parts_of, rich_workbook, with_rows, written, zipped
from tests.hosts.file.test_stripping import linked_workbook
from xlsolv.core import limits
from xlsolv.core.errors import InputError
from xlsolv.hosts.file import FileBook
from xlsolv.spreadsheet.addresses import Area

pytestmark = pytest.mark.filterwarnings("ignore:Unknown worksheet reference")

COMPOUND = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + bytes(500)
DONOR = written(lambda workbook, sheet: (setattr(sheet, "name", "Added"), sheet.write(0, 0, "text")))
ODD_VALUES = [b"", b"-1", b"0", b"99999999999", b"1.5", b"x", b"A1:XFD1048576", b"A0", b"../..", b"rId1"]


def use(data):
    book = FileBook.from_bytes(data, "mine.xlsx")
    book.formulas()
    book.area("Amounts")
    for sheet in book.sheets():
        book.read(book.extent(sheet))
        book.write(Area(sheet, 0, 0, 2, 2), [[dt.date(2024, 1, 1), "text"], [1.0, None]])
        book.hide_rows(Area(sheet, 0, 0, 5, 5), True)
        book.freeze(Area(sheet, 0, 4))
        book.define("Amounts", Area(sheet, 0, 0))
    book.recalculate_on_open()
    book.strip_macros_and_links()
    book.add_sheets(DONOR)
    return book.to_bytes()


def is_refused(data):
    try:
        use(data)
    except InputError as error:
        assert re.search(r"mine\.xlsx|stray cells", str(error))
        return True
    return False


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (b"", "is empty"),
        (b"age,qx\n60,0.01\n", "is not a workbook"),
        (COMPOUND, "old .xls format"),
        (COMPOUND + "EncryptedPackage".encode("utf-16-le"), "is encrypted"),
        (rich_workbook()[:-100], "is damaged"),
        (zipped({"notes.txt": b"hello"}), "zip file, but not a workbook"),
        (zipped({"mimetype": b"application/vnd.oasis.opendocument.spreadsheet"}), "OpenDocument"),
        (with_rows("<row><c><v>1,5</v></c></row>"), "is damaged"),
        (with_rows('<row><c t="s"><v>-1</v></c></row>', ["<t>a</t>"]), "no shared string -1"),
        (with_rows('<row r="1"><c r="A2"><v>1</v></c></row>'), "is damaged"),
        (with_rows('<row><c><f t="shared" si="4"/></c></row>'), "shared formula of Data!A1 is missing"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_file_that_is_no_workbook_is_named_with_the_cause(data, message):
    with pytest.raises(InputError, match=f"^mine.xlsx .*{message}"):
        use(data)


def test_a_missing_file_and_a_folder(tmp_path):
    for path, message in ((tmp_path / "none.xlsx", "doesn't exist"), (tmp_path, "is not a file")):
        with pytest.raises(InputError, match=message):
            FileBook.open(path)


@pytest.mark.parametrize("limit", ["MAX_FILE_BYTES", "MAX_UNPACKED_BYTES"])
def test_sizes_are_refused_before_unpacking(limit, monkeypatch):
    data = rich_workbook()
    monkeypatch.setattr(limits, limit, 1000)
    monkeypatch.delattr(zipfile.ZipFile, "open")
    with pytest.raises(InputError, match="the limit is 1,000"):
        use(data)


def test_a_part_that_understates_its_size_is_not_unpacked_past_it():
    data = bytearray(zipped({"large.xml": bytes(5_000_000)}))
    struct.pack_into("<I", data, data.rindex(b"PK\x01\x02") + 24, 10)
    with pytest.raises(InputError, match="is damaged"):
        use(bytes(data))


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16"])
@pytest.mark.parametrize("part", [SHEET, "xl/workbook.xml", "xl/sharedStrings.xml", "_rels/.rels"])
def test_entities_are_refused(part, encoding):
    parts = parts_of(rich_workbook())
    body = parts[part].decode().partition("?>")[2]
    parts[part] = f'<!DOCTYPE a [<!ENTITY b "c">]>{body}'.encode(encoding)
    with pytest.raises(InputError, match="document type or entities"):
        use(zipped(parts))


def test_changed_bytes_of_the_zip_file():
    data, dice = zipped(parts_of(rich_workbook())), random.Random(1)
    directory = data.index(b"PK\x01\x02")
    refused = 0
    for _ in range(150):
        damaged = bytearray(data)
        damaged[dice.randrange(dice.choice([0, directory]), len(data))] = dice.randrange(256)
        refused += is_refused(bytes(damaged))
    assert refused > 50


def damaged_copy(parts, dice):
    """Without a part, an element or an attribute, with a part cut short, or with an odd value."""
    name = dice.choice([name for name in parts if re.search(r"sheet1|workbook|styles|Strings|^[\[_]", name)])
    pattern, replacement = dice.choice(
        [
            (rb"(?s).+", None),
            (rb"(?s)(?<=>)(?=<).{50}", b""),
            (rb"<[^<>]+/>", b""),
            (rb"(?s)<(\w+)[^<>/]*>(?=.*?(</\1>))", b"<other>"),
            (rb"(?s)<(?!work|style|sst|Types|Rel)(\w+)[ >].*?</\1>", b""),
            (rb' [\w:]+="[^"]*"', b""),
            *[(rb'(?<==")[^"]*|(?<=<v>)[^<]*', value) for value in ODD_VALUES],
        ]
    )
    if replacement is None:
        return {other: part for other, part in parts.items() if other != name}
    start, end = dice.choice([found.span() for found in re.finditer(pattern, parts[name])] or [(0, 0)])
    return {**parts, name: parts[name][:start] + replacement + parts[name][end:]}


@pytest.mark.parametrize("make", [rich_workbook, linked_workbook])
def test_damaged_parts(make):
    parts, dice = parts_of(make()), random.Random(2)
    assert not is_refused(zipped(parts))
    assert sum(is_refused(zipped(damaged_copy(parts, dice))) for _ in range(120)) > 20


def test_a_cell_with_two_values_is_refused():
    row = '<row r="1"><c r="A1" t="inlineStr"><is><t>279%</t></is><v>179%</v></c></row>'
    with pytest.raises(InputError, match="A1 has two values"):
        use(with_rows(row))
