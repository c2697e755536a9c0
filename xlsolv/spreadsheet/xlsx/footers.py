"""A sheet's printed footer: left, centre and right sections in one text, marked &L, &C and &R."""

import re

from xlsolv.spreadsheet.xlsx.markup import Element, child, is_true, parse, serialise

_SHEET_ORDER = (
    "headerFooter rowBreaks colBreaks customProperties cellWatches ignoredErrors smartTags drawing "
    "legacyDrawing legacyDrawingHF drawingHF picture oleObjects controls webPublishItems tableParts "
    "AlternateContent extLst"
)
_FOOTER_ORDER = "oddHeader oddFooter evenHeader evenFooter firstHeader firstFooter"
_PIECE = re.compile(r'&"[^"]*"|&.|[^&]+', re.DOTALL)
_CELLS_START = re.compile(rb"<((?:\w+:)?sheetData)>")


def sections(text: str) -> dict[str, str]:
    found, at = dict.fromkeys("LCR", ""), "C"
    for piece in _PIECE.findall(text):
        if piece in ("&L", "&C", "&R"):
            at = piece[1]
        else:
            found[at] += piece
    return found


def printed_kinds(settings: Element) -> list[str]:
    """The pages that have a header and footer of their own."""
    optional = {"even": "differentOddEven", "first": "differentFirst"}
    return ["odd", *(kind for kind, switch in optional.items() if is_true(settings.get(switch)))]


def set_footer(sheet: Element, centre: str) -> None:
    settings = child(sheet, "headerFooter", _SHEET_ORDER)
    for kind in printed_kinds(settings):
        footer = child(settings, f"{kind}Footer", _FOOTER_ORDER)
        parts = sections(footer.text or "") | {"C": centre}
        footer.text = "".join(f"&{side}{text}" for side, text in parts.items() if text)


def with_footer(data: bytes, centre: str) -> bytes | None:
    """A sheet's XML with the cells' bytes as they were. None if they can't be told from the rest."""
    start = _CELLS_START.search(data)
    if start is None or not re.match(rb"(\xef\xbb\xbf)?(<\?xml[^>]*utf-8|<[^?])", data[:100], re.IGNORECASE):
        return None
    closing = b"</" + start[1] + b">"
    end = data.rfind(closing)
    if end < 0:
        return None
    sheet = parse(data[: start.end()] + data[end:])
    set_footer(sheet, centre)
    sheet.find("{*}sheetData").text = ""
    head, _, tail = serialise(sheet).partition(closing)
    return b"".join([head, data[start.end() : end], closing, tail])
