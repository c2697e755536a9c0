"""Edits a workbook's XML with no code of the product's, and keeps every stored value."""

import re
import zipfile
from copy import deepcopy
from functools import cache

from lxml import etree
from openpyxl.utils.cell import column_index_from_string, coordinate_from_string, range_boundaries

from tests.books.editing import parts

MAIN = "http://schemas.openxmlformats.org/spreadsheetml/2006/main"
LINKS = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
_DRAWING = "http://schemas.openxmlformats.org/drawingml/2006"
_AFTER_CELLS = ["sheetData", "mergeCells", "conditionalFormatting"]


def xml(text, namespace=MAIN):
    return etree.fromstring(f'<x xmlns="{namespace}" xmlns:r="{LINKS}" xmlns:a="{_DRAWING}/main">{text}</x>')[
        0
    ]


def position(address):
    letters, row = coordinate_from_string(address)
    return row, column_index_from_string(letters)


class Raw:
    def __init__(self, path):
        self.parts, self.trees = parts(path), {}
        self.tree = cache(lambda part: self.trees.setdefault(part, etree.fromstring(self.parts[part])))
        self.book, self.styles = self.tree("xl/workbook.xml"), self.tree("xl/styles.xml")
        links = {link.get("Id"): link.get("Target") for link in self.tree("xl/_rels/workbook.xml.rels")}
        self.files = {
            s.get("name"): "xl/" + links[s.get(f"{{{LINKS}}}id")] for s in self.book.find("{*}sheets")
        }

    def save(self, path):
        with zipfile.ZipFile(path, "w") as package:
            for part, data in self.parts.items():
                package.writestr(part, etree.tostring(self.trees[part]) if part in self.trees else data)
        return path

    def sheet(self, name):
        return self.tree(self.files[name])

    def name(self, name):
        return self.book.find(f".//{{*}}definedName[@name='{name}']")

    def area(self, name):
        """Its sheet, then its first column, first row, last column and last row."""
        sheet, address = self.name(name).text.rsplit("!", 1)
        return sheet.strip("'"), *range_boundaries(address.replace("$", ""))

    def row(self, sheet, number):
        data = self.sheet(sheet).find("{*}sheetData")
        if data.find(f"{{*}}row[@r='{number}']") is None:
            data.insert(sum(int(row.get("r")) < number for row in data), xml(f'<row r="{number}"/>'))
        return data.find(f"{{*}}row[@r='{number}']")

    def cell(self, sheet, address):
        row = self.row(sheet, position(address)[0])
        if row.find(f"{{*}}c[@r='{address}']") is None:
            row.insert(sum(position(c.get("r")) < position(address) for c in row), xml(f'<c r="{address}"/>'))
        return row.find(f"{{*}}c[@r='{address}']")

    def column(self, sheet, number):
        """The settings of that column alone."""
        spans = self.sheet(sheet).find("{*}cols")
        span = next(s for s in spans if int(s.get("min")) <= number <= int(s.get("max")))
        for one in range(int(span.get("min")), int(span.get("max")) + 1):
            span.addprevious(single := deepcopy(span))
            single.attrib.update({"min": str(one), "max": str(one)})
        spans.remove(span)
        return spans.find(f"*[@min='{number}']")

    def put(self, sheet, address, value):
        cell = self.cell(sheet, address)
        cell[:] = [xml(f"<is><t>{value}</t></is>" if isinstance(value, str) else f"<v>{value}</v>")]
        cell.set("t", "inlineStr" if isinstance(value, str) else "n")

    def add_style(self, section, item):
        items = self.styles.find("{*}" + section)
        items.append(item)
        items.set("count", str(len(items)))
        return str(len(items) - 1)

    def restyle(self, sheet, address, font=None, fill=None, number_format=None):
        cell = self.cell(sheet, address)
        style = deepcopy(self.styles.find("{*}cellXfs")[int(cell.get("s", 0))])
        if font:
            style.set("fontId", self.add_style("fonts", xml(f"<font>{font}</font>")))
        if fill:
            solid = f'<fill><patternFill patternType="solid"><fgColor {fill}/></patternFill></fill>'
            style.set("fillId", self.add_style("fills", xml(solid)))
        if number_format:
            style.set("numFmtId", str(300 + len(self.styles.find("{*}numFmts"))))
            self.add_style("numFmts", code := xml(f'<numFmt numFmtId="{style.get("numFmtId")}"/>'))
            code.set("formatCode", number_format)
        cell.set("s", self.add_style("cellXfs", style))

    def add(self, sheet, text):
        """A part of the sheet that follows its cells."""
        root, element = self.sheet(sheet), xml(text)
        earlier = _AFTER_CELLS[: _AFTER_CELLS.index(etree.QName(element).localname) + 1]
        [part for part in root if etree.QName(part).localname in earlier][-1].addnext(element)

    def drawing(self, sheet):
        """Its drawing, and the part of each chart in it; or None."""
        links = self.files[sheet].replace("worksheets/", "worksheets/_rels/") + ".rels"
        if links not in self.parts:
            return None
        part = self.tree(links)[0].get("Target").replace("..", "xl")
        charts = self.tree(part.replace("drawings/", "drawings/_rels/") + ".rels")
        return self.tree(part), {link.get("Id"): link.get("Target").replace("..", "xl") for link in charts}

    def charts(self):
        """Each one's sheet, anchor and content."""
        return [
            (sheet, anchor, self.tree(found[1][anchor.find(".//{*}chart").get(f"{{{LINKS}}}id")]))
            for sheet in self.files
            if (found := self.drawing(sheet))
            for anchor in found[0]
            if anchor.find(".//{*}chart") is not None
        ]

    def add_shape(self, sheet, address, words):
        row, column = position(address)
        corners = "".join(
            f"<{end}><col>{column - 1 + step}</col><colOff>0</colOff><row>{row - 1 + step}</row>"
            f"<rowOff>0</rowOff></{end}>"
            for step, end in enumerate(("from", "to"))
        )
        shape = (
            '<sp><nvSpPr><cNvPr id="99" name="Box"/><cNvSpPr txBox="1"/></nvSpPr><spPr>'
            '<a:prstGeom prst="rect"/><a:solidFill><a:srgbClr val="FFFFFF"/></a:solidFill></spPr>'
            f"<txBody><a:bodyPr/><a:p><a:r><a:t>{words}</a:t></a:r></a:p></txBody></sp><clientData/>"
        )
        anchor = xml(f"<twoCellAnchor>{corners}{shape}</twoCellAnchor>", f"{_DRAWING}/spreadsheetDrawing")
        self.drawing(sheet)[0].append(anchor)

    def rename(self, old, new):
        """As a spreadsheet does: formulas, names and charts follow."""
        self.book.find(f".//{{*}}sheet[@name='{old}']").set("name", new)
        self.files[new] = self.files.pop(old)
        for part in [
            *self.files.values(),
            "xl/workbook.xml",
            *(p for p in self.parts if "charts/chart" in p),
        ]:
            for text in self.tree(part).iter("{*}f", "{*}definedName"):
                text.text = re.sub(rf"(?<!\w)('?){old}\1!", "'" + new.replace("'", "''") + "'!", text.text)
