"""The mortality tables on a sheet: plain, wide or long, alone or side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from xlsolv.core.mortality import FEMALE, MALE, SEXES
from xlsolv.inputs.columns import SEX
from xlsolv.inputs.files import Sheet
from xlsolv.inputs.mortality import headings, titles
from xlsolv.inputs.mortality.blocks import Block, blocks_on
from xlsolv.inputs.mortality.entries import BOTH, Candidate
from xlsolv.inputs.mortality.labels import BY_BIRTH
from xlsolv.inputs.mortality.parts import YEAR, Group, Part, Request
from xlsolv.inputs.spelling import as_text, is_number, key, saying, words
from xlsolv.inputs.values import Context, parse_options, require

Roles = dict[headings.Role, int]
Run = tuple[list[int], list[float]]
_BEST_FIRST = ("qx", "lx", "mx")
_FEW_YEARS, _MOST_GROUPS = 4, 200
_FLAG = 3
"""So few letters are a flag or a code, and no name of what a table holds."""


def _runs(columns: Sequence[int], across: Sequence[float | None]) -> list[Run]:
    """Columns with their keys, cut wherever the first key comes again: there another table starts."""
    runs: list[Run] = []
    for column, value in zip(columns, across, strict=True):
        if value is not None:
            if not runs or value == runs[-1][1][0]:
                runs.append(([], []))
            runs[-1][0].append(column)
            runs[-1][1].append(value)
    return [run for run in runs if len(run[0]) > 1]


def _is_a_few_tables(block: Block, request: Request, run: Run, rest: str) -> bool:
    """Headers such as 2010 and 2020 name tables side by side, not the years of one."""
    own, above = block.titles(run[0][0])
    said = [*own, *above, block.heading(block.age), block.sheet.title]
    if request.layout == BY_BIRTH or saying(titles.BY_BIRTH_YEAR, said):
        return False
    has_gaps = any(abs(later - earlier) != 1 for earlier, later in pairwise(run[1]))
    return len(run[0]) <= _FEW_YEARS and (has_gaps or not headings.is_bare(rest))


def _runs_of_years(block: Block, request: Request, columns: Sequence[int]) -> list[Run]:
    """Headers that differ in their year alone belong together."""
    parsed = [headings.year_in(block.heading(column)) for column in columns]
    return [
        run
        for rest in dict.fromkeys(rest for _, rest in parsed)
        for run in _runs(columns, [year if other == rest else None for year, other in parsed])
        if not _is_a_few_tables(block, request, run, rest)
    ]


def _asked_columns(block: Block, request: Request, runs: Sequence[Run]) -> list[int]:
    """Those of the one year that is wanted, unless that year is part of a table's name."""
    names = [block.sheet.title]
    for own, above in (block.titles(columns[0]) for columns, _ in runs):
        names += own[1:] + above * (len(runs) > 1)
    if any(str(request.year) in words(name) for name in names):
        return []
    return [columns[years.index(request.year)] for columns, years in runs if request.year in years]


def _plain_parts(block: Block, request: Request, roles: Roles, columns: Sequence[int]) -> Iterator[Part]:
    texts, body = (
        {column: block.heading(column) for column in columns},
        block.sheet.head.rows[block.first_row :],
    )
    lived = {column for column, text in texts.items() if headings.is_person_years(text)}
    has_lx = any(
        headings.symbol_in(text) in ("q", "l") for column, text in texts.items() if column not in lived
    )
    for column, text in texts.items():
        is_named = any(map(headings.measure_in, block.titles(column)[0])) or headings.sex_in([text]) in (
            MALE,
            FEMALE,
        )
        is_headed = bool(text) and is_named  # a title may reach over an empty column
        if not (has_lx and column in lived) and (is_headed or any(is_number(row[column]) for row in body)):
            yield Part(block, request, [column], roles)


def _life(part: Part) -> str:
    return headings.life_in(part.block.titles(part.columns[0])[0])


def _with_sexes(parts: Sequence[Part]) -> list[Part]:
    """qy is a woman's rate, and a qx beside it a man's."""
    return [replace(part, implied_sex={"x": MALE, "y": FEMALE}.get(_life(part))) for part in parts]


def _with_spares(parts: Sequence[Part]) -> Iterator[Part]:
    for part in parts:
        better = _BEST_FIRST[: _BEST_FIRST.index(part.notation)] if part.notation in _BEST_FIRST else ()
        yield replace(part, is_spare=any(p.notation in better and p.sex == part.sex for p in parts))


def _by_sex(block: Block, column: int) -> list[Group]:
    """Beside the men's and the women's rows, as many rows with a third mark are for both."""
    cells = block.sheet.column(column, block.rows)
    marks, which = cells.distinct()
    known, counts = list(map(headings.sex_of_row, marks)), np.bincount(which, minlength=len(marks))
    if (
        {MALE, FEMALE} <= set(known)
        and known.count(None) == 1
        and 2 * counts[known.index(None)] > counts.max()
    ):
        known[known.index(None)] = BOTH
    parsed = parse_options(cells, SEX.label, lambda cell: known[marks.index(cell)])
    sexes = require(parsed, lambda index: f'{block.sheet.head.place(int(block.rows[index]))}: "sex"')
    both = ("unisex", *(as_text(mark) for mark, sex in zip(marks, known, strict=True) if sex == BOTH))
    return [
        Group(block.rows[sexes == sex], both if sex == BOTH else (SEXES[sex],), sex)
        for sex in np.unique(sexes).astype(int).tolist()
    ]


def _by_name(block: Block, group: Group, column: int, keys: Sequence[int]) -> list[Group]:
    """A column of words tells tables apart if each word has the same ages, which so come more than once."""
    sheet, rows = block.sheet, group.rows
    names, which = sheet.column(column, rows).distinct()
    if len(names) == 1 and len(key(names[0])) > _FLAG and not is_number(names[0]):
        return [replace(group, names=(as_text(names[0]), *group.names))]
    if not 1 < len(names) <= _MOST_GROUPS or any(not key(name) or is_number(name) for name in names):
        return [group]
    points = np.column_stack([sheet.column(index, rows).distinct()[1] for index in (block.age, *keys)])
    if 1.5 * len(np.unique(points, axis=0)) > rows.size:
        return [group]
    texts = [as_text(name).strip() for name in names]
    sexes = [headings.sex_in([text]) if group.sex is None else group.sex for text in texts]
    return [Group(rows[which == at], (text, *group.names), sexes[at]) for at, text in enumerate(texts)]


def _of_year(block: Block, group: Group, column: int, request: Request) -> Group:
    rows = group.rows[
        block.numbers(Context(block.sheet, request.dialect), group.rows, column, YEAR) == request.year
    ]
    return replace(group, rows=rows, names=(*group.names, str(request.year))) if rows.size else group


def _groups(block: Block, request: Request, roles: Roles, spare: Sequence[int]) -> list[Group]:
    groups = (_by_sex(block, roles["sex"]) if "sex" in roles else []) or [Group(block.rows)]
    keys = [column for role, column in roles.items() if role not in ("sex", "source")]
    for column in spare:
        groups = [part for group in groups for part in _by_name(block, group, column, keys)][:_MOST_GROUPS]
    if request.year is not None and len(keys) == 1 and "years_since_entry" not in roles:
        return [_of_year(block, group, keys[0], request) for group in groups]
    return groups


def _parts(block: Block, request: Request) -> list[Part]:
    roles = {role: c for c in reversed(block.columns) if (role := headings.role_of(block.heading(c)))}
    others = [column for column in block.columns if column not in roles.values()]
    durations, implied = headings.durations_across(list(map(block.heading, others)))
    by_year = _runs_of_years(block, request, others)
    runs = by_year or _runs(others, durations)
    rest = [column for column in others if not any(column in columns for columns, _ in runs)]
    if asked := _asked_columns(block, request, by_year):
        parts = [Part(block, request, [column], roles) for column in asked]
    else:
        parts = [Part(block, request, columns, roles, across, implied) for columns, across in runs]
        parts += _plain_parts(block, request, roles, rest) if by_year or not runs else []
    if not parts:
        return []
    spare = [column for column in rest if not any(column in part.columns for part in parts)]
    parts = [replace(part, group=group) for group in _groups(block, request, roles, spare) for part in parts]
    return [part for part in parts if part.across or not part.is_of_something_else]


def candidates_on(sheet: Sheet, request: Request) -> list[Candidate]:
    blocks = [_parts(block, request) for block in blocks_on(sheet)]
    has_women = any(_life(part) == "y" for parts in blocks for part in parts)
    return [
        part.candidate()
        for parts in blocks
        for part in _with_spares(_with_sexes(parts) if has_women else parts)
    ]
