"""The label "column_map": the user's own headers, units and codes, in our terms."""

import difflib
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field

from xlsolv.core.errors import InputError
from xlsolv.core.notes import warn
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.columns import Column
from xlsolv.inputs.files import read_grid
from xlsolv.inputs.files.sheets import Cells, CodedCells
from xlsolv.inputs.labels import table
from xlsolv.inputs.spelling import as_code, as_text, is_number, key, number_readings
from xlsolv.spreadsheet.cells import Cell, is_blank, shown

COLUMN_MAP = table(
    "column_map",
    "Your own headers and codes, as in sum_insured=Cover; elapsed=Months/12; sex=Code(A=male, B=female); "
    "count=none, or as a range of such rows",
)
IGNORE = "ignore"
"""In place of a column's name, before headers that the user knows aren't read."""
Codes = Mapping[str, str | None]
"""What each of a column's codes stands for; None for an empty cell."""

_BETWEEN_ENTRIES = re.compile(r"(?:[;\n]|,(?=[^,;=]*=))(?![^()]*\))")
_LEGEND = re.compile(r"(.*?)\s*\(([^()]*=[^()]*)\)\s*", re.DOTALL)
_SCALED = re.compile(r"(.+?)\s*([/*])\s*(\d[\d.]{0,20})\s*")


@dataclass(frozen=True)
class Choice:
    """What the user says a column is called."""

    header: str | None
    """None for a column to ignore."""
    divisor: float | None
    codes: Codes = field(default_factory=dict)


def _code(cell: Cell) -> str:
    """Signs count, since A+ and A- are different ratings."""
    return as_code(cell).casefold()


def split_legend(text: str) -> tuple[str, list[tuple[str, str]]]:
    """A header, and the pairs in the brackets after it, as in Sex (1=M, 2=F)."""
    found = _LEGEND.fullmatch(text[:2000]) if "=" in text else None
    if found is None:
        return text, []
    pairs = (pair.partition("=") for pair in re.split(r"[;\n]|,(?=[^,;=]*=)", found[2]) if pair.strip())
    return found[1], [(code.strip(), meaning.strip()) for code, _, meaning in pairs]


def codes_for(column: Column, pairs: Sequence[tuple[str, str]]) -> Codes | None:
    """None unless each code has one meaning that the column can take. Our word may also come first."""

    def fits(meaning: str) -> bool:
        if column.label.kind == "text" or column.label.unit == "date" or key(meaning) == "none":
            return bool(meaning)
        if column.label.options:
            return column.option_of(meaning) is not None
        return is_number(meaning) or key(meaning) in column.label.words

    options = set(column.label.options)
    if {first for first, _ in pairs} <= options and not {second for _, second in pairs} <= options:
        pairs = [(code, meaning) for meaning, code in pairs]
    codes = {_code(code): None if key(meaning) == "none" else meaning for code, meaning in pairs}
    return codes if len(codes) == len(pairs) and all(fits(meaning) for _, meaning in pairs) else None


def decoded(cells: Cells, codes: Codes, column: Column) -> Cells:
    """Where the user numbers the options, a number left out must not fall back on our own numbering."""
    if not codes:
        return cells

    def meaning(cell: Cell) -> Cell:
        is_stray = column.label.options and is_number(cell)
        return codes.get(_code(cell), f"code {as_text(cell).strip()}" if is_stray else cell)

    contents, which = cells.distinct()
    return CodedCells(list(map(meaning, contents)), which)


def _entries(basis: Basis) -> Iterator[tuple[Cell, str, Cell, list[tuple[str, str]]]]:
    """Our name, the user's header, its divisor and its codes."""
    for row in read_grid(basis.table(COLUMN_MAP.name)).rows:
        cells = [cell for cell in row if not is_blank(cell)]
        if cells and "=" not in as_text(cells[0]):
            name, header, *rest = *cells, None
            text, pairs = split_legend(as_text(header))
            pairs += split_legend("(" + ";".join(c for c in map(as_text, rest) if "=" in c) + ")")[1]
            yield name, text, next((cell for cell in rest if "=" not in as_text(cell)), None), pairs
            continue
        for entry in filter(str.strip, _BETWEEN_ENTRIES.split(";".join(map(as_text, cells)))):
            name, _, header = entry.partition("=")
            text, pairs = split_legend(header)
            if parts := _SCALED.fullmatch(text):
                number = number_readings(parts[3])[0]
                yield name, parts[1], 1 / number if parts[2] == "*" and number else number, pairs
            else:
                yield name, text, None, pairs


def ignored_headers(basis: Basis) -> frozenset[str]:
    """The keys of the headers after "ignore"."""
    entries = _entries(basis) if COLUMN_MAP.name in basis.entries else ()
    listed = [header for name, header, _, _ in entries if key(name) == IGNORE]
    return frozenset(key(header) for text in listed for header in (text, *text.split(",")))


def read_column_map(basis: Basis, columns: Sequence[Column]) -> dict[str, Choice]:
    if COLUMN_MAP.name not in basis.entries:
        return {}
    place, known = basis.entries[COLUMN_MAP.name].place, {key(c.label.name): c for c in columns}
    names, choices = [column.label.name for column in known.values()], {}
    for name, header, by, pairs in _entries(basis):
        divisor, ours = None if by is None else number_readings(by)[0], shown(as_text(name).strip())
        if is_blank(header) or not (divisor is None or 1e-12 <= divisor <= 1e12):
            raise InputError(
                f'{place}: "column_map" can\'t be read at {ours}. Write our name, your header and any '
                "divisor or codes, as in elapsed=Months/12; sex=Code(A=male, B=female)."
            )
        if key(name) == IGNORE:
            continue
        column = known.get(key(name))
        if column is None and not difflib.get_close_matches(key(name)[:100], known, cutoff=0.7):
            warn(f'"column_map" names {ours}, which a table of {" and ".join(names[:2])} doesn\'t use.')
            continue  # one basis serves formulas that read different columns
        if column is None or column.label.name in choices:
            raise InputError(
                f'{place}: "column_map" names {ours}, which is given twice or is not a column here. '
                f"The columns are {', '.join(names)}."
            )
        if (codes := codes_for(column, pairs)) is None:
            raise InputError(
                f'{place}: "column_map" can\'t be read at the codes for {ours}. Write each code once, as '
                f"code=meaning, where the meaning is {column.label.allowed}, or none for an empty cell."
            )
        choices[column.label.name] = Choice(None if key(header) == "none" else header.strip(), divisor, codes)
    return choices
