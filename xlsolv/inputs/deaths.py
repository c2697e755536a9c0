"""One cohort's deaths and exposures, from tables by year and age such as the Human Mortality Database's."""

from dataclasses import dataclass, replace
from typing import NamedTuple

from xlsolv.core.arrays import Floats, floats
from xlsolv.core.errors import InputError
from xlsolv.core.mortality import FEMALE, MALE, SEXES
from xlsolv.core.notes import cite, warn
from xlsolv.inputs.basis import Basis, checked
from xlsolv.inputs.cells import Grid, Source
from xlsolv.inputs.doubts import Doubt
from xlsolv.inputs.files import Document
from xlsolv.inputs.files.sheets import GridSheet, refuse_longer_rows
from xlsolv.inputs.labels import Label, table, years
from xlsolv.inputs.mortality.ages import age_in, is_open_age
from xlsolv.inputs.mortality.headings import sex_in
from xlsolv.inputs.mortality.titles import CENTRAL, CHANCES
from xlsolv.inputs.reading import Dialect
from xlsolv.inputs.spelling import as_text, key, keys, saying
from xlsolv.inputs.values import Context
from xlsolv.spreadsheet.cells import is_blank, shown

DEATHS_LABELS = (
    years("age", "Age of the insured at entry", high=130, whole=True),
    years(
        "fit_years",
        "Years to fit: a cohort's on each side of that age, a tariff's from it",
        default=20,
        low=10,
        high=60,
        whole=True,
    ),
    Label(
        "birth_year",
        "The cohort's year of birth; else that of those who have the age in the data's last year",
        "year",
        optional=True,
        low=1600,
        high=2300,
        whole=True,
    ),
    table("exposures", "Person-years by year and age, when the subject holds only the deaths"),
)
_HEADERS = {
    "year": keys("year calendar_year année jahr"),
    "age": keys("age âge alter"),
    "deaths": keys("deaths death dx décès todesfälle"),
    "exposure": keys("exposure exposures exposure_to_risk person_years exposition"),
    "female": keys("female females women femmes frauen"),
    "male": keys("male males men hommes männer"),
    "total": keys("total"),
}
_YEAR = Label("year", "Calendar year", low=1600, high=2300, whole=True)
_AGE = Label("age", "Age", low=0, high=130, whole=True)
_COUNTS = {
    "deaths": Label("deaths", "Deaths", low=0, high=1e12),
    "exposure": Label("exposure", "Person-years lived", low=1e-6, high=1e12),
}
_HEADER_ROWS = 20
_END_OF_CHILDHOOD = 15


class CohortDeaths(NamedTuple):
    name: str
    first_age: int
    deaths: Floats
    exposures: Floats


@dataclass(frozen=True, eq=False)
class Counts:
    """A table with a row for each age, and year if it has a column of them."""

    grid: Grid
    header: int
    columns: dict[str, int]

    def rows(self) -> dict[tuple[int, int], int]:
        """By year of birth (0 without years) and age. An open age group, such as 110+, is no year of age."""
        found: dict[tuple[int, int], int] = {}
        refuse_longer_rows(self.grid, self.header)
        for index, row in enumerate(self.grid.rows[self.header + 1 :], self.header + 1):
            if all(map(is_blank, row)) or is_open_age(row[self.columns["age"]]):
                continue
            age = int(self._number(index, "age", _AGE))
            born = int(self._number(index, "year", _YEAR)) - age if "year" in self.columns else 0
            if found.setdefault((born, age), index) != index:
                raise InputError(
                    f"{self.grid.place(index)} repeats the year and age of "
                    f"{self.grid.place(found[born, age])}. Give one population, with one row for each."
                )
        if not found:
            raise InputError(f"{self.grid.name} has no rows under its header. Give a row for each age.")
        return found

    def _number(self, row: int, column: str, label: Label) -> float:
        index = self.columns[column]
        return float(floats(checked(label, age_in(self.grid.rows[row][index]), self.grid.place(row, index))))

    def column(self, what: str, basis: Basis) -> int:
        """That named for `what`, or else that of the basis's sex."""
        sex = basis.option("sex") if basis.has("sex") else "total"
        if what not in self.columns and sex not in self.columns:
            raise InputError(
                f'{self.grid.name} has no column "{what}" or "{sex}". Add one, or choose a column with "sex".'
            )
        name = what if what in self.columns else sex
        if sum(key(cell) in _HEADERS[name] for cell in self.grid.rows[self.header]) > 1:
            raise InputError(
                f'{self.grid.place(self.header)} has "{name}" more than once. Give one population.'
            )
        if (
            name == what
            and (titled := sex_in(self.titles)) in (MALE, FEMALE)
            and sex not in ("total", SEXES[titled])
        ):
            warn(
                f"{basis.describe('sex')}, but the title of {self.grid.name} says {SEXES[titled]}. Check "
                "the file."
            )
        return self.columns[name]

    def values(self, rows: list[int], what: str, basis: Basis) -> Floats:
        index, top = self.column(what, basis), self.header + 1
        context = Context(GridSheet(self.grid), Dialect.of(basis))
        parsed = context.block([row[index] for row in self.grid.rows[top:]], _COUNTS[what])
        for row in rows:
            if parsed.bad[row - top] or parsed.empty[row - top]:
                raise InputError(f'{self.grid.place(row, index)}: "{what}" {parsed.reason(row - top)}')
        return parsed.values[[row - top for row in rows]]

    @property
    def are_deaths(self) -> bool:
        """Rather than a life table, which may have columns for the sexes or for its own deaths."""
        return "exposure" in self.columns or ({"year", "total"} <= self.columns.keys() and not self.of_rates)

    @property
    def of_rates(self) -> str | None:
        """The title that says that its values are rates, and not counts."""
        return (
            None if "deaths" in self.columns else saying(CENTRAL, self.titles) or saying(CHANCES, self.titles)
        )

    @property
    def titles(self) -> list[str]:
        return [" ".join(map(as_text, row)).strip() for row in self.grid.rows[: self.header]]

    def is_titled(self, word: str) -> bool:
        return any(word in key(title) for title in self.titles)


def find_counts(source: Source, basis: Basis) -> Counts | None:
    """None if no header has an age and something counted."""
    document = Document(source, basis)
    sheets = [] if document.xml is not None else list(document.sheets(basis))
    found = {sheet.title: counts for sheet in sheets if (counts := _counts_in(sheet.grid().trimmed()))}
    if len(found) > 1 and (basis.has("exposures") or any(counts.are_deaths for counts in found.values())):
        raise Doubt(
            f"{document.name} has counts on each of {len(found)} sheets.", "sheet", [*found]
        ).question()
    return next(iter(found.values()), None)


def _counts_in(grid: Grid) -> Counts | None:
    if grid.shape[1] == 1:  # lines of a text file, pasted whole
        lines = [as_text(cell).split() for (cell,) in grid.rows]
        width = max(map(len, lines))
        grid = replace(
            grid,
            rows=[[*line, *[None] * (width - len(line))] for line in lines],
            name=grid.sheet or grid.name,
            sheet=None,
        )
    for index, row in enumerate(grid.rows[:_HEADER_ROWS]):
        columns = {
            name: at for at, cell in enumerate(row) for name, words in _HEADERS.items() if key(cell) in words
        }
        if "age" in columns and len(columns.keys() - {"age", "year"}) > 0:
            return Counts(grid, index, columns)
    return None


def _exposure_counts(deaths: Counts, basis: Basis) -> Counts:
    if not basis.has("exposures"):
        if "exposure" not in deaths.columns:
            raise InputError(
                f'{deaths.grid.name} has no column "exposure". Add one, or give a table as "exposures".'
            )
        return deaths
    exposures = find_counts(basis.table("exposures"), basis)
    if exposures is None:
        raise InputError(
            f'{basis.describe("exposures")}, but it has no header with "age" and "exposure". Add one.'
        )
    only_deaths = exposures.is_titled("death") and not exposures.is_titled("exposure")
    if only_deaths or (deaths.is_titled("exposure") and not deaths.is_titled("death")):
        raise InputError('The titles show the tables mixed up. Give deaths as the subject, then "exposures".')
    return exposures


def read_cohort_deaths(deaths: Counts, basis: Basis) -> CohortDeaths:
    """The cohort's years within "fit_years" of "age". It is followed along the diagonal year - age."""
    exposures = _exposure_counts(deaths, basis)
    for source in (deaths, exposures):
        if source.of_rates:
            raise InputError(
                f"{source.grid.name} has the title {shown(source.of_rates)}. Give counts, not rates."
            )
    age, reach, rows = basis.whole("age"), basis.whole("fit_years"), deaths.rows()
    born = 0
    if "year" in deaths.columns:
        cohorts = [born for born, reached in rows if reached == age]
        born = basis.whole("birth_year") if basis.has("birth_year") else max(cohorts, default=0)
    name = f"The cohort born in {born}" if born else "The cohort"
    if (born, age) not in rows:
        raise InputError(
            f"{basis.describe('age')}, but {deaths.grid.name} has no row for {name.lower()} at that age. "
            'Change "age" or "birth_year".'
        )
    youngest = max(age - reach, min(age, _END_OF_CHILDHOOD))
    seen = [each for each in range(youngest, age + reach + 1) if (born, each) in rows]
    ages, counts = range(seen[0], seen[-1] + 1), []
    for what, source, places in (("deaths", deaths, rows), ("exposure", exposures, exposures.rows())):
        if missing := [each for each in ages if (born, each) not in places]:
            year = f" in {born + missing[0]}" if born else ""
            raise InputError(f"{source.grid.name} has no row for age {missing[0]}{year}. Add it.")
        counts.append(source.values([places[born, each] for each in ages], what, basis))
    if (counts[0] >= counts[1]).any():
        first = ages[int((counts[0] >= counts[1]).argmax())]
        raise InputError(
            f"{name} has as many deaths as person-years at age {first}. "
            'Check that the subject holds the deaths, or lower "age" or "fit_years".'
        )
    if age < _END_OF_CHILDHOOD:
        warn(f'The fit starts at age {ages[0]}, before mortality grows steadily. Raise "age".')
    column = shown(deaths.grid.rows[deaths.header][deaths.column("deaths", basis)])
    cite(f"Deaths: {deaths.grid.name}, column {column}; {name.lower()}, ages {ages[0]} to {ages[-1]}")
    return CohortDeaths(name, ages[0], *counts)
