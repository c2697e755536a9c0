"""A chart keeps a copy of its numbers. Spreadsheets redraw from the cells, but previews show the copy."""

from collections.abc import Callable, Collection

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import named_area
from xlsolv.spreadsheet.cells import Cell
from xlsolv.spreadsheet.xlsx.markup import Element, add, escape, local_name, remove
from xlsolv.spreadsheet.xlsx.package import Package

Column = Callable[[Area], list[Cell] | None]
"""The values that a chart shows of an area; None if there is no such area."""


def _points(cache: Element, values: list[Cell]) -> dict[str, str]:
    kinds = (float,) if local_name(cache) == "numCache" else (float, str)
    return {
        str(index): f"{value:.16g}" if isinstance(value, float) else escape(str(value))
        for index, value in enumerate(values)
        if isinstance(value, kinds)
    }


def _refresh(chart: Element, column: Column) -> bool:
    changed = False
    for cache in chart.iter("{*}numCache", "{*}strCache"):
        area = named_area(cache.getparent().findtext("{*}f") or "")
        count, old = cache.find("{*}ptCount"), cache.findall("{*}pt")
        values = None if area is None or count is None else column(area)
        if values is None or _points(cache, values) == {pt.get("idx"): pt.findtext("{*}v") for pt in old}:
            continue
        for point in old:
            remove(point)
        count.set("val", str(len(values)))
        for place, (index, text) in enumerate(_points(cache, values).items(), cache.index(count) + 1):
            point = add(cache, "pt", idx=index)
            add(point, "v").text = text
            cache.insert(place, point)
        changed = True
    return changed


def refresh_charts(package: Package, titles: Collection[str] | None, column: Column) -> None:
    """The charts with those titles, or all, are touched only if their numbers have changed."""
    for part in package.names():
        if package.type_of(part).endswith("drawingml.chart+xml"):
            chart = package.tree(part)
            title = "".join(text.text or "" for text in chart.iterfind("{*}chart/{*}title//{*}t"))
            if (titles is None or title in titles) and _refresh(chart, column):
                package.edit(part)
