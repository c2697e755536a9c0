import ast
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
SOURCES = sorted(path for layer in LAYERS for path in (ROOT / "xlsolv" / layer).rglob("*.py"))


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
        if upward or across_models or excel_outside_hosts or name.startswith((".", "scipy.stats")):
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
