"""One table on a sheet: what its headers and titles say that it holds, and reading it."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality import FEMALE, MALE
from xlsolv.core.notes import warn
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.labels import Label, years
from xlsolv.inputs.mortality import headings, titles
from xlsolv.inputs.mortality.blocks import Block
from xlsolv.inputs.mortality.entries import ULTIMATE, Candidate, Entries, Measure, Reading, to_rates, within
from xlsolv.inputs.mortality.labels import BY_ATTAINED_AGE, BY_BIRTH, BY_CALENDAR, BY_ENTRY_AGE
from xlsolv.inputs.reading import DECIMAL_MARK, Dialect
from xlsolv.inputs.spelling import as_text, key, saying, words
from xlsolv.inputs.values import Context, require
from xlsolv.spreadsheet.addresses import column_letters
from xlsolv.spreadsheet.cells import is_blank, shown

SOURCE_MARK = " | "
"""Between a table's name and its source, in the column that an import adds."""
YEAR = Label("year", "Year", low=1600, high=2400, whole=True)
_AGE = years("age", "Age", whole=True)
_DURATION = years("duration", "Duration", whole=True, words={"ultimate": ULTIMATE, "ult": ULTIMATE})
_VALUE = Label("value", "Value", low=-1e15, high=1e15, percent=True)
_OLD_AGE = 80
_READ_AS = {"qx": "qx", "lx": "lx", "mx": "central death rates", "improvement": "rates of improvement"}


@dataclass(frozen=True)
class Request:
    """What is looked for, and how the user says to read it."""

    dialect: Dialect
    origin: str
    """For the citation: the file, or cells."""
    is_improvement: bool
    layout: str | None
    layout_label: str
    year: int | None = None
    """The one year that is wanted of a table by year."""


@dataclass(frozen=True, eq=False)
class Group:
    """The rows of one table, where a long table holds several."""

    rows: Ints
    names: tuple[str, ...] = ()
    sex: int | None = None


@dataclass(frozen=True, eq=False)
class Part:
    """A column of values, or columns that have a key each."""

    block: Block
    request: Request
    columns: Sequence[int]
    roles: dict[headings.Role, int]
    """The block's columns that hold something other than values."""
    across: Sequence[float] = ()
    implied_ages: str = ""
    group: Group | None = None
    implied_sex: int | None = None
    is_spare: bool = False
    """A full life table shows the same mortality in another column."""

    @cached_property
    def _own(self) -> list[str]:
        """Its headers, and then the words that mark its rows."""
        return [*self.block.titles(self.columns[0])[0], *(self.group.names if self.group else ())]

    @cached_property
    def _above(self) -> list[str]:
        return [*self.block.titles(self.columns[0])[1], *filter(None, [self.block.sheet.title])]

    @cached_property
    def notation(self) -> Measure | None:
        """What its headers say that it holds."""
        named = next(filter(None, map(headings.measure_in, self._own)), None)
        return None if named == "other" else named

    @property
    def is_of_something_else(self) -> bool:
        named = list(filter(None, map(headings.measure_in, self._own)))
        if self.request.is_improvement:
            return any(map(headings.symbol_in, self._own)) and not saying(titles.IMPROVING, self._own)
        return "other" in named

    @cached_property
    def sex(self) -> int | None:
        if self.group is not None and self.group.sex is not None:
            return self.group.sex
        name = " ".join(word for word in words(self.block.sheet.name) if len(word) > 1)  # as in TH0002.csv
        own, above = (headings.sex_in(texts) for texts in (self._own, [*self._above, name]))
        return next((sex for sex in (own, self.implied_sex, above) if sex is not None), None)

    def _measure(self) -> Measure | None:
        """A title decides where the headers have no symbol."""
        if self.request.is_improvement:
            return "improvement"
        place, said = self.block.place, [*self._own, *self._above, *self.block.remarks]
        has_symbol = any(map(headings.symbol_in, self._own))
        other = titles.of_another_event(said)
        if other is None and not has_symbol and not saying(titles.CHANCES, self._own):
            other = saying(titles.NO_DEATH_RATES if self.notation is None else titles.FORCE, said)
        if other is not None:
            raise InputError(
                f"{place}: the title says {shown(other)}, but a mortality table is needed. Give qx or lx; "
                'if that is what these are, head them so, under a title with the word "mortality".'
            )
        central = saying(titles.CENTRAL, said)
        if has_symbol or self.notation == "lx" or saying(titles.CHANCES, self._own):
            if central and self.notation == "qx" and not saying(titles.CHANCES, self._above):
                warn(
                    f"{place}: a title says {shown(central)}, but the header was followed. Head central "
                    'rates "mx".'
                )
            return self.notation
        if central and saying(titles.CHANCES, said):
            raise InputError(
                f"{place}: the titles speak both of central death rates and of probabilities. Write mx or qx "
                "in the header."
            )
        if not central and (text := saying(titles.MAY_BE_CENTRAL, said)) and not saying(titles.CHANCES, said):
            warn(f'{place}: {shown(text)} was read as qx. Head it "qx", or "mx" if these are central rates.')
        return "mx" if central else self.notation

    def _divisor(self) -> float:
        above = [title for title in (*self._above, *self.block.remarks) if headings.measure_in(title) != "lx"]
        texts = [] if self.notation == "lx" else [*self._own, self.block.heading(self.block.age), *above]
        return next(filter(None, map(headings.divisor_in, texts)), 1.0)

    def _layout(self, finding: str, first: str, second: str) -> Doubt:
        return Doubt(f"{self.block.place}: {finding}", self.request.layout_label, (first, second))

    def _by_birth(self, role: str, entries: Entries) -> bool:
        """The manual has years across the top as years of birth, unless something says otherwise."""
        if role == "birth_year" and self.request.is_improvement:
            raise InputError(f"{self.block.place}: give improvements by calendar year, not by generation.")
        if role in ("birth_year", "calendar_year") or self.request.is_improvement:
            if self.request.layout == (BY_CALENDAR if role == "birth_year" else BY_BIRTH):
                warn(
                    f'{self.block.place}: "{self.request.layout_label}" has no effect, since the header '
                    f'says "{role}". Correct the header, or import the file again with that label.'
                )
            return role == "birth_year"
        if self.request.layout in (BY_BIRTH, BY_CALENDAR):
            return self.request.layout == BY_BIRTH
        said = [*self._own, self.block.heading(self.block.age), *self._above, *self.block.remarks]
        by_birth, by_calendar = (
            bool(saying(p, said)) for p in (titles.BY_BIRTH_YEAR, titles.BY_CALENDAR_YEAR)
        )
        if by_birth != by_calendar:
            return by_birth
        if not by_birth and self.across and _is_staircase(entries.values.reshape(len(self.across), -1)):
            return True
        doubt = self._layout("the years could be of birth or of the calendar.", BY_BIRTH, BY_CALENDAR)
        if by_birth or role == "year" or self.block.is_unheaded:
            raise doubt.question()
        doubt.assume("They were read as years of birth.")
        return True

    def _is_by_entry_age(self, durations: Floats) -> bool:
        """Durations from 0 go with attained ages, as lifelib and the British tables have them."""
        block, layout = self.block, self.request.layout
        kind = headings.age_kind(block.sheet.head.rows[block.header][block.age]) or self.implied_ages
        if kind or layout in (BY_ATTAINED_AGE, BY_ENTRY_AGE) or durations.min() == 0:
            return (kind or layout) == BY_ENTRY_AGE
        finding = "this select table's ages could be attained ages or ages at entry."
        raise self._layout(finding, BY_ATTAINED_AGE, BY_ENTRY_AGE).question()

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
            role, label = roles[0], _DURATION if roles[0] == "years_since_entry" else YEAR
            years_ = self.block.numbers(context, rows, self.roles[roles[0]], label)
        else:
            return entries
        if role in ("year", "calendar_year") and np.ptp(years_) == 0:  # it merely dates a plain table
            return entries
        if role != "years_since_entry":
            return replace(
                entries, keys=years_, axis="birth_year" if self._by_birth(role, entries) else "calendar_year"
            )
        if self.request.is_improvement:
            raise InputError(f"{self.block.place}: give improvements by age, or by age and calendar year.")
        return replace(
            entries, keys=years_, axis="years_since_entry", by_entry_age=self._is_by_entry_age(years_)
        )

    def _name(self) -> str:
        particular = [text for text in self._own[bool(self.across) :][::-1] if key(text) not in ("qx", "lx")]
        top = self.block.titles(self.columns[0])[1][-1:]
        described = ", ".join([*(title[:80] for title in top), *particular])
        return self.block.sheet.name + f" ({described[:150]})" * bool(described)

    def _cited(self, rates: Reading, rows: Ints, divisor: float) -> Reading:
        """With the name and source that an import has kept, or else with what was read."""
        sheet = self.block.sheet
        cells = sheet.column(self.roles["source"], rows).all() if "source" in self.roles else []
        if given := [cell for cell in cells if not is_blank(cell)]:
            name, _, source = as_text(given[0]).partition(SOURCE_MARK)
            return replace(rates, name=name, source=source or self.request.origin)
        first, last = (column_letters(sheet.head.left + self.columns[end]) for end in (0, -1))
        where = f"column {first}" if first == last else f"columns {first} to {last}"
        unit = "" if rates.measure == "lx" else " in decimals" if divisor == 1 else f" per {divisor:,.0f}"
        whom = {MALE: "men", FEMALE: "women", None: "any sex"}.get(self.sex, "both sexes")
        read = f"{'rows' if self.block.is_turned else where} as {_READ_AS[rates.measure]}{unit}, for {whom}"
        return replace(rates, source=f"{self.request.origin}, {read}")

    def read(self) -> Reading:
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

    def _read(self, dialect: Dialect) -> Reading:
        block, sheet = self.block, self.block.sheet
        rows = block.rows if self.group is None else self.group.rows
        if rows.size == 0:
            raise InputError(f"{block.place} has no rows under it. Add one for each age.")
        context, measure, divisor = Context(sheet, dialect), self._measure(), self._divisor()

        def place(index: int) -> str:
            column = self.columns[index // rows.size]
            where = f", column {column_letters(sheet.head.left + column)}" * (len(block.columns) > 1)
            return sheet.head.place(int(rows[index % rows.size])) + where

        ages = np.tile(block.numbers(context, rows, block.age, _AGE), len(self.columns))
        cells = [cell for column in self.columns for cell in sheet.column(column, rows).all()]
        cells = [None if isinstance(cell, str) and cell.strip() in "-–—.:" else cell for cell in cells]
        parsed = context.block(cells, _VALUE, divisor)
        if not self.across and self.roles.keys() <= {"sex", "source"}:  # an NA may pad the ends only
            marked = parsed.empty & within(~parsed.empty) & ~np.array(list(map(is_blank, cells)))
            parsed = replace(parsed, bad=parsed.bad | marked)
        values = require(parsed, lambda index: f"{place(index)}: {measure or 'the value'}", blanks=True)
        is_tiny = ages.max() >= _OLD_AGE and np.nan_to_num(values).max() * divisor <= 1
        if divisor > 1 and is_tiny and not self.request.is_improvement:
            raise InputError(
                f"{block.place}: the header says that the rates are per {divisor:,.0f}, but none is above 1. "
                "If they are plain chances, take that out of the header."
            )
        if measure == "mx":
            warn(f"{self._name()} holds central death rates m, which were turned into qx = 1 - exp(-m).")
        entries = Entries(self._name(), self.request.origin, ages, values, place, measure)
        return self._cited(to_rates(self._keyed(entries, context, rows)), rows, divisor)

    def candidate(self) -> Candidate:
        headers = tuple(self._own[bool(self.across) :])
        is_named = bool(self.across or self.notation or self.request.is_improvement) and not self.is_spare
        tag = column_letters(self.block.sheet.head.left + self.columns[0])
        return Candidate(tag, (*headers, *self._above), cache(self.read), is_named, headers, self.sex)


def _is_staircase(by_year: Floats) -> bool:
    """Each later generation is first tabulated a year younger, as no table by calendar year is."""
    given = np.nan_to_num(by_year) > 0
    repeats = (by_year == np.nanmax(np.nan_to_num(by_year), axis=1, keepdims=True)) & given
    starts = np.where(repeats.argmax(axis=1) == 0, repeats.sum(axis=1) - 1, given.argmax(axis=1))
    return bool(np.ptp(starts) > 0 and (np.diff(starts) == -1).sum() >= min(3, starts.size - 1))
