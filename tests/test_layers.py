import ast
import importlib
import subprocess
import sys

import pytest

from tests.support import ROOT

LAYERS = [
    "cli",
    "hosts",
    "templates",
    "books",
    "formulas",
    "inputs",
    "spreadsheet",
    "company",
    "models",
    "core",
]
MATHEMATICS_IS_HIDDEN_FROM = ("cli", "hosts")
FAMILIES = "xlsolv.formulas.families."
SOURCES = sorted(path for layer in LAYERS for path in (ROOT / "xlsolv" / layer).rglob("*.py"))


def is_inside_a_family(name):
    """Whether an imported name is a family's, and not one of those that its `__all__` offers."""
    if not name.startswith(FAMILIES):
        return False
    family, _, inner = name.removeprefix(FAMILIES).partition(".")
    return inner not in getattr(importlib.import_module(FAMILIES + family), "__all__", ())


def faults(module, source):
    """The imports in a module's source that point the wrong way."""
    _, layer, part, *_ = [*module.split("."), ""]
    imported = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            imported += [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            imported += [f"{'.' * node.level}{node.module}.{alias.name}" for alias in node.names]
    allowed = set(LAYERS[LAYERS.index(layer) :]) - (
        {"company", "models"} if layer in MATHEMATICS_IS_HIDDEN_FROM else set()
    )
    if layer == "spreadsheet":
        allowed = {layer}
    found = []
    for name in imported:
        package, target, other, *_ = [*name.split("."), "", ""]
        upward = package == "xlsolv" and target not in allowed
        across_models = package == "xlsolv" and layer == target == "models" and other != part
        excel_outside_hosts = package == "xlwings" and (layer != "hosts" or target == "pro")
        past_a_face = layer in ("templates", "books") and is_inside_a_family(name)
        family_file = module.removeprefix(FAMILIES).partition(".")[2] if module.startswith(FAMILIES) else ""
        of_formulas = name.startswith(FAMILIES) and "formulas" in name.split(".")[4:5]
        formulas_as_helpers = of_formulas and family_file in (
            "__init__",
            "labels",
            "reading",
            "tables",
            "study",
        )
        misplaced = upward or across_models or excel_outside_hosts or past_a_face or formulas_as_helpers
        if misplaced or name.startswith((".", "scipy.stats")):
            found.append(name)
    return found


def test_imports_point_down():
    modules = {".".join(path.relative_to(ROOT).with_suffix("").parts): path for path in SOURCES}
    found = {module: faults(module, path.read_text(encoding="utf-8")) for module, path in modules.items()}
    assert {module: names for module, names in found.items() if names} == {}


def test_every_folder_is_a_layer():
    assert {path.parent.name for path in ROOT.glob("xlsolv/*/__init__.py")} == set(LAYERS)


@pytest.mark.parametrize(
    ("module", "source"),
    [
        ("xlsolv.core.ou", "from xlsolv.models import savings"),
        ("xlsolv.models.savings.plan", "def f():\n    import xlsolv.inputs.basis"),
        ("xlsolv.models.savings.plan", "from xlsolv.models.guarantee import capital"),
        ("xlsolv.inputs.basis", "from xlsolv import evaluate"),
        ("xlsolv.cli.app", "from xlsolv.models import life"),
        ("xlsolv.books.running.run", "from xlsolv.templates.catalogue import template_of"),
        ("xlsolv.spreadsheet.cells", "from xlsolv.core.errors import InputError"),
        ("xlsolv.company.balance", "from xlsolv.inputs.basis import Basis"),
        ("xlsolv.templates.orsa.run", f"from {FAMILIES}savings.reading import read_orsa"),
        ("xlsolv.templates.orsa.run", f"from {FAMILIES}savings import formulas"),
        ("xlsolv.templates.orsa.run", f"import {FAMILIES}savings.study"),
        (f"{FAMILIES}savings.__init__", f"from {FAMILIES}savings.formulas import orsa_scr"),
        ("xlsolv.hosts.excel.udf", "from xlwings import pro"),
    ],
)
def test_a_wrong_import_is_found(module, source):
    assert faults(module, source)


def test_a_first_answer_loads_nothing_heavy():
    heavy = ["pandas", "scipy.stats", "scipy.optimize", "openpyxl", "xlsxwriter", "xlwings", "typer"]
    answer = "import sys, xlsolv; xlsolv.evaluate('SOLV_SCR', 9, 'example')"
    code = f"{answer}; print(set({heavy}) & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], encoding="utf-8").strip() == "set()"
