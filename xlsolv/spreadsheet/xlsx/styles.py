"""Cell formats: which of them show dates, and new ones that are needed."""

import re
from copy import deepcopy

from xlsolv.spreadsheet.xlsx.markup import Element, add, child, local_name, namespace
from xlsolv.spreadsheet.xlsx.workbook import Workbook

ORDER = "numFmts fonts fills borders cellStyleXfs cellXfs cellStyles dxfs tableStyles colors extLst"
_BUILT_IN_DATES = {14, 15, 16, 17, 22, 27, 28, 29, 30, 31, 36, 50, 51, 54, 57, 58}
_FIRST_CUSTOM = 164
_LITERALS = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]|general|am/pm|e[+-]', re.IGNORECASE)
_PLAIN = """<styleSheet xmlns="{}"><fonts count="1"><font><sz val="11"/><name val="Calibri"/></font></fonts>
<fills count="2"><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/>
</fill></fills><borders count="1"><border/></borders><cellStyleXfs count="1"><xf/></cellStyleXfs>
<cellXfs count="1"><xf xfId="0"/></cellXfs></styleSheet>"""


def shows_date(code: str) -> bool:
    """Whether a number format shows a day, month or year. A time of day alone is a number to us."""
    letters = set(_LITERALS.sub("", code).split(";")[0].lower())
    return bool(letters & {"d", "y"}) or ("m" in letters and not letters & {"h", "s", "["})


class Styles:
    """A style is the index of a cell format, as a cell's `s` attribute gives it."""

    def __init__(self, workbook: Workbook) -> None:
        self._workbook = workbook
        self._package = workbook.package
        self._part = self._package.linked(workbook.part, "styles")
        self._variants: dict[tuple[int, str | None], int] = {}
        self.dates: set[int] = set()
        self.find_dates()

    def find_dates(self) -> None:
        if self._part is None:
            return
        with self._package.reading(self._part):
            codes = self.codes()
            dates = (_BUILT_IN_DATES - set(codes)) | {id for id, code in codes.items() if shows_date(code)}
            formats = enumerate(self.items("cellXfs"))
            self.dates.update(style for style, xf in formats if int(xf.get("numFmtId", 0)) in dates)

    def items(self, name: str) -> list[Element]:
        """The fonts, fills, cellXfs or the like."""
        return self._package.tree(self._part).findall(f"{{*}}{name}/*") if self._part else []

    def codes(self) -> dict[int, str]:
        return {int(item.attrib["numFmtId"]): item.attrib["formatCode"] for item in self.items("numFmts")}

    def _section(self, name: str) -> Element:
        if self._part is None:
            plain = _PLAIN.format(namespace(self._workbook.root)[1:-1])
            self._part = self._workbook.attach("styles", "styles.xml", plain.encode()).target
        return child(self._package.edit(self._part), name, ORDER)

    def adopt(self, name: str, item: Element) -> int:
        """The index of a font, fill, cell format or the like. It is copied in if none equals it."""
        section = self._section(name)
        known = [_content(other) for other in section]
        if _content(item) in known:
            return known.index(_content(item))
        _copy(item, section)
        section.set("count", str(len(section)))
        return len(section) - 1

    def number_format(self, code: str) -> int:
        """The id of a number format, which is added if it is new."""
        ids = {known: id for id, known in self.codes().items()}
        if code not in ids:
            section = self._section("numFmts")
            taken = [int(item.get("numFmtId", 0)) for item in section.getparent().iter("{*}numFmt")]
            ids[code] = max([_FIRST_CUSTOM - 1, *taken]) + 1
            add(section, "numFmt", numFmtId=str(ids[code]), formatCode=code)
            section.set("count", str(len(section)))
        return ids[code]

    def variant(self, style: int, date_code: str | None) -> int:
        """The same style with a date format, or with General for None."""
        if (style, date_code) not in self._variants:
            formats = self._section("cellXfs")
            if not len(formats):
                add(formats, "xf")
            wanted = deepcopy(formats[style if style < len(formats) else 0])
            wanted.set("numFmtId", str(self.number_format(date_code) if date_code else 0))
            wanted.set("applyNumberFormat", "1")
            self._variants[style, date_code] = self.adopt("cellXfs", wanted)
            self.find_dates()
        return self._variants[style, date_code]


def _content(item: Element) -> list[tuple[str, dict[str, str]]]:
    return [(local_name(element), dict(element.attrib)) for element in item.iter()]


def _copy(item: Element, parent: Element) -> None:
    copy = add(parent, local_name(item), **item.attrib)
    for inner in item:
        if namespace(inner) == namespace(item) and local_name(inner) != "extLst":
            _copy(inner, copy)
        else:
            copy.append(deepcopy(inner))
