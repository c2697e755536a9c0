"""Users' workbooks and scripts depend on these names. One may be added, but never removed or changed."""

import importlib
import inspect
import pkgutil

import typer

import xlsolv
from tests.formulas.test_every_formula import example_call
from tests.support import ROOT
from xlsolv import cli, models
from xlsolv.books.layout.sheets import lay_out
from xlsolv.formulas.calling import spill
from xlsolv.formulas.registry import Data, formulas
from xlsolv.templates.catalogue import templates


def formula_lines():
    labels = {}
    for name, formula in formulas().items():
        prefix = name.split("_")[0] if not name.startswith("FIT_") else name
        columns = (
            [column.label for column in formula.subject.columns] if isinstance(formula.subject, Data) else []
        )
        yield f"formula {name}"
        for kind, listed in (("label", formula.family.labels), ("column", columns)):
            for label in listed:
                choices = "|".join([*label.options, *label.words])
                default = "" if label.default is None or label.options else f"={label.default}"
                labels.setdefault((kind, f"{label.name}{default} {choices}".strip()), set()).add(prefix)
    yield from (f"{kind} {text}: {' '.join(sorted(users))}" for (kind, text), users in labels.items())


def result_lines():
    """The words by which a workbook finds a figure in a table: its header, and any in its first column."""
    for name, formula in formulas().items():
        if formula.returns_table and name != "SOLV_LABELS":
            rows = spill(*example_call(formula))
            cells = [*rows[0], *(row[0] for row in rows[1:])]
            if words := dict.fromkeys(cell for cell in cells if isinstance(cell, str)):
                yield f"result {name}: {', '.join(words)}"


def python_lines():
    packages = [
        importlib.import_module(f"xlsolv.models.{m.name}") for m in pkgutil.iter_modules(models.__path__)
    ]
    for package in (xlsolv, *packages):
        for name in package.__all__:
            thing = getattr(package, name)
            takes_arguments = inspect.isfunction(thing) or "__match_args__" in getattr(thing, "__dict__", ())
            arguments = f"({', '.join(inspect.signature(thing).parameters)})" if takes_arguments else ""
            yield f"python {package.__name__}.{name}{arguments}"


def command_lines():
    for name, command in typer.main.get_command(cli.commands()).commands.items():
        yield f"command {name} {' '.join(parameter.opts[0] for parameter in command.params)}".strip()


def public_names():
    workbooks = [f"template {name}: {' '.join(sorted(lay_out(t).names))}" for name, t in templates().items()]
    return sorted([*formula_lines(), *result_lines(), *python_lines(), *command_lines(), *workbooks])


def test_the_public_names_are_those_promised():
    assert public_names() == (ROOT / "tests/public_names.txt").read_text(encoding="utf-8").splitlines()
