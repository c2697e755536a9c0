"""A run's report, on the terminal."""

import re
from collections.abc import Sequence

from rich import box
from rich.table import Table

from xlsolv.books.declaring.template import AMOUNT, Figures, Results, ResultTable, Sentences, Template
from xlsolv.books.declaring.wording import ROUNDING, unit_rounding_to
from xlsolv.cli.app import console
from xlsolv.spreadsheet.cells import Cell


def formatted(cell: Cell, format: str) -> str:
    """Much as the sheet's number format shows it."""
    if cell is None or isinstance(cell, bool) or not isinstance(cell, float | int):
        return "" if cell is None else str(cell)
    decimals = len(found[1]) if (found := re.search(r"\.(0+)", format)) else 0
    if "0" not in format:
        return f"{cell:.10g}"
    kind = "%" if "%" in format else "e" if "E" in format else "f"
    return f"{cell:{',' * (',' in format)}.{decimals}{kind}}"


def show_table(title: str, headers: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """No figure is cut short: on a narrow terminal the lines run on instead."""
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for index, header in enumerate(headers):
        width = max(len(text) for text in (*header.split(), "", *(row[index] for row in rows)))
        table.add_column(header, justify="right" if index else "left", width=max(width, 6))
    for row in rows:
        table.add_row(*row)
    screen = console()
    screen.print(f"\n{title}", style="bold")
    screen.width = max(screen.width, sum((column.width or 0) + 3 for column in table.columns))
    screen.print(table, soft_wrap=False)


def show_results(template: Template, results: Results) -> None:
    """The report's pages that fit on one sheet of paper, without their charts or the official forms."""
    first, *others = template.pages
    pages = [first, *(page for page in others if page.one_page and not page.is_form)]

    def shown(cell: Cell, format: str) -> str:
        if format == AMOUNT and isinstance(cell, float | int):
            return unit_rounding_to(results[ROUNDING.name][0][0]).figure(cell)
        return formatted(cell, format)

    for page in pages:
        for block in page.blocks:
            if isinstance(block, Sentences):
                if block.look == "note" or (block.look == "study" and page is not first):
                    continue
                if block.look != "study":
                    console().print(f"\n{block.title}" if block.title else "", style="bold")
                for (text,) in results[block.name]:
                    console().print(str(text), soft_wrap=False)
            elif isinstance(block, Figures):
                rows = [
                    [field.title, *(shown(cell, field.format) for cell in row)]
                    + [""] * (len(block.columns) - len(row))
                    for field, row in zip(block.fields, results[block.name], strict=True)
                ]
                show_table(block.title, ["", *block.columns], rows)
            elif isinstance(block, ResultTable):
                rows = [
                    [shown(row[i] if i < len(row) else None, f.format) for i, f in enumerate(block.fields)]
                    for row in results[block.name]
                ]
                show_table(block.title, [field.title for field in block.fields], rows)
    console().print()
