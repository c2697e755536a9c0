"""Copies the sheets of a workbook that XlsxWriter made into another, with their formats and names."""

import datetime as dt
from copy import deepcopy

from xlsolv.spreadsheet.xlsx.markup import Element, add, escape, namespace
from xlsolv.spreadsheet.xlsx.package import Package, links_part
from xlsolv.spreadsheet.xlsx.sheet_part import SheetPart
from xlsolv.spreadsheet.xlsx.styles import Styles
from xlsolv.spreadsheet.xlsx.values import Values
from xlsolv.spreadsheet.xlsx.workbook import Workbook

_FORMAT_PARTS = {"fontId": "fonts", "fillId": "fills", "borderId": "borders"}


def append_sheets(workbook: Workbook, values: Values, data: bytes, with_charts: bool = False) -> None:
    donor = Workbook(Package(data, "The added workbook", workbook.package.guard))
    _check_fit(workbook, donor, with_charts)
    donor_values = Values(donor)
    styles = _copy_styles(donor_values.styles, values.styles)
    rules = [_copy_rule_format(item, values.styles) for item in donor_values.styles.items("dxfs")]
    offset = len(workbook.sheets())
    for listed, (name, link) in zip(donor.root.find("{*}sheets"), donor.sheets().items(), strict=True):
        sheet = SheetPart(_in_dialect(donor.package.data(link.target), donor, workbook))
        _restyle(sheet, styles, rules)
        for cells in sheet.rows.values():
            for column, stored in cells.items():
                value, style = donor_values.decode(stored), styles[stored[0]]
                if stored[1] == "s" or isinstance(value, dt.date):  # these depend on their workbook
                    cells[column] = values.encode(value, style)
                else:
                    cells[column] = style, stored[1], stored[2]
        added = workbook.attach("worksheet", "worksheets/sheet{}.xml", sheet.to_bytes())
        if with_charts:
            _copy_linked(donor, link.target, workbook, added.target)
        elif links_part(link.target) in donor.package:
            hyperlinks = donor.package.data(links_part(link.target))
            workbook.package.put(links_part(added.target), _in_dialect(hyperlinks, donor, workbook))
        _list_sheet(workbook, name, added.id, listed.get("state"))
    for defined in donor.names():
        copy = add(workbook.section("definedNames"), "definedName", **defined.attrib)
        copy.text = defined.text
        if "localSheetId" in copy.attrib:
            copy.set("localSheetId", str(offset + int(copy.get("localSheetId"))))
    workbook.forget_titles()


def _copy_linked(donor: Workbook, source: str, workbook: Workbook, target: str) -> None:
    """A sheet's drawing, and its charts. Both programs number links from 1, so each keeps its id."""
    for link in donor.package.links(source):
        added = workbook.package.attach(
            target,
            f"{workbook.link_namespace}/{link.kind}",
            link.target.removesuffix(".xml").rstrip("0123456789") + "{}.xml",
            donor.package.type_of(link.target),
            _in_dialect(donor.package.data(link.target), donor, workbook),
        )
        assert added.id == link.id and not link.external, link
        _copy_linked(donor, link.target, workbook, added.target)


def _check_fit(workbook: Workbook, donor: Workbook, with_charts: bool) -> None:
    book, error = workbook.package.name, workbook.package.guard.error
    taken = {name.lower() for name in workbook.sheets()}
    for name, link in donor.sheets().items():
        if name.lower() in taken:
            raise error(f'{book} already has a sheet "{name}". Rename that sheet and try again.')
        is_plain = all(other.external for other in donor.package.links(link.target))
        if link.kind != "worksheet" or not (is_plain or with_charts):
            raise error(f'The sheet "{name}" has a chart, picture, comment or table. Add it without.')
    taken = {name.get("name", "").lower() for name in workbook.names() if "localSheetId" not in name.attrib}
    for name in donor.names():
        if "localSheetId" not in name.attrib and name.get("name").lower() in taken:
            raise error(
                f'{book} already has the name "{name.get("name")}". Rename it in Formulas, Name Manager.'
            )


def _in_dialect(data: bytes, donor: Workbook, workbook: Workbook) -> bytes:
    """A workbook saved as Strict Open XML has namespaces of its own."""
    data = data.replace(namespace(donor.root)[1:-1].encode(), namespace(workbook.root)[1:-1].encode())
    return data.replace(donor.link_namespace.encode(), workbook.link_namespace.encode())


def _copy_styles(source: Styles, target: Styles) -> list[int]:
    """What each of the source's styles is in the target."""
    indices = {
        key: [target.adopt(name, item) for item in source.items(name)] for key, name in _FORMAT_PARTS.items()
    }
    codes = source.codes()
    styles = []
    for item in map(deepcopy, source.items("cellXfs")):
        for key, moved in indices.items():
            item.set(key, str(moved[int(item.get(key, 0))]))
        if code := codes.get(int(item.get("numFmtId", 0))):
            item.set("numFmtId", str(target.number_format(code)))
        item.set("xfId", "0")
        styles.append(target.adopt("cellXfs", item))
    target.find_dates()
    return styles


def _copy_rule_format(item: Element, target: Styles) -> int:
    item = deepcopy(item)
    for number_format in item.iterfind("{*}numFmt"):
        number_format.set("numFmtId", str(target.number_format(number_format.get("formatCode"))))
    return target.adopt("dxfs", item)


def _restyle(sheet: SheetPart, styles: list[int], rules: list[int]) -> None:
    for attributes in sheet.row_attributes.values():
        if "s" in attributes:
            attributes["s"] = str(styles[int(attributes["s"])])
    for tag, key, moved in (("col", "style", styles), ("cfRule", "dxfId", rules)):
        for element in sheet.root.iterfind(f".//{{*}}{tag}[@{key}]"):
            element.set(key, str(moved[int(element.get(key))]))
    for view in sheet.root.iter("{*}sheetView"):  # two selected sheets would be edited as a group
        view.attrib.pop("tabSelected", None)
    for extras in sheet.extras.values():  # a spill becomes an array formula, which every version has
        extras.attributes.clear()


def _list_sheet(workbook: Workbook, name: str, link_id: str, state: str | None) -> None:
    sheets = workbook.section("sheets")
    sheet_id = max(int(sheet.get("sheetId", 0)) for sheet in sheets) + 1
    sheet = add(
        sheets, "sheet", name=escape(name), sheetId=str(sheet_id), **({"state": state} if state else {})
    )
    sheet.set(f"{{{workbook.link_namespace}}}id", link_id)
