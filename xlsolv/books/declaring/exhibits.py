"""The charts of a report. Each has its finding above it, and a table of its own on the sheet Chart data.

The finding and the unit are cells, since LibreOffice saves a title that is linked to a cell as fixed text.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Literal

from xlsolv.books.declaring.template import (
    AMOUNT,
    TEXT,
    Chart,
    Charts,
    Field,
    Results,
    ResultTable,
    Sentences,
)
from xlsolv.books.declaring.wording import Wording
from xlsolv.spreadsheet.cells import Cell, Rows

YEAR = Field("Year", "0")
FAN_LEVELS = (0.05, 0.25, 0.5, 0.75, 0.95)
_FAN = "5% quantile", "9 outcomes in 10", "Half of the outcomes", "75% to 95%", "Middle outcome"
_WATERFALL = "Start", "Total", "Adds", "Takes away", "Adds, below zero", "Takes away, below zero"
_STACKED = "A band holds its height, and a limit its distance from the line in the column before it."
_SCALED = "#,##0.0"
_TICKS = "General"


@dataclass(frozen=True)
class Exhibit:
    """Lines, columns or points. `drawn` takes rows of an x, a value for each series, then the limits."""

    name: str
    title: str
    """What it shows. The run says what it finds."""
    y: Field
    """The axis's title, and the format of the values. `AMOUNT`s are drawn in the report's unit."""
    capacity: int
    series: tuple[str, ...] = ()
    x: Field = YEAR
    kind: Literal["lines", "yearly", "columns", "stacked", "bars", "fan", "waterfall"] = "yearly"
    limits: tuple[str, ...] = ()
    points: tuple[str, ...] = ()
    guides: tuple[str, ...] = ()
    note: str = ""
    rows: int = 21
    """Its height. An upright page has about 60."""

    @property
    def _titles(self) -> tuple[str, ...]:
        return *self.series, *self.limits

    @property
    def data(self) -> ResultTable:
        x, y = (_SCALED if field.format == AMOUNT else field.format for field in (self.x, self.y))
        fields = Field(self.x.title, x), *(Field(title, y) for title in self._titles)
        return ResultTable(self.name, self.title, fields, self.capacity, _STACKED * (self.kind == "fan"))

    @property
    def blocks(self) -> tuple[Sentences, Sentences, Charts]:
        amounts = _SCALED if self.kind == "bars" else _TICKS
        looks: dict[str, Any] = {"limits": self.limits, "points": self.points, "guides": self.guides}
        x_title = "" if self.x.format == TEXT else self.x.title
        y_format = amounts if self.y.format == AMOUNT else self.y.format
        chart = Chart(
            self.title,
            self.name,
            self.x.title,
            self._titles,
            x_title,
            self.y.title,
            self.kind,
            y_format,
            **looks,
        )
        finding, caption = Sentences(f"{self.name}_finding", "", 1, "finding"), f"{self.name}_note"
        return finding, Sentences(caption, "", 1, "note"), Charts(chart, rows=self.rows)

    def _plotted(self, words: Wording, rows: Sequence[Sequence[Any]]) -> Rows:
        return [list(row) for row in rows]

    def drawn(self, words: Wording, finding: str, rows: Sequence[Sequence[Any]]) -> Results:
        """Its part of a run's results. Amounts are given in full; a value that is text leaves a gap."""
        x_size, y_size = (words.unit.size if field.format == AMOUNT else 1 for field in (self.x, self.y))
        data: Rows = [
            [
                x if isinstance(x, str) else float(x) / x_size,  # type: ignore[arg-type]
                *(y / y_size if isinstance(y, float | int) else None for y in ys),
            ]
            for x, *ys in self._plotted(words, rows)
        ]
        note = f"Amounts in {words.units}. " * (AMOUNT in (self.x.format, self.y.format)) + self.note
        return {self.name: data, f"{self.name}_finding": [[finding]], f"{self.name}_note": [[note]]}


@dataclass(frozen=True)
class Fan(Exhibit):
    """`drawn` takes rows of a year, the quantiles at `FAN_LEVELS`, then the limits.

    The lines are stacked like the bands, each holding its distance from the one before. LibreOffice would
    save them as stacked whatever they were.
    """

    series: tuple[str, ...] = _FAN
    kind: Literal["fan"] = "fan"

    def _plotted(self, words: Wording, rows: Sequence[Sequence[Any]]) -> Rows:
        plotted: Rows = []
        for year, lowest, low, middle, high, highest, *limits in rows:
            bands: list[Cell] = [None] * 4
            if all(isinstance(end, float | int) for end in (lowest, low, high, highest)):
                bands = [lowest, low - lowest, high - low, highest - high]
            lines, below = list[Cell](), 0.0
            for level in (middle, *limits):
                is_drawn = isinstance(level, float | int)
                lines.append(level - below if is_drawn else None)
                below = level if is_drawn else below
            plotted.append([year, *bands, *lines])
        return plotted


@dataclass(frozen=True)
class Bars(Exhibit):
    """`drawn` takes rows of a name and a value, and keeps the largest in size, sorted.

    With two series, which differ in shade, each row gives a value for one and None for the other.
    """

    series: tuple[str, ...] = ("Value",)
    x: Field = Field("Name", TEXT)  # noqa: RUF009
    kind: Literal["bars"] = "bars"

    def _plotted(self, words: Wording, rows: Sequence[Sequence[Any]]) -> Rows:
        def size(row: Sequence[Any]) -> float:
            """Rounded, so that equal values keep their order on any processor."""
            return float(f"{sum(abs(y) for y in row[1:] if isinstance(y, float | int)):.6g}")

        return [list(row) for row in sorted(rows, key=size, reverse=True)[: self.capacity]]


@dataclass(frozen=True)
class Waterfall(Exhibit):
    """`drawn` takes rows of a name and a change; None in its place draws the total so far.

    A first row that is an opening balance is given as (name, amount, "total").
    """

    series: tuple[str, ...] = _WATERFALL
    x: Field = Field("Step", TEXT)  # noqa: RUF009
    kind: Literal["waterfall"] = "waterfall"

    def _plotted(self, words: Wording, rows: Sequence[Sequence[Any]]) -> Rows:
        def named(name: str, value: float, sign: str) -> str:
            figure = words.unit.figure(value, sign) if self.y.format == AMOUNT else f"{value:{sign}z.1%}"
            return f"{name}:  {figure}"

        plotted: Rows = []
        level = 0.0
        for name, change, *is_total in rows:
            if change is None or is_total:
                level = level if change is None else float(change)
                plotted.append([named(name, level, ""), 0.0, level, 0.0, 0.0, 0.0, 0.0])
                continue
            low, high = sorted((level, level + change))
            above, below = max(high, 0) - max(low, 0), min(low, 0) - min(high, 0)
            parts = [above, 0.0, below, 0.0] if change > 0 else [0.0, above, 0.0, below]
            plotted.append([named(name, change, "+"), max(low, 0) + min(high, 0), 0.0, *parts])
            level += change
        return plotted
