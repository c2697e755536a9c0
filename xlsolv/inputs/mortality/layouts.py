"""The mortality tables on a sheet: plain, wide or long, alone or side by side."""

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality import SEXES
from xlsolv.core.mortality.rates import Axis, Rates
from xlsolv.inputs.columns import SEX
from xlsolv.inputs.files import Sheet
from xlsolv.inputs.labels import Label, years
from xlsolv.inputs.mortality import headings
from xlsolv.inputs.mortality.blocks import Block, blocks_on
from xlsolv.inputs.mortality.entries import ULTIMATE, Candidate, Entries, Measure, to_rates
from xlsolv.inputs.mortality.labels import BY_ATTAINED_AGE, BY_BIRTH, BY_CALENDAR, BY_ENTRY_AGE
from xlsolv.inputs.reading import DECIMAL_MARK, Dialect
from xlsolv.inputs.spelling import as_text, is_number, key, keys, sex_named_in, sex_of, words
from xlsolv.inputs.values import Context, parse_options, require
from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.cells import is_blank

SOURCE_MARK = " | "
"""Between a table's name and its source, in the column that an import adds."""
_AGE = years("age", "Age", whole=True)
_DURATION = years("duration", "Duration", whole=True, words={"ultimate": ULTIMATE, "ult": ULTIMATE})
_YEAR = Label("year", "Year", low=1600, high=2400, whole=True)
_VALUE = Label("value", "Value", low=-1e15, high=1e15, percent=True)
_CALENDAR_WORDS = keys("calendar period calendaire kalenderjahr periodentafel")
_BIRTH_WORDS = keys("birth born generation generational cohort naissance geburtsjahr jahrgang")
_OLD_AGE = 80


@dataclass(frozen=True)
class Request:
    """What is looked for, and how the user says to read it."""

    dialect: Dialect
    origin: str
    """For the citation: the file, or cells."""
    is_improvement: bool
    layout: str | None
    layout_label: str


def _sexes(block: Block, column: int) -> Floats:
    parsed = parse_options(block.sheet.column(column, block.rows), SEX.label, sex_of)
    return require(parsed, lambda index: f'{block.sheet.head.place(int(block.rows[index]))}: "sex"')


@dataclass(frozen=True, eq=False)
class _Part:
    """One table in a block: a column of values, or columns that have a key each."""

    block: Block
    request: Request
    columns: Sequence[int]
    roles: dict[headings.Role, int]
    """The block's columns that hold something other than values."""
    across: Sequence[float] = ()
    implied_ages: str = ""
    sex: int | None = None

    @cached_property
    def _titles(self) -> tuple[list[str], list[str]]:
        return self.block.titles(self.columns[0])

    @property
    def measure(self) -> Measure | None:
        if self.request.is_improvement:
            return "improvement"
        named = next(filter(None, map(headings.measure_in, self._titles[0])), None)
        return None if named == "other" else named

    def _divisor(self) -> float:
        own, above = self._titles
        titles = [title for title in above if headings.measure_in(title) != "lx"]
        texts = [] if self.measure == "lx" else [*own, self.block.heading(self.block.age), *titles]
        return next(filter(None, map(headings.divisor_in, texts)), 1.0)

    def _name_and_source(self, rows: Ints) -> tuple[str, str]:
        sheet, (own, above) = self.block.sheet, self._titles
        cells = sheet.column(self.roles["source"], rows).all() if "source" in self.roles else []
        if given := [cell for cell in cells if not is_blank(cell)]:
            name, _, source = as_text(given[0]).partition(SOURCE_MARK)
            return name, source or self.request.origin
        particular = [] if self.across else [text for text in own[::-1] if key(text) not in ("qx", "lx")]
        described = ", ".join([*above[-1:], *particular, *([] if self.sex is None else [SEXES[self.sex]])])
        return sheet.name + f" ({described[:150]})" * bool(described), self.request.origin

    def _ask(self, question: str, first: str, second: str) -> str:
        if self.request.layout in (first, second):
            return self.request.layout
        label = self.request.layout_label
        raise InputError(f'{self.block.place}: {question} Add the label "{label}" with {first} or {second}.')

    def _year_axis(self, role: str) -> Axis:
        """Years across the top are years of birth, unless something says otherwise."""
        if self.request.is_improvement:
            if role == "birth_year":
                raise InputError(
                    f"{self.block.place}: give improvements by calendar year, not by generation."
                )
            return "calendar_year"
        own, above = self._titles
        said = {word for text in (*own, *above, self.block.heading(self.block.age)) for word in words(text)}
        layout = {"birth_year": BY_BIRTH, "calendar_year": BY_CALENDAR}.get(role, self.request.layout)
        if layout not in (BY_BIRTH, BY_CALENDAR):
            by_calendar, by_birth = bool(said & _CALENDAR_WORDS), bool(said & _BIRTH_WORDS)
            layout = BY_CALENDAR if by_calendar else BY_BIRTH
            if by_calendar == by_birth and (by_birth or role == "year"):
                layout = self._ask("the years could be of birth or of the calendar.", BY_BIRTH, BY_CALENDAR)
        return "birth_year" if layout == BY_BIRTH else "calendar_year"

    def _is_by_entry_age(self, durations: Floats) -> bool:
        """Durations from 0 go with attained ages, as lifelib and the British tables have them."""
        block = self.block
        kind = headings.age_kind(block.sheet.head.rows[block.header][block.age]) or self.implied_ages
        if not kind and durations.min() == 0 and self.request.layout != BY_ENTRY_AGE:
            kind = BY_ATTAINED_AGE
        question = "this select table's ages could be attained ages or ages at entry."
        return (kind or self._ask(question, BY_ATTAINED_AGE, BY_ENTRY_AGE)) == BY_ENTRY_AGE

    def _keyed(self, entries: Entries, context: Context, rows: Ints) -> Entries:
        roles = [role for role in self.roles if role not in ("sex", "source")]
        if len(roles) + bool(self.across) > 1:
            raise InputError(
                f"{self.block.place}: the rates vary with more than age, sex and one kind of year. "
                "Give a table by year, or by years since entry."
            )
        if self.across:
            role = "across" if MAX_YEARS < self.across[0] < ULTIMATE else "years_since_entry"
            years_ = np.repeat(self.across, rows.size)
        elif roles:
            role, label = roles[0], _DURATION if roles[0] == "years_since_entry" else _YEAR
            years_ = self.block.numbers(context, rows, self.roles[roles[0]], label)
        else:
            return entries
        if role in ("year", "calendar_year") and np.ptp(years_) == 0:  # it merely dates a plain table
            return entries
        if role != "years_since_entry":
            return replace(entries, keys=years_, axis=self._year_axis(role))
        if self.request.is_improvement:
            raise InputError(f"{self.block.place}: give improvements by age, or by age and calendar year.")
        return replace(
            entries, keys=years_, axis="years_since_entry", by_entry_age=self._is_by_entry_age(years_)
        )

    def read(self) -> Rates:
        """Survivors written as 99,511 have two readings, but only one makes a table that never rises."""
        dialect = self.request.dialect
        try:
            return self._read(dialect)
        except InputError:
            sound = []
            for mark in () if dialect.decimal_mark else DECIMAL_MARK.options:
                with suppress(InputError):
                    sound.append(self._read(replace(dialect, decimal_mark=mark)))
            if len(sound) != 1:
                raise
            return sound[0]

    def _read(self, dialect: Dialect) -> Rates:
        block, sheet, rows = self.block, self.block.sheet, self.block.rows
        if self.sex is not None:
            rows = rows[_sexes(block, self.roles["sex"]) == self.sex]
        if rows.size == 0:
            raise InputError(f"{block.place} has no rows under it. Add one for each age.")
        context, divisor = Context(sheet, dialect), self._divisor()

        def place(index: int) -> str:
            column = self.columns[index // rows.size]
            where = f", column {column_letters(sheet.head.left + column)}" * (len(block.columns) > 1)
            return sheet.head.place(int(rows[index % rows.size])) + where

        cells = [cell for column in self.columns for cell in sheet.column(column, rows).all()]
        cells = [None if isinstance(cell, str) and cell.strip() in "-–—." else cell for cell in cells]
        parsed = context.block(cells, _VALUE, divisor)
        values = require(parsed, lambda index: f"{place(index)}: {self.measure or 'the value'}", blanks=True)
        ages = np.tile(block.numbers(context, rows, block.age, _AGE), len(self.columns))
        is_tiny = ages.max() >= _OLD_AGE and np.nan_to_num(values).max() * divisor <= 1
        if divisor > 1 and is_tiny and not self.request.is_improvement:
            raise InputError(
                f"{block.place}: the header says that the rates are per {divisor:,.0f}, but none is above 1. "
                "If they are plain chances, take that out of the header."
            )
        entries = Entries(*self._name_and_source(rows), ages, values, place, self.measure)
        return to_rates(self._keyed(entries, context, rows))

    def candidate(self) -> Candidate:
        sheet, (own, above) = self.block.sheet, self._titles
        titles = [
            *([] if self.sex is None else [SEXES[self.sex]]),
            *own[bool(self.across) :],
            *above,
            sheet.title,
        ]
        tag = column_letters(sheet.head.left + self.columns[0])
        return Candidate(tag, tuple(filter(None, titles)), self.read, bool(self.across or self.measure))


def _runs(columns: Sequence[int], across: Sequence[float | None]) -> list[tuple[list[int], list[float]]]:
    """Columns with their keys, cut wherever the first key comes again: there another table starts."""
    runs: list[tuple[list[int], list[float]]] = []
    for column, value in zip(columns, across, strict=True):
        if value is not None:
            if not runs or value == runs[-1][1][0]:
                runs.append(([], []))
            runs[-1][0].append(column)
            runs[-1][1].append(value)
    return [run for run in runs if len(run[0]) > 1]


def _plain_parts(block: Block, request: Request, roles: dict[headings.Role, int]) -> list[_Part]:
    parts, body = [], block.sheet.head.rows[block.first_row :]
    for column in (column for column in block.columns if column not in roles.values()):
        named = list(map(headings.measure_in, block.titles(column)[0]))
        is_headed = any(named) and bool(block.heading(column))  # a title may reach over an empty column
        if "other" not in named and (is_headed or any(is_number(row[column]) for row in body)):
            parts.append(_Part(block, request, [column], roles))
    by_q, by_l = (
        sorted(
            str(sex_named_in(" ".join(block.titles(p.columns[0])[0]))) for p in parts if p.measure == measure
        )
        for measure in ("qx", "lx")
    )
    return [part for part in parts if part.measure != "lx" or by_q != by_l]  # a full life table shows both


def _parts(block: Block, request: Request) -> Iterator[_Part]:
    roles = {role: c for c in reversed(block.columns) if (role := headings.role_of(block.heading(c)))}
    others = [column for column in block.columns if column not in roles.values()]
    headers = list(map(block.heading, others))
    durations, implied = headings.durations_across(headers)
    runs = _runs(others, headings.years_across(headers)) or _runs(others, durations)
    parts = [_Part(block, request, columns, roles, across, implied) for columns, across in runs]
    parts = parts or _plain_parts(block, request, roles)
    sexes = (
        np.unique(_sexes(block, roles["sex"])).astype(int).tolist() if parts and "sex" in roles else [None]
    )
    return (replace(part, sex=sex) for sex in sexes for part in parts)


def candidates_on(sheet: Sheet, request: Request) -> list[Candidate]:
    return [part.candidate() for block in blocks_on(sheet) for part in _parts(block, request)]
