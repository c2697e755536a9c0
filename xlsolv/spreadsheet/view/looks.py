"""How a cell looks, with its theme, palette and shared fonts resolved."""

import colorsys
from dataclasses import dataclass, fields, replace
from functools import cache

from xlsolv.spreadsheet.view.number_formats import BUILT_IN, spelling
from xlsolv.spreadsheet.xlsx.markup import Element, is_true, local_name
from xlsolv.spreadsheet.xlsx.styles import Styles
from xlsolv.spreadsheet.xlsx.workbook import Workbook

BLACK, WHITE = "000000", "FFFFFF"
_THEME_ORDER = "lt1 dk1 lt2 dk2 accent1 accent2 accent3 accent4 accent5 accent6 hlink folHlink"
_SYSTEM_TEXT, _SYSTEM_BACKGROUND = 64, 65
_LEAST_CONTRAST, _LEAST_SIZE = 1.5, 5.0
_SYMBOL_FONTS = ("dings", "symbol", "marlett", "mt extra", "bookshelf", "outlook")


@dataclass(frozen=True)
class Look:
    """In a conditional format or a run of text, whatever it leaves alone is empty."""

    number_format: str = ""
    font: str = ""
    font_size: float = 0.0
    text_colour: str = ""
    emphasis: str = ""
    fill: str = ""
    border: str = ""
    alignment: str = ""

    def differences(self, other: "Look") -> list[str]:
        names = [field.name for field in fields(self)]
        return [name.replace("_", " ") for name in names if getattr(self, name) != getattr(other, name)]

    def under(self, other: "Look") -> "Look":
        """With all that the other sets."""
        return replace(self, **{name: value for name, value in vars(other).items() if value})

    @property
    def is_unreadable(self) -> bool:
        dark, light = sorted(map(_luminance, (self.text_colour or BLACK, self.fill[:6] or WHITE)))
        is_symbols = any(word in self.font.lower() for word in _SYMBOL_FONTS)
        return (light + 0.05) / (dark + 0.05) < _LEAST_CONTRAST or self.font_size < _LEAST_SIZE or is_symbols


def _channels(colour: str) -> list[float]:
    return [channel / 255 for channel in bytes.fromhex(colour)]


def _luminance(colour: str) -> float:
    return sum(w * c**2.2 for w, c in zip((0.2126, 0.7152, 0.0722), _channels(colour), strict=True))


def _tinted(colour: str, tint: float) -> str:
    hue, light, saturation = colorsys.rgb_to_hls(*_channels(colour))
    light = light * (1 + tint) if tint < 0 else light * (1 - tint) + tint
    return bytes(round(255 * c) for c in colorsys.hls_to_rgb(hue, light, saturation)).hex().upper()


def _is_on(element: Element | None) -> bool:
    return element is not None and element.get("val") not in ("0", "false", "none", "baseline")


class Looks:
    def __init__(self, workbook: Workbook, styles: Styles) -> None:
        part = workbook.package.linked(workbook.part, "theme")
        self._theme = workbook.package.tree(part) if part and part in workbook.package else None
        self._items = cache(styles.items)
        self._codes = BUILT_IN | styles.codes()
        self.of_style = cache(self._of_style)
        self._styles, self._counts = styles, self._count(styles)

    @staticmethod
    def _count(styles: Styles) -> list[int]:
        return [len(styles.items(section)) for section in ("cellXfs", "dxfs")]

    @property
    def is_outdated(self) -> bool:
        """Whether styles have been added since. None is ever changed."""
        return self._counts != self._count(self._styles)

    def _theme_colour(self, index: int) -> str:
        names = _THEME_ORDER.split()
        found = None if self._theme is None else self._theme.find(f".//{{*}}clrScheme/{{*}}{names[index]}/*")
        if found is None:
            return WHITE if index in (0, 2) else BLACK
        return found.get("lastClr") or {"window": WHITE, "windowText": BLACK}.get(
            val := found.get("val"), val
        )

    def _palette_colour(self, index: int, automatic: str) -> str:
        if index >= _SYSTEM_TEXT:
            return {_SYSTEM_TEXT: BLACK, _SYSTEM_BACKGROUND: WHITE}.get(index, automatic)
        if own := [c.get("rgb") for group in self._items("colors") for c in group.iter("{*}rgbColor")][
            index:
        ]:
            return own[0]
        from openpyxl.styles.colors import COLOR_INDEX

        return COLOR_INDEX[index]

    def _colour(self, element: Element | None, automatic: str) -> str:
        if element is None or is_true(element.get("auto")):
            return automatic
        if element.get("theme"):
            colour = self._theme_colour(int(element.get("theme")))
        elif element.get("indexed") and not element.get("rgb"):
            colour = self._palette_colour(int(element.get("indexed")), automatic)
        else:
            colour = element.get("rgb", automatic)
        colour, tint = colour[-6:].upper(), min(max(float(element.get("tint", 0)), -1.0), 1.0)
        return _tinted(colour, tint) if tint and colour else colour

    def of_font(self, font: Element | None) -> Look:
        """A style's font, or that of a run of text."""
        parts = {} if font is None else {local_name(part): part for part in font}
        value = {name: part.get("val", "") for name, part in parts.items()}
        name = value.get("name") or value.get("rFont", "")
        if self._theme is not None and value.get("scheme") in ("major", "minor"):
            latin = self._theme.find(f".//{{*}}{value['scheme']}Font/{{*}}latin")
            name = name if latin is None else latin.get("typeface", name)
        return Look(
            font=name,
            font_size=float(value.get("sz") or 0),
            text_colour=self._colour(parts.get("color"), ""),
            emphasis=" ".join(k for k in ("b", "i", "u", "strike", "vertAlign") if _is_on(parts.get(k))),
        )

    def _fill(self, fill: Element | None, is_conditional: bool) -> str:
        """Its colour, then its pattern if it has one."""
        pattern = None if fill is None else next(iter(fill), None)
        if pattern is None:
            return ""
        if local_name(pattern) == "gradientFill":
            return self._colour(pattern.find(".//{*}color"), WHITE) + " gradient"
        kind = pattern.get("patternType", "solid" if is_conditional else "none")
        if kind == "solid":
            side = "bgColor" if is_conditional else "fgColor"
            return self._colour(pattern.find("{*}" + side), "" if is_conditional else BLACK)
        return "" if kind == "none" else f"{self._colour(pattern.find('{*}fgColor'), BLACK)} {kind}"

    def _border(self, border: Element | None) -> str:
        sides = [side for side in ([] if border is None else border) if side.get("style", "none") != "none"]
        return " ".join(sorted(f"{local_name(side)}:{side.get('style')}" for side in sides))

    def _item(self, section: str, index: str | int) -> Element | None:
        items = self._items(section)
        return items[int(index)] if int(index) < len(items) else None

    def _of_style(self, style: int) -> Look:
        xf = self._item("cellXfs", style)
        given = {} if xf is None else xf.attrib
        font, number = (
            self.of_font(self._item("fonts", given.get("fontId", 0))),
            int(given.get("numFmtId", 0)),
        )
        return replace(
            font,
            number_format=spelling(self._codes.get(number, "#,##0.00_);(#,##0.00)")),
            font_size=font.font_size or 11.0,
            text_colour=font.text_colour or BLACK,
            fill=self._fill(self._item("fills", given.get("fillId", 0)), False),
            border=self._border(self._item("borders", given.get("borderId", 0))),
            alignment=_alignment(None if xf is None else xf.find("{*}alignment")),
        )

    def of_rule(self, rule: Element) -> Look:
        """What a conditional format changes."""
        dxf = self._item("dxfs", rule.get("dxfId")) if rule.get("dxfId") else rule.find("{*}dxf")
        if dxf is None:
            return Look()
        font, number = self.of_font(dxf.find("{*}font")), dxf.find("{*}numFmt")
        return Look(
            number_format="" if number is None else spelling(number.get("formatCode", "")) or '""',
            text_colour=font.text_colour,
            emphasis=font.emphasis,
            fill=self._fill(dxf.find("{*}fill"), True),
        )


def _alignment(element: Element | None) -> str:
    given = {} if element is None else element.attrib
    usual = {"horizontal": "general", "vertical": "bottom", "indent": "0", "textRotation": "0"}
    settings = [f"{key}={given[key]}" for key, default in usual.items() if given.get(key, default) != default]
    fitting = [key for key in ("wrapText", "shrinkToFit") if is_true(given.get(key))]
    return " ".join(settings + fitting[:1])
