"""A worksheet's XML, with its cells taken out into plain containers and put back.

A million cells as XML elements would take a gigabyte.
"""

import io
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from functools import cache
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
    text_xml,
)
from xlsolv.spreadsheet.xlsx.plain_rows import PlainRows, attributes_of, take_plain_rows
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
        rest, self.plain, written = take_plain_rows(data)
        self.loose: dict[int, dict[int, Stored]] = {}
        """The rows that aren't in `plain`."""
        self.row_attributes: dict[int, dict[str, str]] = {}
        self.formulas: dict[Position, FormulaElement] = {}
        self.extras: dict[Position, Extras] = {}
        elements = etree.iterparse(io.BytesIO(rest), tag="{*}row", **SAFE)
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
        spelt = {text: attributes_of(text, self._data.nsmap) for text in set(written)}
        for attributes in spelt.values():
            attributes.pop("spans", None)
        rows = zip(self.plain.numbers, written, strict=True)
        self.row_attributes |= {row: dict(spelt[text]) for row, text in rows if spelt[text]}
        self._prefix = f"{self._data.prefix}:" if self._data.prefix else ""
        self._prefixes = {uri: prefix for prefix, uri in self._data.nsmap.items() if prefix}

    @property
    def rows(self) -> dict[int, dict[int, Stored]]:
        """All of them, to change or look at one by one. On a large sheet that is slower from then on."""
        if self.plain.numbers:
            self.loose.update(self.plain.by_row())
            self.plain = PlainRows()
        return self.loose

    def _take_row(self, element: Element, row: int) -> int:
        attributes = dict(element.items())
        row = int(attributes.pop("r", row + 1)) - 1
        if not 0 <= row < SHEET_ROWS:
            raise ValueError(f"it has a row {row + 1}")
        attributes.pop("spans", None)  # an optional hint, which writing would falsify
        if attributes:
            self.row_attributes[row] = attributes
        cells = self.loose.setdefault(row, {})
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
            elif tag == formula_tag:
                self.formulas[row, column] = FormulaElement(node.text or "", dict(node.items()))
            elif cells[column][2]:  # programs would differ in which they show
                raise ValueError(f"{column_letters(column)}{digits} has two values")
            elif tag == value_tag:
                cells[column] = style, kind, node.text or ("" if kind == "str" else None)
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
        return b"".join([head, "".join(self._rows_xml()).encode(), end, tail])

    def _rows_xml(self) -> Iterator[str]:
        x, extras, formulas = self._prefix, self.extras, self.formulas
        contents = dict(self.plain.to_xml(x, self._cell_xml))
        for row, cells in self.loose.items():
            contents[row] = "".join(
                f'<{x}c r="{column_letters(column)}{row + 1}"'
                + self._cell_xml(cells[column], extras.get((row, column)), formulas.get((row, column)))
                for column in sorted(cells)
            )
        for row in sorted(contents):
            attributes = self._attributes_xml(self.row_attributes[row]) if row in self.row_attributes else ""
            yield f'<{x}row r="{row + 1}"{attributes}>{contents[row]}</{x}row>'

    def _cell_xml(
        self, cell: Stored, extras: Extras | None = None, formula: FormulaElement | None = None
    ) -> str:
        """All that follows a cell's address."""
        x, (style, kind, text) = self._prefix, cell
        start = (f' s="{style}"' if style else "") + _kind_xml(kind)
        content = ""
        if extras:
            start += self._attributes_xml(extras.attributes)
        if formula:
            content = f"<{x}f{self._attributes_xml(formula.attributes)}>{text_xml(formula.text)}</{x}f>"
        if extras and extras.rich_text:
            content += extras.rich_text
        elif text is not None and kind == "inlineStr":
            content += f'<{x}is><{x}t xml:space="preserve">{text_xml(text)}</{x}t></{x}is>'
        elif text is not None:
            space = "" if text == text.strip() else ' xml:space="preserve"'
            content += f"<{x}v{space}>{text_xml(text)}</{x}v>"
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


@cache
def _kind_xml(kind: str) -> str:
    return "" if kind == "n" else f" t={quoteattr(kind)}"
