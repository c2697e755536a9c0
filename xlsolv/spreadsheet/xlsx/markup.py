"""XML as the parts of a workbook use it."""

import re
from contextlib import suppress
from typing import Any
from xml.parsers import expat

from lxml import etree

Element = Any
SAFE = {"resolve_entities": False, "no_network": True, "remove_comments": True, "remove_pis": True}

_ESCAPED = re.compile(r"_x([0-9A-Fa-f]{4})_")
_TO_ESCAPE = re.compile(r"_(?=x[0-9A-Fa-f]{4})|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]")


class _RootReached(Exception):
    pass


def refuse_doctype(data: bytes) -> None:
    """Entities can only be declared in a document type, which no workbook has."""

    def doctype(*_: object) -> None:
        raise ValueError("it declares a document type or entities")

    def root(*_: object) -> None:
        raise _RootReached

    prolog = expat.ParserCreate()
    prolog.StartDoctypeDeclHandler = doctype
    prolog.StartElementHandler = root
    with suppress(_RootReached):
        for start in range(0, len(data), 4096):
            prolog.Parse(data[start : start + 4096])


def parse(data: bytes) -> Element:
    refuse_doctype(data)
    return etree.fromstring(data, etree.XMLParser(**SAFE))


def serialise(root: Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8", standalone=True)


def local_name(element: Element) -> str:
    return element.tag.rpartition("}")[2]


def namespace(element: Element) -> str:
    """In braces, as tags start with it."""
    return element.tag[: element.tag.find("}") + 1]


def is_true(attribute: str | None) -> bool:
    return attribute in ("1", "true")


def add(parent: Element, name: str, /, **attributes: str) -> Element:
    """A new last child, in its parent's namespace."""
    return etree.SubElement(parent, namespace(parent) + name, attributes)


def child(parent: Element, name: str, order: str) -> Element:
    """The child of that name. If it is missing, it is made at its place in the schema's `order`."""
    found = parent.find(namespace(parent) + name)
    if found is None:
        names = order.split()
        later = names[names.index(name) + 1 :]
        place = next((i for i, other in enumerate(parent) if local_name(other) in later), len(parent))
        found = add(parent, name)
        parent.insert(place, found)
    return found


def remove(element: Element) -> None:
    element.getparent().remove(element)


def unescape(text: str) -> str:
    """Text with its _xHHHH_ codes read."""
    if "_x" not in text:
        return text
    decoded = _ESCAPED.sub(lambda match: chr(int(match[1], 16)), text)
    return decoded.encode("utf-16-le", "surrogatepass").decode("utf-16-le", "replace")


def escape(text: str) -> str:
    """Text with _xHHHH_ for each character that XML can't hold."""
    if "_x" not in text and text.isprintable():
        return text
    return _TO_ESCAPE.sub(lambda match: f"_x{ord(match[0]):04X}_", text)


def text_xml(text: str) -> str:
    return text.replace("&", "&amp;").replace(">", "&gt;").replace("<", "&lt;").replace("\r", "&#13;")


def string_of(item: Element) -> str:
    """The text of a shared or inline string: its runs joined, without their phonetic guides."""
    pieces = []
    for piece in item:
        if piece.tag.endswith("}t"):
            pieces.append(piece.text or "")
        elif piece.tag.endswith("}r"):
            pieces.append(piece.findtext("{*}t") or "")
    return "".join(map(unescape, pieces))
