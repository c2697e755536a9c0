"""Each formula is declared once. The add-ins, the command line and the reference are made from here."""

import importlib
import pkgutil
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cache, cached_property
from typing import Any, TypeVar

from xlsolv.core.errors import InputError, suggestion
from xlsolv.formulas import families
from xlsolv.inputs.basis import Basis, Vocabulary, read_basis
from xlsolv.inputs.cells import Grid
from xlsolv.inputs.labels import Label
from xlsolv.inputs.tables import Column
from xlsolv.spreadsheet.cells import shown


@dataclass(frozen=True, eq=False)
class Family:
    """Formulas that can share a basis."""

    title: str
    labels: tuple[Label, ...]
    example: Mapping[str, Any]
    """The basis that the word `example` stands for."""

    @cached_property
    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self.labels)

    @cached_property
    def example_basis(self) -> Basis:
        rows = [[label, value] for label, value in self.example.items()]
        return read_basis(Grid(rows, "The example basis"), self.vocabulary)


@dataclass(frozen=True, eq=False)
class Data:
    """A subject that is taken whole: a table, a series or a name. The formula gets a `Source`."""

    name: str
    meaning: str
    columns: tuple[Column, ...] = ()
    or_numbers: Label | None = None
    """A subject with no text in it is read as these numbers instead, and comes as `Floats`."""


@dataclass(frozen=True, eq=False)
class Formula:
    """`compute(subject, basis)` gets a `Label` subject as a flat array, and returns one of that length.

    With a `Data` subject it returns one number, or an array as long as its `vectorised` labels.
    """

    name: str
    summary: str
    """One sentence for the Function Wizard, which shows at most 255 characters."""
    family: Family
    subject: Label | Data
    uses: tuple[str, ...]
    """The labels that it may read."""
    example: tuple[Any, ...]
    """A subject, then any pairs, that give a result on the example basis."""
    compute: Callable[[Any, Basis], Any] = field(repr=False)
    returns_table: bool = False
    """It returns rows of cells, so no pair may be a range of values."""
    vectorised: frozenset[str] = frozenset()
    """Labels that it reads with `Basis.real`, as arrays as long as the subject. Others are looped over."""
    needs_basis: bool = True

    @property
    def labels(self) -> list[Label]:
        return [self.family.vocabulary.labels[name] for name in self.uses]


Compute = TypeVar("Compute", bound=Callable[[Any, Basis], Any])
_declared: dict[str, Formula] = {}


def formula(
    name: str,
    summary: str,
    family: Family,
    subject: Label | Data,
    *,
    uses: Sequence[str],
    example: tuple[Any, ...],
    returns_table: bool = False,
    vectorised: Sequence[str] = (),
    needs_basis: bool = True,
) -> Callable[[Compute], Compute]:
    """Register the decorated function as a formula."""

    def register(compute: Compute) -> Compute:
        assert name not in _declared, name
        _declared[name] = Formula(
            name,
            summary,
            family,
            subject,
            tuple(dict.fromkeys(uses)),
            example,
            compute,
            returns_table,
            frozenset(vectorised),
            needs_basis,
        )
        return compute

    return register


@cache
def formulas() -> Mapping[str, Formula]:
    """Every formula, by name, in alphabetical order."""
    for module in pkgutil.walk_packages(families.__path__, f"{families.__name__}."):
        importlib.import_module(module.name)
    return dict(sorted(_declared.items()))


def find_formula(name: object) -> Formula:
    found = formulas().get(name.strip().upper()) if isinstance(name, str) else None
    if found is None:
        raise InputError(f"Unknown formula {shown(name)}. {suggestion(str(name), formulas())}")
    return found
