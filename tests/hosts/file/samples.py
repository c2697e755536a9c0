"""Workbooks to test on, and the rules of the file format that Excel enforces."""

import io
import posixpath
import re
import zipfile

import openpyxl
import xlsxwriter
from lxml import etree

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
SHEET = "xl/worksheets/sheet1.xml"
SEQUENCES = {  # ECMA-376 part 1, sml.xsd
    "workbook": "fileVersion fileSharing workbookPr workbookProtection bookViews sheets functionGroups "
    "externalReferences definedNames calcPr oleSize customWorkbookViews pivotCaches extLst",
    "styleSheet": "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors "
    "extLst",
    "c": "f v is",
}


def written(fill, **options):
    """The bytes of a workbook that `fill(workbook, first sheet)` writes."""
    buffer = io.BytesIO()
    with xlsxwriter.Workbook(buffer, {"in_memory": True, **options}) as workbook:
        fill(workbook, workbook.add_worksheet("Data"))
    return buffer.getvalue()


def parts_of(data):
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def zipped(parts):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, data in parts.items():
            archive.writestr(zipfile.ZipInfo(name), data, zipfile.ZIP_DEFLATED)
    return buffer.getvalue()


def insert(parts, name, before, text):
    assert before.encode() in parts[name]
    parts[name] = parts[name].replace(before.encode(), (text + before).encode(), 1)


def add_part(parts, name, content, content_type, id, link_type, source="xl/_rels/workbook.xml.rels"):
    parts[name] = content.encode()
    insert(
        parts,
        "[Content_Types].xml",
        "</Types>",
        f'<Override PartName="/{name}" ContentType="{content_type}"/>',
    )
    insert(
        parts, source, "</Relationships>", f'<Relationship Id="{id}" Type="{link_type}" Target="/{name}"/>'
    )


def with_rows(rows, strings=(), chain=False):
    """A workbook whose sheet "Data" holds this XML, as Excel or another program might write it."""
    parts = parts_of(written(lambda workbook, sheet: None))
    parts[SHEET] = f'<worksheet xmlns="{MAIN}"><sheetData>{rows}</sheetData></worksheet>'.encode()
    kind = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"
    table = f'<sst xmlns="{MAIN}">{"".join(f"<si>{item}</si>" for item in strings)}</sst>'
    add_part(parts, "xl/strings.xml", table, kind.format("sharedStrings"), "s", f"{LINKS}/sharedStrings")
    if chain:
        listing = f'<calcChain xmlns="{MAIN}"><c r="B1" i="1"/></calcChain>'
        add_part(parts, "xl/calcChain.xml", listing, kind.format("calcChain"), "c", f"{LINKS}/calcChain")
    return zipped(parts)


def _fill_rich(workbook, sheet):
    money = workbook.add_format({"num_format": "#,##0.00", "bold": True})
    sheet.write_column("A1", [1.5, 2.5, 3.5], money)
    sheet.write_row("B1", ["text", True])
    sheet.write("D1", 45351, workbook.add_format({"num_format": "d mmm yyyy"}))
    sheet.write_formula("B2", "=SUM(A1:A3)", money, 7.5)
    sheet.write_dynamic_array_formula("E1:E3", "=A1:A3*2", None, 3)
    sheet.data_validation("F1", {"validate": "list", "source": ["a", "b"]})
    sheet.conditional_format("A1:A3", {"type": "cell", "criteria": ">", "value": 2, "format": money})
    sheet.conditional_format("E1:E3", {"type": "data_bar", "data_bar_2010": True})
    sheet.add_sparkline("G1", {"range": "Data!A1:A3"})
    sheet.insert_textbox("H2", "A text box")
    sheet.write_comment("A1", "A comment")
    chart = workbook.add_chart({"type": "line"})
    chart.add_series({"values": "=Data!$A$1:$A$3"})
    sheet.insert_chart("H10", chart)
    workbook.add_worksheet("Mine").write_formula("A1", "=Data!B2*2", None, 15)
    workbook.define_name("Amounts", "=Data!$A$1:$A$3")


def rich_workbook():
    """With much that openpyxl would lose."""
    return written(_fill_rich)


def assert_sound(data):
    """Every part has a type and a link, every link and index leads somewhere, and elements are in order."""
    parts = parts_of(data)
    trees = {name: etree.fromstring(part) for name, part in parts.items() if name.endswith((".xml", ".rels"))}
    types = trees["[Content_Types].xml"]
    overrides = [element.get("PartName")[1:] for element in types.iter("{*}Override")]
    defaults = {element.get("Extension") for element in types.iter("{*}Default")} - {"xml"}
    assert len(set(overrides)) == len(overrides) and set(overrides) <= set(parts)
    linked = set()
    for name in parts:
        if name.endswith(".rels"):
            linked |= _targets(name, trees)
    for name in set(parts) - {"[Content_Types].xml"}:
        assert name in overrides or name.rpartition(".")[2] in defaults, name
    assert linked == {name for name in parts if not name.endswith((".rels", "].xml"))}
    for root in trees.values():
        _assert_in_order(root)
    _assert_indices(trees)
    openpyxl.load_workbook(io.BytesIO(data))


def _targets(name, trees):
    folder = posixpath.dirname(posixpath.dirname(name))
    ids = [link.get("Id") for link in trees[name]]
    assert len(set(ids)) == len(ids)
    source = trees.get(posixpath.join(folder, posixpath.basename(name).removesuffix(".rels")))
    if source is not None:
        assert set(source.xpath("//@r:id", namespaces={"r": LINKS})) <= set(ids)
    inner = [link.get("Target") for link in trees[name] if link.get("TargetMode") != "External"]
    return {posixpath.normpath(posixpath.join("/", folder, target))[1:] for target in inner}


def _assert_in_order(root):
    for tag, sequence in SEQUENCES.items():
        for element in root.iter(f"{{{MAIN}}}{tag}"):
            names = [etree.QName(child).localname for child in element.iterchildren(f"{{{MAIN}}}*")]
            assert names == [name for name in sequence.split() if name in names]
    for sheet_data in root.iter("{*}sheetData"):
        addresses = [re.fullmatch(r"([A-Z]+)(\d+)", cell.get("r")) for cell in sheet_data.iter("{*}c")]
        places = [(int(address[2]), len(address[1]), address[1]) for address in addresses]
        assert places == sorted(set(places))


def _assert_indices(trees):
    styles, workbook = trees["xl/styles.xml"], trees["xl/workbook.xml"]
    sizes = {etree.QName(section).localname: len(section) for section in styles}
    assert all(int(section.get("count", len(section))) == len(section) for section in styles)
    for key, section in (("fontId", "fonts"), ("fillId", "fills"), ("borderId", "borders")):
        assert all(int(index) < sizes[section] for index in styles.xpath(f"//@{key}"))
    sheets = [root for root in trees.values() if root.tag.endswith("}worksheet")]
    for root in sheets:
        assert all(int(index) < sizes["cellXfs"] for index in root.xpath("//@s | //@style"))
        assert all(int(index) < sizes["dxfs"] for index in root.xpath("//@dxfId"))
    assert sum(view in ("1", "true") for root in sheets for view in root.xpath("//@tabSelected")) <= 1
    ids = workbook.xpath("//@sheetId")
    assert len(set(ids)) == len(ids)
    assert all(int(index) < len(ids) for index in workbook.xpath("//@localSheetId | //@activeTab"))
    assert all(len(listing) for listing in workbook.iter("{*}externalReferences"))
