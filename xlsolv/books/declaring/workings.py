"""A template of format 2 from one of format 1, whose pages become the workings behind the report.

Every block keeps its name, titles and values, so one run serves both formats.
"""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from xlsolv.books.declaring.exhibits import Exhibit
from xlsolv.books.declaring.report import ReportPage, report_pages
from xlsolv.books.declaring.template import (
    Block,
    Chart,
    Charts,
    Figures,
    Inputs,
    Page,
    Results,
    ResultTable,
    Section,
    Template,
)
from xlsolv.core.streams import Progress

Workings = Mapping[str, Mapping[str, Sequence[Any]]]
"""A run's results by block, then by the title of a table's column or of a row of figures."""


def _by_title(template: Template, results: Results) -> Workings:
    found: dict[str, dict[str, Sequence[Any]]] = {}
    for block in template.results:
        rows = results[block.name]
        if isinstance(block, Figures):
            found[block.name] = {field.title: row for field, row in zip(block.fields, rows, strict=True)}
        elif isinstance(block, ResultTable):
            found[block.name] = {
                field.title: [row[i] if i < len(row) else None for row in rows]
                for i, field in enumerate(block.fields)
            }
    return found


def _kept(blocks: Sequence[Block], axes: Mapping[str, str | None]) -> Iterator[Block]:
    def retitled(chart: Chart | None) -> list[Chart]:
        y_title = chart and axes.get(chart.title, chart.y_title)
        return [replace(chart, y_title=y_title)] if chart and y_title else []

    for block in blocks:
        if not isinstance(block, Charts):
            yield block
        elif charts := retitled(block.left) + retitled(block.right):
            yield Charts(charts[0], charts[1] if len(charts) > 1 else None)


def with_report(
    earlier: Template,
    identity: Section,
    first: tuple[Figures, Exhibit],
    pages: Sequence[ReportPage],
    report: Callable[[Inputs, Workings], Results],
    axes: Mapping[str, str | None],
) -> Template:
    """`axes` has, by title, the charts whose value axis is renamed, or None for those the report replaces."""
    results, details, *others = earlier.pages
    workings = [Page(details.sheet, tuple(_kept((*results.blocks, *details.blocks), axes))), *others]

    def run(inputs: Inputs, progress: Progress) -> Results:
        computed = earlier.run(inputs, progress)
        return {**computed, **report(inputs, _by_title(earlier, computed))}

    return replace(
        earlier,
        sections=(identity, *earlier.sections),
        pages=report_pages(earlier.headline, *first, [*workings, *pages]),  # so Range_status_n keeps its page
        run=run,
        format=2,
        earlier=earlier,
    )
