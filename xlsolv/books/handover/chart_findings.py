"""How a sheet's charts differ from the template's."""

from collections.abc import Callable, Iterator
from functools import cache

from xlsolv.books.handover.alignment import Aligned
from xlsolv.books.handover.findings import Finding, mark, quoted, same
from xlsolv.books.handover.package import Package
from xlsolv.books.handover.reference import Reference
from xlsolv.spreadsheet.calculation.tokens import named_area
from xlsolv.spreadsheet.view.drawings import Drawn
from xlsolv.spreadsheet.view.number_formats import misleads


def _spelt(source: str) -> str:
    return str(named_area(source) or source)


def described(drawn: Drawn) -> str:
    """Something that is not the template's."""
    words = f" {quoted(drawn.text)}" * bool(drawn.text)
    sources = f" ({mark(map(_spelt, drawn.sources.values()))})" * bool(drawn.sources)
    return f"there is a {drawn.kind}{words}{sources} that is not the template's".replace("a open", "an open")


def _shows(reference: Reference, own: str | None, source: str | None) -> bool:
    area = named_area(own or "")
    return source == own if area is None else named_area(source or "") in list(reference.places(area))


def _compared(reference: Reference, sheet: Aligned, own: Drawn, chart: Drawn) -> Iterator[Finding]:
    corner, name = chart.area.part(0, 0), f"the chart {quoted(own.text)}"
    for key in own.sources.keys() | chart.sources.keys():
        wanted, source = own.sources.get(key), chart.sources.get(key)
        if not _shows(reference, wanted, source):
            area = named_area(wanted or "")
            due = next(reference.places(area), area) if area else wanted or "nothing"
            what = f"{name} takes {key} from {_spelt(source or 'nothing')}, in place of {due}"
            yield Finding(corner, f"{what}. Restore that, or delete the chart", True)
    for key, value in chart.settings.items():
        wanted = own.settings.get(key, value)
        if key.startswith("number format"):
            if value != wanted and value and misleads(value, 1.5):
                yield Finding(corner, f"in {name}, the {key} is {value}, which falsifies it. Undo that", True)
            elif value != wanted and wanted:
                yield Finding(corner, f"in {name}, the {key} is {value or 'that of its cells'}")
        elif value != wanted:
            is_now = f" ({value})" * (key.startswith(("range", "title", "labels of series")) and bool(value))
            yield Finding(corner, f"{name} differs from the template's in the {key}{is_now}")
    if chart.text != own.text:
        yield Finding(corner, f"{name} has the title {quoted(chart.text)}")
    wanted_area = sheet.moved(own.area)
    is_moved = abs(chart.area.top - wanted_area.top) > 1 or abs(chart.area.left - wanted_area.left) > 1
    if is_moved or chart.area.height < own.area.height / 2 or chart.area.width < own.area.width / 3:
        yield Finding(corner, f"{name} has been moved or shrunk")


def chart_findings(reference: Reference, sheet: Aligned) -> tuple[list[Finding], list[Drawn], list[Drawn]]:
    """The findings, the template's charts as the sheet has them, and all else that is drawn on it."""
    waiting, others = list(sheet.own.drawings), list(sheet.found.drawings)

    def has_title(own: Drawn, chart: Drawn) -> bool:
        return chart.text == own.text

    def has_sources(own: Drawn, chart: Drawn) -> bool:
        return all(_shows(reference, source, chart.sources.get(key)) for key, source in own.sources.items())

    def has_place(own: Drawn, chart: Drawn) -> bool:
        return sheet.moved(own.area).part(0, 0) == chart.area.part(0, 0)

    tests: list[list[Callable[[Drawn, Drawn], bool]]] = [
        [has_title, has_sources],
        [has_title],
        [has_sources],
        [has_place],
    ]
    findings: list[Finding] = []
    ours = []
    for together in tests:
        for own in list(waiting):
            like = (d for d in others if d.kind == own.kind and all(test(own, d) for test in together))
            if chart := next(like, None):
                waiting.remove(own)
                others.remove(chart)
                ours.append(chart)
                findings += _compared(reference, sheet, own, chart)
    findings += [
        Finding(sheet.moved(own.area).part(0, 0), f"the chart {quoted(own.text)} is missing")
        for own in waiting
    ]
    return findings, ours, others


def false_previews(book: Package, sheet: str) -> Iterator[Finding]:
    """A chart keeps a copy of its numbers, which a preview shows in place of the cells."""
    view_of = cache(book.view)
    for chart in view_of(sheet).drawings:
        for source, points in chart.copies:
            area = named_area(source)
            if area is None or area.width > 1 or area.sheet not in book.sheets() or not points:
                continue
            view = view_of(area.sheet)
            rows = range(area.top, min(area.top + area.height, book.extent(area.sheet).height))
            readings = [
                [view.value(row, area.left) for row in rows if every or view.height(row)]
                for every in (True, False)
            ]
            if not any(
                all(
                    index < len(values)
                    and (not isinstance(values[index], float) or same(kept, values[index]))
                    for index, kept in points.items()
                )
                for values in readings
            ):
                what = f"the chart {quoted(chart.text)} keeps numbers that are not those of {area}"
                yield Finding(chart.area.part(0, 0), what, True)
