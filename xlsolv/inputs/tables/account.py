"""How a table's columns were understood, in sentences."""

from collections.abc import Iterator, Sequence

from xlsolv.inputs.columns import Column
from xlsolv.inputs.labels import fold
from xlsolv.inputs.tables.headers import Found
from xlsolv.inputs.tables.layout import Layout
from xlsolv.inputs.tables.table import Table
from xlsolv.inputs.tables.unread import absent
from xlsolv.spreadsheet.cells import shown

_MOST_LISTED = 40


def _listed(lead: str, texts: Sequence[str]) -> list[str]:
    more = f" and {len(texts) - _MOST_LISTED:,} more" * (len(texts) > _MOST_LISTED)
    return [f"{lead}: {', '.join(map(shown, texts[:_MOST_LISTED]))}{more}."] * bool(texts)


def conversion(found: Found) -> str:
    """What was done to a column's cells, worded to follow its header."""
    codes = [f"{code.upper()} as {meaning or 'empty'}" for code, meaning in found.codes.items()]
    scaled = f", divided by {found.divisor:g}" if found.divisor > 1 else f", times {1 / found.divisor:,.12g}"
    return scaled * (found.divisor != 1) + f", with {', '.join(codes[:_MOST_LISTED])}" * bool(codes)


def _made(layout: Layout) -> Iterator[str]:
    for name, recipe in layout.recipes.items():
        parts = [
            shown(found.header) + conversion(found) if (found := layout.found.get(leaf)) else leaf
            for leaf in recipe.leaves
        ]
        yield f'"{name}" is {"from" if recipe.renames else "worked out, once, from"} {" and ".join(parts)}.'


def account(layout: Layout, table: Table, wanted: Sequence[Column]) -> list[str]:
    """Every header of the file is in one of the sentences."""
    kept = {"birth_year"}.intersection(column.label.name for column in wanted)  # each run judges it anew
    read = {name: found for name, found in layout.found.items() if table.has(name) or name in kept}
    plain = [
        name for name, found in read.items() if fold(found.header) == fold(name) and not conversion(found)
    ]
    leaves = {leaf for recipe in layout.recipes.values() for leaf in recipe.leaves}
    used = {found.index for name, found in layout.found.items() if name in read or name in leaves}
    sheet = layout.header.sheet
    return [
        *[f"Read from the sheet {shown(sheet.title)}."] * (sheet.name.endswith(f"sheet {sheet.title}")),
        *_listed("Read as they stand", plain),
        *(
            f'"{n}" is from {shown(found.header)}{conversion(found)}.'
            for n, found in read.items()
            if n not in plain
        ),
        *_made(layout),
        *_listed("Optional, and not in the file", [column.label.name for column in absent(layout, wanted)]),
        *_listed(
            "Copied, but not read", [t for index, t in layout.header.texts.items() if index not in used]
        ),
    ]
