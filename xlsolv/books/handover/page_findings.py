"""How all that is not a cell differs from the template's: names, conditional formats, charts and printing."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from xlsolv.books.cells.our_formulas import canonical
from xlsolv.books.cells.seal import without_seal
from xlsolv.books.declaring.names import BASIS
from xlsolv.books.handover.alignment import Aligned
from xlsolv.books.handover.cell_findings import CellFindings
from xlsolv.books.handover.chart_findings import chart_findings, described
from xlsolv.books.handover.findings import Finding, mark, quoted
from xlsolv.books.handover.reference import Reference
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import area_of, around, copied, tokenize
from xlsolv.spreadsheet.cells import is_blank
from xlsolv.spreadsheet.view.drawings import Drawn
from xlsolv.spreadsheet.view.number_formats import misleads
from xlsolv.spreadsheet.view.sheet_view import Rule, SheetView

Position = tuple[int, int]
OWN_SHEET = "the sheet is not the template's"
_PRINTING = {"_xlnm.print_area": "print area", "_xlnm.print_titles": "row repeated in print"}
_WHOLE_ROW = 1024
_CHARACTERS_A_WIDTH = 1.15


def _inside(area: Area, cells: Iterable[Position]) -> list[Position]:
    rows, columns = range(area.top, area.top + area.height), range(area.left, area.left + area.width)
    return [(row, column) for row, column in cells if row in rows and column in columns]


def _moved_names(reference: Reference) -> Iterator[Finding]:
    """A name may move with its cells, but not away from cells that go on looking like its own."""
    for name, own in reference.names.items():
        sheet, area = reference.sheets.get(own.sheet), reference.book.area(name)
        if sheet is None:
            continue
        wanted = sheet.moved(own)
        if area is None:
            yield Finding(wanted, f'the name "{name}" is missing. Define it again', True)
            continue
        if name == BASIS or name in reference.tables:  # these grow
            wanted = wanted.part(0, 0, area.height, area.width)
        if area == wanted:
            continue
        shown = [sheet.moved(Area(own.sheet, *at)) for at in _inside(own, sheet.own.filled())] or [
            wanted.part(0, 0)
        ]
        left = [c for c in shown if not c.overlaps(area) and sheet.found.is_filled(c.top, c.left)]
        what = f'the name "{name}" refers to {area}, and not to these cells'
        if left:
            yield Finding(wanted, f"{what}. Point it back at them", True)
        elif sheet.rows.is_unmoved and sheet.columns.is_unmoved:
            yield Finding(wanted, what)


def _moved_formula(text: str, sheet: Aligned) -> str:
    return "".join(
        sheet.moved(area_of(token.text, "")).address("$")
        if token.kind == "cells" and not token.prefix
        else str(token)
        for token in tokenize(text)
    )


def _coverage(
    rules: Iterable[Rule], filled: Iterable[Position], sheet: Aligned | None
) -> dict[Rule, set[Position]]:
    """Which of those cells each rule formats, however a program has split or joined its ranges."""
    covered: dict[Rule, set[Position]] = defaultdict(set)
    cells = list(filled) if (rules := list(rules)) else []
    for rule in rules:
        corner, key = around(rule.areas), None
        is_fixed = all(copied(text, 1, 1) == copied(text, 0, 0) for text in rule.formulas)
        for row, column in (at for area in rule.areas for at in _inside(area, cells)):
            if key is None or not is_fixed:
                texts = (copied(text, row - corner.top, column - corner.left) for text in rule.formulas)
                moved = (_moved_formula(text, sheet) if sheet else text for text in texts)
                key = replace(rule, areas=(), formulas=tuple(canonical(t).replace("$", "") for t in moved))
            covered[key].add(
                (sheet.rows.nearest(row), sheet.columns.nearest(column)) if sheet else (row, column)
            )
    return covered


def _rules(cells: CellFindings) -> Iterator[Finding]:
    sheet, found = cells.sheet, cells.found
    own_rules, rules = sheet.own.rules(), found.rules()
    wanted = {
        rule: {at for at in covered if found.is_filled(*at)}
        for rule, covered in _coverage(own_rules, sheet.own.filled(), sheet).items()
    }
    usual = {(rule.kind, rule.look) for rule in own_rules}
    # Our shading may lie over any cell that the template leaves empty, such as a table's.
    shading = [rule for rule in rules if (rule.kind, rule.look) in usual and not rule.look.number_format]
    places = ((sheet.rows.nearest(row), sheet.columns.nearest(column)) for row, column in sheet.own.filled())
    had = _coverage(shading, (at for at in places if found.is_filled(*at)), None)
    had |= _coverage((rule for rule in rules if rule not in shading), found.filled(), None)
    for rule, covered in had.items():
        for at in covered - wanted.get(rule, set()):
            code, is_a_unit = rule.look.number_format, (rule.kind, rule.look) in usual
            hides = rule.hides_values or found.look(*at).under(rule.look).is_unreadable
            if cells.role(*at) and (hides or (code and (is_a_unit or misleads(code, found.value(*at))))):
                yield Finding(
                    sheet.cell(*at), "a conditional format can hide or falsify it. Remove that", True
                )
            else:
                yield Finding(sheet.cell(*at), "it has a conditional format that is not the template's")
    for rule, covered in wanted.items():
        for at in covered - had.get(rule, set()):
            is_unit = bool(rule.look.number_format and cells.role(*at))
            what = "that gives its unit. Restore that" if is_unit else "that the template gives it"
            yield Finding(sheet.cell(*at), f"it has lost the conditional format {what}", is_unit)


def _spread(view: SheetView, row: int, column: int) -> Area:
    """The cell, and those that its text runs on into."""
    value, width = view.value(row, column), 1
    if isinstance(value, str) and not any(
        word in view.look(row, column).alignment for word in ("wrap", "shrink")
    ):
        left = len(value) / _CHARACTERS_A_WIDTH - view.width(column)
        while left > 0 and width < 30 and not view.is_filled(row, column + width):
            left, width = left - view.width(column + width), width + 1
    return Area(view.name, row, column, 1, width)


def _covered(cells: CellFindings, area: Area, how: str) -> Iterator[Finding]:
    """Each figure that something lies over."""
    for row, column in cells.figures:
        if area.top <= row < area.top + area.height and _spread(cells.found, row, column).overlaps(area):
            yield Finding(
                cells.sheet.cell(row, column),
                f"{how} at {area.part(0, 0).address()} covers it. Move that",
                True,
            )


def _overlays(cells: CellFindings, others: Sequence[Drawn], ours: Sequence[Drawn]) -> Iterator[Finding]:
    found = cells.found
    for drawn in others:
        under = _inside(drawn.area, found.filled())
        yield Finding(
            drawn.area.part(0, 0), described(drawn) + f", over {len(under):,} filled cells" * bool(under)
        )
        if drawn.kind != "open comment":
            yield from _covered(cells, drawn.area, f"a {drawn.kind}")
            for chart in ours:
                if _core(chart.area).overlaps(drawn.area):
                    yield Finding(
                        drawn.area.part(0, 0),
                        f"a {drawn.kind} covers the chart {quoted(chart.text)}. Move it",
                        True,
                    )
    for chart in ours:
        yield from _covered(cells, _core(chart.area), "a chart")
    own = {cells.sheet.moved(area) for area in cells.own.merges()}
    for area in set(found.merges()) - own:
        yield Finding(area, "the cells are merged")
        for at in _inside(area, cells.figures):
            if at != (area.top, area.left):
                yield Finding(cells.sheet.cell(*at), "merged cells hide it. Unmerge them", True)
    remarks = {(cells.sheet.moved(area), kind, text) for area, kind, text in cells.own.remarks()}
    for area, kind, text in set(found.remarks()) - remarks:
        yield Finding(area, f"it has a {kind}" + f": {quoted(text)}" * bool(text))


def _core(area: Area) -> Area:
    """Without its edges, which programs place a little differently."""
    return area.part(1, 1, max(area.height - 2, 1), max(area.width - 2, 1))


def _page(reference: Reference, sheet: Aligned) -> Iterator[Finding]:
    own, found, corner = sheet.own, sheet.found, sheet.cell(0, 0)
    if found.name != own.name:
        yield Finding(corner, f"the sheet is the template's {quoted(own.name)}, renamed")
    for setting in found.settings() - own.settings():
        yield Finding(corner, setting, own.name == reference.first_sheet and "hidden" in setting)
    own_margins, margins = own.margins(), found.margins()
    for place in own_margins.keys() | margins.keys():
        wanted, text = (without_seal(texts.get(place, "")) for texts in (own_margins, margins))
        if text != wanted:
            yield Finding(corner, f"the {place} " + (f"reads {quoted(text)}" if text else "has been removed"))
    own_names, names = own.local_names(), found.local_names()
    for name, what in _PRINTING.items():
        wanted, text = (_addresses(texts.get(name, "")) for texts in (own_names, names))
        if text != _addresses(_moved_formula(wanted, sheet)) and text != wanted:
            yield Finding(corner, f"the {what} is {text or 'removed'}")
    for name in reference.names:
        if name.lower() in names:
            yield Finding(
                corner, f'the sheet has a name "{name}" of its own. Delete it in Name Manager', True
            )


def _addresses(text: str) -> str:
    return ",".join(sorted(_address(area_of(t.text, "")) for t in tokenize(text) if t.kind == "cells"))


def _address(area: Area) -> str:
    """Programs differ in where a whole row ends."""
    return f"{area.top + 1}:{area.top + area.height}" if area.width >= _WHOLE_ROW else area.address()


def findings(reference: Reference) -> Iterator[Finding]:
    yield from _moved_names(reference)
    for title in reference.own.sheets():
        sheet = reference.sheets.get(title)
        if sheet is None:
            yield Finding(Area(title, 0, 0), "the sheet is missing")
            continue
        name = sheet.found.name
        cells = CellFindings(sheet, reference.roles[name], reference.table_on(name))
        of_charts, ours, others = chart_findings(reference, sheet)
        for some in (
            cells.all(),
            _rules(cells),
            of_charts,
            _overlays(cells, others, ours),
            _page(reference, sheet),
        ):
            yield from some


def own_sheet(view: SheetView) -> Finding:
    """A sheet of the user's, with a fingerprint of what it shows."""
    lines: list[object] = []
    for row, column in view.filled():
        look, formula = view.look(row, column), view.formulas.get((row, column))
        value = view.value(row, column)
        if formula or not is_blank(value):
            content = f"={canonical(formula)}" if formula else quoted(value)
            is_seen = view.height(row) > 1 and view.width(column) > 1 and not look.is_unreadable
            is_automatic = (formula or isinstance(value, bool)) and not misleads(look.number_format, value)
            lines.append((row, column, content, "" if is_automatic else look.number_format, is_seen))
    lines += sorted(f"{drawn.area.part(0, 0).address()} {described(drawn)}" for drawn in view.drawings)
    lines += sorted(f"{area.address()} {kind} {text}" for area, kind, text in view.remarks())
    lines += sorted(area.address() for area in view.merges())
    lines += sorted({rule.look.number_format for rule in view.rules()} | view.settings())
    return Finding(Area(view.name, 0, 0), f"{OWN_SHEET} ({mark(lines)})")
