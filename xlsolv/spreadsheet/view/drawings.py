"""What floats over a sheet's cells: charts, shapes, pictures and controls."""

import hashlib
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.view.number_formats import spelling
from xlsolv.spreadsheet.xlsx.markup import Element, is_true, local_name
from xlsolv.spreadsheet.xlsx.package import Package, link_id

_SOURCES = {"tx": "name", "cat": "x", "xVal": "x", "val": "y", "yVal": "y", "bubbleSize": "size"}
_LABEL_PARTS = "showVal", "showCatName", "showSerName", "showPercent"
_EXTRAS = {
    "trendline": "trend lines",
    "errBars": "error bars",
    "dispUnits": "display units",
    "userShapes": "shapes inside it",
    "dTable": "data table",
    "view3D": "perspective",
}
_UNSEEN = "none", "FFFFFF", "BG1", "LT1", "WHITE"
_NUMBER = re.compile(r"-?[\d.]+(e[+-]?\d+)?", re.IGNORECASE)
_VML_SHAPE = re.compile(rb"<(?:\w+:)?(shape|rect|roundrect|oval|line)\b.*?</(?:\w+:)?\1>", re.DOTALL)
_VML_ANCHOR = re.compile(rb"Anchor>([\d,\s]+)<")

Locate = Callable[[int, int, float, float], tuple[int, int]]
"""The cell that lies so many points below and to the right of a cell's corner."""
_EMU_A_POINT = 12_700


@dataclass(frozen=True)
class Drawn:
    kind: str
    area: Area
    text: str = ""
    """A chart's title, a shape's words, or a picture's fingerprint."""
    sources: dict[str, str] = field(default_factory=dict)
    """A chart's references, by what they are for. Numbers typed into it stand as they are."""
    settings: dict[str, str] = field(default_factory=dict)
    """All else that bears on what a reader takes from a chart."""
    copies: list[tuple[str, dict[int, float]]] = field(default_factory=list)
    """The numbers that a chart keeps of each reference, which previews show."""


def _words(element: Element | None) -> str:
    parts = [] if element is None else element.iter("{*}t", "{*}f")
    return " ".join("".join(part.text or "" for part in parts).split())


def _value(parent: Element, path: str, default: str = "") -> str:
    found = parent.find("/".join("{*}" + step for step in path.split("/")))
    return default if found is None else found.get("val", "1")


def _paint(element: Element | None) -> str:
    for part in [] if element is None else element:
        if local_name(part) == "noFill":
            return "none"
        if local_name(part).endswith("Fill"):
            colour = next(iter(part), part)
            opacity = round(float(_value(colour, "alpha", "100000")) / 10_000)
            return f"{colour.get('val', local_name(part)).upper()} {opacity}"
    return ""


def _series_paint(owner: Element, plot: str) -> str:
    if plot not in ("lineChart", "scatterChart"):
        return _paint(owner.find("{*}spPr"))
    line, marker = _paint(owner.find("{*}spPr/{*}ln")), _value(owner, "marker/symbol", "none")
    return f"{line} {marker}"


def _labels(series: Element) -> str:
    """LibreOffice writes out, as switched off, the labels that others leave out."""
    labels = series.find("{*}dLbls")
    labels = series.getparent().find("{*}dLbls") if labels is None else labels
    if labels is None:
        return ""
    shown = sorted(
        {part for part in _LABEL_PARTS for on in labels.iter("{*}" + part) if is_true(on.get("val"))}
    )
    formats = {spelling(code.get("formatCode", "")) for code in labels.iter("{*}numFmt")} - {"general"}
    return " ".join(filter(None, [*shown, *sorted(formats if shown else ()), _words(labels)]))


def _read_series(chart: Drawn, series: Element, name: str, plot: Element) -> None:
    kind = local_name(plot)
    for part in series:
        if local_name(part) in _SOURCES:
            reference = part.findtext("*/{*}f")
            typed = ", ".join(value.text or "" for value in part.iter("{*}v"))
            chart.sources[f"{name} ({_SOURCES[local_name(part)]})"] = reference or f'"{typed}"'
            if reference:
                kept = {
                    int(pt.get("idx")): pt.findtext("{*}v", "") for pt in part.iterfind("*/{*}numCache/{*}pt")
                }
                chart.copies.append(
                    (reference, {i: float(v) for i, v in kept.items() if _NUMBER.fullmatch(v)})
                )
    stacking = _value(plot, "grouping").replace("clustered", "").replace("standard", "")
    if stacking == "stacked" and len(plot.findall("{*}ser")) == 1:
        stacking = ""  # LibreOffice marks a line over stacked areas so, and one alone is drawn the same
    chart.settings[f"kind of {name}"] = f"{kind} {_value(plot, 'barDir')} {stacking}"
    chart.settings[f"labels of {name}"] = _labels(series)
    paint = _series_paint(series, kind)
    points = {_paint(point.find("{*}spPr")) for point in series.iterfind("{*}dPt")} - {"", paint}
    chart.settings[f"colour of {name}"] = " ".join([paint, *sorted(points)])


def _read_axis(chart: Drawn, axis: Element, name: str) -> None:
    limits = {end: _value(axis, f"scaling/{end}") for end in ("min", "max", "logBase")}
    chart.settings[f"range of {name}"] = ", ".join(f"{end} {float(v):.12g}" for end, v in limits.items() if v)
    chart.settings[f"direction of {name}"] = _value(axis, "scaling/orientation", "minMax")
    chart.settings[f"title of {name}"] = _words(axis.find("{*}title"))
    is_off = is_true(_value(axis, "delete")) or _value(axis, "tickLblPos") == "none"
    chart.settings[f"labels of {name}"] = str(is_off)
    code = axis.find("{*}numFmt")
    is_own = code is not None and not is_true(code.get("sourceLinked"))
    chart.settings[f"number format of {name}"] = spelling(code.get("formatCode", "")) if is_own else ""


def _read_chart(root: Element, area: Area) -> Drawn:
    chart = Drawn("chart", area, _words(root.find("{*}chart/{*}title")))
    plots = root.findall("{*}chart/{*}plotArea/*")
    listed = [(plot, series) for plot in plots for series in plot.iterfind("{*}ser")]
    listed.sort(key=lambda pair: (local_name(pair[0]), int(_value(pair[1], "order", "0"))))
    for number, (plot, series) in enumerate(listed, start=1):
        _read_series(chart, series, f"series {number}", plot)
    axes = {_value(axis, "axId"): axis for axis in plots if local_name(axis).endswith("Ax")}
    used = dict.fromkeys(id.get("val") for plot, _ in listed for id in plot.iterfind("{*}axId"))
    for number, id in enumerate((id for id in used if id in axes), start=1):
        _read_axis(chart, axes[id], f"axis {number}")
    chart.settings["number of axes"] = str(len(used))
    for tag, name in _EXTRAS.items():
        chart.settings[name] = str(len(root.findall(f".//{{*}}{tag}")))
    behind = [_paint(root.find(path)) for path in ("{*}spPr", "{*}chart/{*}plotArea/{*}spPr")]
    chart.settings["background"] = " ".join(
        paint for paint in behind if not paint.startswith(_UNSEEN) and paint
    )
    fonts = [_paint(font) for font in root.iter("{*}rPr", "{*}defRPr")]
    chart.settings["visibility of its text"] = str(any(paint.startswith(_UNSEEN) for paint in fonts))
    legend = root.find("{*}chart/{*}legend")
    entries = [] if legend is None else legend.iterfind("{*}legendEntry")
    left_out = sorted(_value(entry, "idx") for entry in entries if is_true(_value(entry, "delete")))
    chart.settings["legend"] = "none" if legend is None else " ".join(left_out)
    return chart


def _anchored(anchor: Element, sheet: str, locate: Locate) -> Area:
    def corner(name: str) -> tuple[int, int, float, float] | None:
        if (at := anchor.find("{*}" + name)) is None:
            return None
        row, column, down, across = (int(at.findtext("{*}" + key, "0")) for key in keys)
        return row, column, down / _EMU_A_POINT, across / _EMU_A_POINT

    def points(name: str, *attributes: str) -> list[float]:
        found = anchor.find("{*}" + name)
        return [0.0 if found is None else float(found.get(key, 0)) / _EMU_A_POINT for key in attributes]

    keys = "row", "col", "rowOff", "colOff"
    (y, x), (height, width) = points("pos", "y", "x"), points("ext", "cy", "cx")
    row, column, y, x = corner("from") or (0, 0, y, x)
    end = corner("to") or (row, column, y + height, x + width)
    (top, left), (bottom, right) = locate(row, column, y + 1, x + 1), locate(*end[:2], end[2] - 1, end[3] - 1)
    return Area(sheet, top, left, max(bottom - top, 0) + 1, max(right - left, 0) + 1)


def _in_drawing(package: Package, part: str, sheet: str, locate: Locate) -> Iterator[Drawn]:
    """With every choice of alternate content, since programs differ in which they show."""
    links = {link.id: link.target for link in package.links(part)}
    for anchor in package.tree(part).iter("{*}twoCellAnchor", "{*}oneCellAnchor", "{*}absoluteAnchor"):
        if {is_true(each.get("hidden")) for each in anchor.iter("{*}cNvPr")} == {True}:
            continue
        area = _anchored(anchor, sheet, locate)
        chart, image = anchor.find("{*}graphicFrame//{*}chart"), anchor.find(".//{*}blip")
        if chart is not None and next(anchor.iter("{*}sp", "{*}pic", "{*}cxnSp"), None) is None:
            drawn = _read_chart(package.tree(links[link_id(chart) or ""]), area)
            flags = (each.get("fPrintsWithSheet", "1") for each in anchor.iter("{*}clientData"))
            drawn.settings["choice to print it"] = str(all(map(is_true, flags)))
            yield drawn
        elif image is not None:
            file = next((links[id] for id in image.values() if id in links), "")
            data = package.data(file) if file in package else file.encode()
            yield Drawn("picture", area, hashlib.sha256(data).hexdigest()[:12])
        else:
            yield Drawn("shape", area, _words(anchor))


def _in_old_drawing(data: bytes, sheet: str) -> Iterator[Drawn]:
    """Controls, and comments that stay open. Their part need not be well-formed XML."""
    for found in _VML_SHAPE.finditer(data):
        shape, anchor = found[0], _VML_ANCHOR.search(found[0])
        if re.search(rb"visibility:\s*hidden", shape) and not re.search(rb"[<:]Visible\s*/?>", shape):
            continue
        left, _, top, _, right, _, bottom, _ = map(int, anchor[1].split(b",")) if anchor else [0] * 8
        kind = "open comment" if b'ObjectType="Note"' in shape else "control"
        yield Drawn(kind, Area(sheet, top, left, max(bottom - top, 0) + 1, max(right - left, 0) + 1))


def drawings(package: Package, part: str, sheet: str, locate: Locate) -> list[Drawn]:
    """Of the sheet in that part."""
    links = {link.id: link for link in package.links(part)}.values()
    found: list[Drawn] = []
    for link in links:
        if link.kind == "drawing":
            found += _in_drawing(package, link.target, sheet, locate)
        elif link.kind == "vmlDrawing":
            found += _in_old_drawing(package.data(link.target), sheet)
    return found
