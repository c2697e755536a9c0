"""A worksheet's XML, with its cells taken out into plain containers and put back.

A million cells as XML elements would take a gigabyte.
"""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
from xml.sax.saxutils import escape as escape_xml
from xml.sax.saxutils import quoteattr

from lxml import etree

from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.calculation.tokens import SHEET_COLUMNS, SHEET_ROWS, column_index
from xlsolv.spreadsheet.xlsx.markup import (
    SAFE,
    Element,
    escape,
    namespace,
    refuse_doctype,
    serialise,
    string_of,
)
from xlsolv.spreadsheet.xlsx.plain_rows import attributes_of, take_plain_rows
from xlsolv.spreadsheet.xlsx.values import Stored

Position = tuple[int, int]


@dataclass(slots=True)
class FormulaElement:
    text: str
    attributes: dict[str, str]


@dataclass(slots=True)
class Extras:
    """What few cells have: the marks of a spill or a rich value, and inline text with formats."""

    attributes: dict[str, str] = field(default_factory=dict)
    rich_text: str = ""


class SheetPart:
    def __init__(self, data: bytes) -> None:
        refuse_doctype(data)
        plain = take_plain_rows(data)
        self.rows: dict[int, dict[int, Stored]] = plain.cells
        self.row_attributes: dict[int, dict[str, str]] = {}
        self.formulas: dict[Position, FormulaElement] = {}
        self.extras: dict[Position, Extras] = {}
        elements = etree.iterparse(io.BytesIO(plain.rest), tag="{*}row", **SAFE)
        row = -1
        for _, element in elements:
            parent = element.getparent()
            if parent is not None and parent.tag.endswith("}sheetData"):
                row = self._take_row(element, row + 1)
                element.clear()
        self.root: Element = elements.root
        self._data = self.root.find("{*}sheetData")
        if self._data is None:
            raise ValueError("it has no sheetData")
        self._data.clear()
        spelt = {text: attributes_of(text, self._data.nsmap) for text in set(plain.attributes.values())}
        for attributes in spelt.values():
            attributes.pop("spans", None)
        self.row_attributes |= {
            row: dict(spelt[text]) for row, text in plain.attributes.items() if spelt[text]
        }
        self._prefix = f"{self._data.prefix}:" if self._data.prefix else ""
        self._prefixes = {uri: prefix for prefix, uri in self._data.nsmap.items() if prefix}

    def _take_row(self, element: Element, row: int) -> int:
        attributes = dict(element.items())
        row = int(attributes.pop("r", row + 1)) - 1
        if not 0 <= row < SHEET_ROWS:
            raise ValueError(f"it has a row {row + 1}")
        attributes.pop("spans", None)  # an optional hint, which writing would falsify
        if attributes:
            self.row_attributes[row] = attributes
        cells = self.rows.setdefault(row, {})
        cell_tag, value_tag, formula_tag, inline_tag, text_tag = _tags(namespace(element))
        digits = str(row + 1)
        column, style, kind = -1, 0, "n"
        for node in element.iter(cell_tag, value_tag, formula_tag, inline_tag):
            tag = node.tag
            if tag == cell_tag:
                column, style, kind, others = column + 1, 0, "n", {}
                for key, value in node.items():
                    if key == "r":
                        column = column_index(value.removesuffix(digits))
                    elif key == "s":
                        style = abs(int(value))
                    elif key == "t":
                        kind = value
                    else:
                        others[key] = value
                if column >= SHEET_COLUMNS or column in cells:
                    raise ValueError(f"row {digits} has a cell twice, or too many")
                cells[column] = style, kind, None
                if others:
                    self.extras[row, column] = Extras(others)
            elif column < 0:
                continue
            elif tag == value_tag:
                cells[column] = style, kind, node.text or ("" if kind == "str" else None)
            elif tag == formula_tag:
                self.formulas[row, column] = FormulaElement(node.text or "", dict(node.items()))
            else:
                if len(node) == 1 and (only := node[0]).tag == text_tag:
                    cells[column] = style, "inlineStr", only.text or ""
                else:
                    cells[column] = style, "inlineStr", escape(string_of(node))
                    rich_text = etree.tostring(node, encoding="unicode", with_tail=False)
                    self.extras.setdefault((row, column), Extras()).rich_text = rich_text
        return row

    def to_bytes(self) -> bytes:
        self._data.text = ""
        end = f"</{self._prefix}sheetData>".encode()
        head, _, tail = serialise(self.root).partition(end)
        return b"".join([head, *self._rows_xml(), end, tail])

    def _rows_xml(self) -> Iterator[bytes]:
        x = self._prefix
        special = {row for row, _ in self.formulas} | {row for row, _ in self.extras}
        row_end = f"</{x}row>"
        plain = {
            "n": (f"><{x}v>", f"</{x}v></{x}c>"),
            "inlineStr": (f' t="inlineStr"><{x}is><{x}t xml:space="preserve">', f"</{x}t></{x}is></{x}c>"),
            "s": (f' t="s"><{x}v>', f"</{x}v></{x}c>"),
        }
        starts = cache(lambda column: f'<{x}c r="{column_letters(column)}')
        styles = cache(lambda style: f'" s="{style}"' if style else '"')
        for row in sorted(self.rows):
            digits, usual, cells = str(row + 1), {} if row in special else plain, self.rows[row]
            attributes = self._attributes_xml(self.row_attributes[row]) if row in self.row_attributes else ""
            xml = f'<{x}row r="{digits}"{attributes}>'
            for column in sorted(cells):
                style, kind, text = cells[column]
                if (
                    text
                    and kind in usual
                    and "&" not in text
                    and "<" not in text
                    and ">" not in text
                    and "\r" not in text
                ):
                    before, after = usual[kind]
                    xml += f"{starts(column)}{digits}{styles(style)}{before}{text}{after}"
                else:
                    xml += (
                        f"{starts(column)}{digits}{styles(style)}{self._cell_xml((row, column), kind, text)}"
                    )
            yield (xml + row_end).encode()

    def _cell_xml(self, position: Position, kind: str, text: str | None) -> str:
        """All that follows a cell's address and style."""
        x = self._prefix
        extras, formula = self.extras.get(position), self.formulas.get(position)
        start = "" if kind == "n" else f" t={quoteattr(kind)}"
        content = ""
        if extras:
            start += self._attributes_xml(extras.attributes)
        if formula:
            content = f"<{x}f{self._attributes_xml(formula.attributes)}>{_text_xml(formula.text)}</{x}f>"
        if extras and extras.rich_text:
            content += extras.rich_text
        elif text is not None and kind == "inlineStr":
            content += f'<{x}is><{x}t xml:space="preserve">{_text_xml(text)}</{x}t></{x}is>'
        elif text is not None:
            space = "" if text == text.strip() else ' xml:space="preserve"'
            content += f"<{x}v{space}>{_text_xml(text)}</{x}v>"
        return f"{start}>{content}</{x}c>" if content else f"{start}/>"

    def _attributes_xml(self, attributes: Mapping[str, str]) -> str:
        pieces = []
        for index, (key, value) in enumerate(attributes.items()):
            uri, _, name = key.lstrip("{").rpartition("}")
            if uri == "http://www.w3.org/XML/1998/namespace":
                name = f"xml:{name}"
            elif uri in self._prefixes:
                name = f"{self._prefixes[uri]}:{name}"
            elif uri:
                name = f"xmlns:own{index}={quoteattr(uri)} own{index}:{name}"
            pieces.append(f" {name}={quoteattr(value)}")
        return "".join(pieces)


@cache
def _tags(space: str) -> list[str]:
    return [space + name for name in ("c", "v", "f", "is", "t")]


def _text_xml(text: str) -> str:
    return escape_xml(text).replace("\r", "&#13;")
