"""An audit copy's check sheets. Each says what it rebuilds and assumes, then works through it."""

import re
from collections.abc import Sequence
from functools import cache
from typing import Protocol

from xlsolv.books.cells.result_cells import wrapped
from xlsolv.books.declaring import check_sheet as units
from xlsolv.books.declaring import names
from xlsolv.books.declaring.check_sheet import CheckSheet, Reported, Schedule, Step, Steps
from xlsolv.books.declaring.template import SCIENTIFIC
from xlsolv.books.layout import blocks, styles
from xlsolv.books.layout.draft import Draft, Sheet
from xlsolv.inputs.labels import Label
from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula

TOLERANCE = 1e-8
AGREE = (
    f"Every step agrees with xlsolv to within {TOLERANCE:.0E}, and so do the reported figures named below."
)
NOT_COVERED = "This check does not cover these options: see below. Its other steps agree with xlsolv."
DIFFER = "Some steps differ from xlsolv's value, as they will once an input or a shaded cell is changed."
_HOW_TO_READ = (
    "A worked example in ordinary formulas, which follow the Inputs sheet. Shaded cells may be typed over. "
    "Differences are relative where xlsolv's value is above 1. Where a formula would divide by almost "
    "nothing, its cell switches to a Taylor series."
)
_PLACEHOLDER = re.compile(r"\{([^\W\d]\w*)(?:\.(before|all))?\}")
_NEAR_ZERO = re.compile(r"IF\((?:MAX\()?ABS\((?:[^,]|,ABS)*?\)<0\.0\d+,[^,]*,")
_COUNTING = re.compile(r"\{row\}(-1)?|\d+")
_WIDTHS = (42, *[14] * 9)
_CAUTION: styles.Style = {"bold": True, "font_color": "#7A4100", "bg_color": "#FDEBC8"}
_PERCENT = "0.0000%"
_FORMATS = {
    **dict.fromkeys((units.AMOUNT, units.SQUARED), "#,##0.00"),
    units.YEARS: "0.00##",
    units.FACTOR: "0.000000",
    **dict.fromkeys((units.CHANCE, units.RATE, units.SHARE, units.OF_PREMIUM), _PERCENT),
}


class Sources(Protocol):
    """The workbook that a check is about."""

    @property
    def currency(self) -> str:
        """Empty if it names none."""

    def label(self, name: str) -> Label: ...

    def assumption(self, name: str) -> str:
        """How a formula refers to it."""

    def result(self, reported: Reported) -> tuple[str, str]:
        """How a formula refers to it, and how a reader finds it."""


def _in_words(name: str, formula: str) -> str:
    """With names in place of cells, and without the series that take over near 0."""
    words = _PLACEHOLDER.sub(lambda found: found[1] + "(above)" * (found[2] == "before"), formula)
    return f"{name} = " + _NEAR_ZERO.sub("(", words.removeprefix("=").replace("_xlfn.", ""))


def _digits(format: str, base: styles.Style = styles.RULED) -> styles.Style:
    return {**styles.number(format, base), "indent": 1}


def _format(unit: str, content: object) -> str:
    """A number with no unit of its own shows as it was given; one that is worked out, to eight decimals."""
    is_given = not isinstance(content, str) or _COUNTING.fullmatch(content)
    return "General" if is_given and unit in ("", units.YEARS) else _FORMATS.get(unit, "0.0#######")


class _CheckWriter:
    """Lays one sheet out, then resolves its formulas, which may refer to cells further down."""

    def __init__(self, draft: Draft, sheet: Sheet, sources: Sources) -> None:
        self.draft, self.sheet, self.sources = draft, sheet, sources
        self._assumption, self._result = cache(sources.assumption), cache(sources.result)
        self.steps: dict[str, Area] = {}
        self.series: dict[str, Area] = {}
        self.differences: list[Area] = []
        self.pending: list[tuple[Area, str, dict[str, Area], int]] = []
        """A cell, its formula, its schedule's columns, and its row in that schedule."""

    def _unit(self, unit: str) -> str:
        return self.sources.currency or unit if unit == units.AMOUNT else unit

    def _put(self, cell: Area, content: str | float, format: str, columns: dict[str, Area], row: int) -> None:
        if isinstance(content, str):
            self.sheet.put(cell.top, cell.left, None, _digits(format))
            self.pending.append((cell, content.removeprefix("="), columns, row))
        else:
            style = _digits(format, styles.RULED if columns else styles.INPUT)
            self.sheet.put(cell.top, cell.left, float(content), style)

    def _add_row(self, meaning: str, unit: str, more: Sequence[styles.Style] = ()) -> Area:
        cells = [(meaning, styles.WRAPPED), (self._unit(unit), {**styles.WRAPPED, "font_color": styles.GREY})]
        lines = max(blocks.lines_needed(meaning, _WIDTHS[0]), blocks.lines_needed(unit, _WIDTHS[1]))
        return self.sheet.add([*cells, *((None, style) for style in (styles.RULED, *more))], lines)

    def add_assumptions(self, check: CheckSheet) -> None:
        """Those of Inputs that the sheet's formulas name, but for any that is a step by itself."""
        items = [item for b in check.blocks for item in (b.steps if isinstance(b, Steps) else b.columns)]
        texts = [
            text
            for item in items
            for text in (
                [item.formula] if isinstance(item, Step) or isinstance(item.formula, str) else item.formula
            )
            if isinstance(text, str) and not (isinstance(item, Step) and _PLACEHOLDER.fullmatch(text))
        ] + [item.first or "" for item in items if not isinstance(item, Step)]
        used = dict.fromkeys(found[1] for text in texts for found in _PLACEHOLDER.finditer(text))
        wanted = [name for name in used if name not in {"row", *(item.name for item in items)}]
        if not wanted:
            return
        blocks.start_block(self.sheet, "What is assumed, from Inputs")
        blocks.add_header(self.sheet, ["Assumption", "Unit", "Value"], left_aligned=2)
        for name in wanted:
            label = self.sources.label(name)
            row = self._add_row(label.meaning, units.AMOUNT if label.unit == "money" else label.unit)
            self._put(
                row.part(0, 2),
                self.sources.assumption(name),
                "0.00###%" if label.percent else "General",
                {},
                0,
            )
            blocks.add_beside(self.sheet, row.part(0, 3), name)

    def _add_step(self, step: Step) -> None:
        format = _format(step.unit, step.formula)
        row = self._add_row(step.meaning, step.unit, [_digits(format), styles.number(SCIENTIFIC)])
        value, own = self.steps.setdefault(step.name, row.part(0, 2)), row.part(0, 3)
        if isinstance(step.formula, Reported):
            cell, place = self._result(step.formula)
            self._put(value, cell, format, {}, 0)
            words = f"{step.name}: taken from {place}, not rebuilt"
        else:
            self._put(value, step.formula, format, {}, 0)
            words = _in_words(step.name, step.formula) if isinstance(step.formula, str) else step.name
        if step.reported:
            cell, place = self._result(step.reported)
            self.draft.cell_formulas.append(CellFormula(own, cell))
            words += f". Reported in {place}"
            for column in range(row.width):
                at = row.top, column
                self.sheet.styles[at] = {**self.sheet.styles[at], "bold": True}
        elif step.ours is not None:
            self.sheet.values[own.top, own.left] = float(step.ours)
        if step.reported or step.ours is not None:
            text = f"ABS({value.address()}-{own.address()})/MAX(1,ABS({own.address()}))"
            self.draft.cell_formulas.append(CellFormula(row.part(0, 4), text))
        blocks.add_beside(self.sheet, row.part(0, row.width), words)

    def add_steps(self, block: Steps) -> None:
        titles = ["Step", "Unit", "Value", "xlsolv's value", "Difference"]
        header = blocks.add_header(self.sheet, titles, left_aligned=2)
        for step in block.steps:
            assert step.name not in self.steps, step.name
            self._add_step(step)
        self.differences.append(self.sheet.down_from(header.part(1, 4)))

    def add_schedule(self, block: Schedule) -> None:
        given = [
            f"{s.name} is {s.meaning[0].lower()}{s.meaning[1:]}"
            for s in block.columns
            if not isinstance(s.formula, str)
        ]
        blocks.add_note(self.sheet, f"In the formulas, {'; '.join(given)}." * bool(given))
        for series in block.columns:
            if isinstance(series.formula, str) and series.formula != "{row}":
                blocks.add_note(self.sheet, f"{series.meaning}:  {_in_words(series.name, series.formula)}")
        titles = [s.meaning + f" ({self._unit(s.unit)})" * bool(s.unit) for s in block.columns]
        header = blocks.add_header(self.sheet, titles, left_aligned=0)
        columns = {series.name: header.part(1, i, block.rows) for i, series in enumerate(block.columns)}
        self.series |= columns
        for series in block.columns:
            for row in range(block.rows):
                content = series.formula if isinstance(series.formula, str) else series.formula[row]
                first = series.first if row == 0 else None
                self._put(
                    columns[series.name].part(row, 0),
                    first or content,
                    _format(series.unit, content),
                    columns,
                    row,
                )
        self.sheet.row += block.rows

    def _refer(self, name: str, part: str | None, cell: Area, columns: dict[str, Area], row: int) -> str:
        if part == "all":
            return (columns.get(name) or self.series[name]).address("$")
        if part == "before":
            assert row > 0, f"{name} needs a formula for its first row"
            return (columns.get(name) or self.series[name]).part(row - 1, 0).address()
        if name in columns and columns[name].left != cell.left:
            return columns[name].part(row, 0).address()
        if name == "row" and columns:
            return str(row + 1)
        if self.steps.get(name, cell) != cell:
            return self.steps[name].address("$")
        if columns and name in self.series and name not in columns:
            assert self.series[name].height == next(iter(columns.values())).height, name
            return self.series[name].part(row, 0).address()
        return self._assumption(name)

    def _resolved(self, cell: Area, text: str, columns: dict[str, Area], row: int) -> CellFormula:
        text = _PLACEHOLDER.sub(lambda found: self._refer(found[1], found[2], cell, columns, row), text)
        return CellFormula(cell, re.sub(r"(?<![\w.])(?=NORM\.S\.)", "_xlfn.", text))

    def _add_scope(self, check: CheckSheet) -> None:
        ties = [f"{s.meaning} ({self._result(s.reported)[1]})" for s in check.ties if s.reported]
        for text, style in (
            (check.not_covered and f"Not covered: {check.not_covered}", styles.WARNING),
            (ties and f"Rebuilt here: {'; '.join(ties)}.", styles.PLAIN),
        ):
            for line in wrapped(text or "", int(sum(_WIDTHS))):
                self.sheet.add([(line, style)])

    def write(self, check: CheckSheet) -> None:
        blocks.add_title(self.sheet, check.title, _HOW_TO_READ)
        banner = blocks.add_banner(
            self.sheet, _CAUTION if check.not_covered else styles.GOOD, 'LEFT({},4)="Some"'
        )
        self._add_scope(check)
        self.add_assumptions(check)
        for block in check.blocks:
            blocks.start_block(self.sheet, block.title)
            blocks.add_note(self.sheet, block.note)
            self.add_steps(block) if isinstance(block, Steps) else self.add_schedule(block)
        self.draft.cell_formulas += [self._resolved(*pending) for pending in self.pending]
        largest = f"MAX({','.join(area.address() for area in self.differences) or 0})"
        agreed = NOT_COVERED if check.not_covered else AGREE
        verdict = f'IF(IFERROR({largest},1)<={TOLERANCE:.0E},"{agreed}","{DIFFER}")'
        self.draft.cell_formulas.append(CellFormula(banner, verdict))
        whole = Area(self.sheet.name, 0, 0, self.sheet.row, len(_WIDTHS))
        self.draft.define(names.check_sheet(check.name), whole)


def add_checks(draft: Draft, checks: Sequence[CheckSheet], sources: Sources) -> None:
    for check in checks:
        _CheckWriter(draft, draft.add_sheet(f"Check {check.name}"[:31], _WIDTHS), sources).write(check)
