"""Builds xlsolv.oxt from the registry, for the Python that builds it."""

import io
import json
import sys
import zipfile
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from importlib import resources
from pathlib import Path
from typing import NamedTuple

from lxml import etree
from lxml.builder import ElementMaker

from xlsolv.core.errors import InputError
from xlsolv.core.version import __version__
from xlsolv.formulas.families.help.formulas import WHY_SUMMARY
from xlsolv.formulas.registry import Formula, formulas
from xlsolv.hosts import ISOLATION
from xlsolv.hosts.calc.type_library import Method, type_library
from xlsolv.hosts.file import replace_file

EXTENSION_FILE = "xlsolv.oxt"
IDENTIFIER = "org.xlsolv.Formulas"
"""Of the extension and its service. Saved .ods files hold it, so it never changes."""
INTERFACE = "org.xlsolv.XFormulas"

_DECLARED_PAIRS = 20
"""In an array formula, Calc calls a function again for each cell of a range that is among its variable
arguments, and cuts the result to that range's size. It passes a declared argument whole."""
_PAIR = ("label", "A label to override"), ("value", "That label's value, or a range")
_OOR = "http://openoffice.org/2001/registry"
_MANIFEST = "http://openoffice.org/2001/manifest"
_LANGUAGE = "{http://www.w3.org/XML/1998/namespace}lang"
_MEDIA_TYPES = {
    "xlsolv.rdb": "application/vnd.sun.star.uno-typelibrary;type=RDB",
    "xlsolv.components": "application/vnd.sun.star.uno-components",
    "xlsolv.xcu": "application/vnd.sun.star.configuration-data",
}


@dataclass(frozen=True)
class _Function:
    name: str
    summary: str
    parameters: Sequence[tuple[str, str, str, str]]
    """Each one's name, type, shown name and help. Calc itself supplies one that has no shown name."""
    returns: str = "[][]any"

    @property
    def method(self) -> str:
        """UNO is wary of underscores: solvPd for SOLV_PD."""
        first, *rest = self.name.lower().split("_")
        return first + "".join(word.capitalize() for word in rest)

    @classmethod
    def of(cls, formula: Formula) -> "_Function":
        basis = f'A range of labels and values, or "example". SOLV_LABELS("{formula.name}") lists the labels'
        parameters = [
            ("subject", "any", formula.subject.name, formula.subject.meaning),
            ("basis", "any", "basis", basis),
            *((f"pair{number}", "any", *_PAIR[number % 2]) for number in range(2 * _DECLARED_PAIRS)),
            ("pairs", "[]any", "label or value", "Further labels and values"),
        ]
        return cls(formula.name, formula.summary, parameters)


_WHY = _Function(
    "SOLV_WHY",
    WHY_SUMMARY,
    [
        ("document", "com.sun.star.beans.XPropertySet", "", ""),
        ("cell", "com.sun.star.table.XCellRange", "cell", "The cell that holds the formula"),
    ],
    returns="string",
)


def _xml(root: etree._Element) -> bytes:
    return etree.tostring(root, xml_declaration=True, encoding="UTF-8")


def _wizard_help(functions: Sequence[_Function]) -> bytes:
    make = ElementMaker()

    def node(name: str, *children: etree._Element, new: bool = True) -> etree._Element:
        return make.node({f"{{{_OOR}}}name": name} | ({f"{{{_OOR}}}op": "replace"} if new else {}), *children)

    def text(name: str, value: str, language: str = "en-US") -> etree._Element:
        return make.prop({f"{{{_OOR}}}name": name}, make.value(value, {_LANGUAGE: language}))

    def described(function: _Function) -> etree._Element:
        parameters = [
            node(name, text("DisplayName", shown), text("Description", meaning))
            for name, _, shown, meaning in function.parameters
            if shown
        ]
        return node(
            function.method,
            text("DisplayName", function.name),
            text("Description", function.summary),
            make.prop({f"{{{_OOR}}}name": "Category"}, make.value("Add-In")),
            text("CompatibilityName", function.name),  # its name in an .xlsx
            node("Parameters", *parameters, new=False),
        )

    names = {f"{{{_OOR}}}name": "CalcAddIns", f"{{{_OOR}}}package": "org.openoffice.Office"}
    root = etree.Element(f"{{{_OOR}}}component-data", names, nsmap={"oor": _OOR})
    listed = node("AddInFunctions", *map(described, functions), new=False)
    root.append(node("AddInInfo", node(IDENTIFIER, listed), new=False))
    return _xml(root)


def _maker(namespace: str, prefix: str | None = None) -> ElementMaker:
    return ElementMaker(namespace=namespace, nsmap={prefix: namespace})


def _manifest() -> bytes:
    make, key = _maker(_MANIFEST, "manifest"), f"{{{_MANIFEST}}}"
    entries = [{f"{key}full-path": path, f"{key}media-type": kind} for path, kind in _MEDIA_TYPES.items()]
    return _xml(make.manifest(*(make("file-entry", entry) for entry in entries)))


def _description() -> bytes:
    make = _maker("http://openoffice.org/extensions/description/2006")
    title = make("display-name", make.name("xlsolv", lang="en"))
    return _xml(
        make.description(make.identifier(value=IDENTIFIER), make.version(value=settings().stamp), title)
    )


def _components() -> bytes:
    make = _maker("http://openoffice.org/2010/uno-components")
    services = (make.service(name=name) for name in (IDENTIFIER, "com.sun.star.sheet.AddIn"))
    implementation = make.implementation(*services, name=IDENTIFIER)
    loader = "com.sun.star.loader.Python"
    return _xml(make.components(make.component(implementation, loader=loader, uri="./xlsolv_component.py")))


class Settings(NamedTuple):
    """What the extension knows of this installation. No workbook has a say in the command."""

    command: list[str]
    formulas: dict[str, str]

    @property
    def stamp(self) -> str:
        """The extension's version, which differs for each Python and set of formulas."""
        return f"{__version__}.{zlib.crc32(json.dumps([self, _DECLARED_PAIRS]).encode('ascii'))}"


def settings() -> Settings:
    methods = {_Function.of(formula).method: formula.name for formula in formulas().values()}
    return Settings([sys.executable, *ISOLATION, "-m", "xlsolv.hosts.calc.worker"], methods)


def build_oxt(folder: Path) -> Path:
    functions = [*map(_Function.of, formulas().values()), _WHY]
    methods = [
        Method(f.method, f.returns, [(name, kind) for name, kind, *_ in f.parameters]) for f in functions
    ]
    sources = resources.files(__package__) / "extension"
    parts = {
        "META-INF/manifest.xml": _manifest(),
        "description.xml": _description(),
        "xlsolv.rdb": type_library(INTERFACE, methods),
        "xlsolv.components": _components(),
        "xlsolv.xcu": _wizard_help(functions),
        "xlsolv_component.py": (sources / "xlsolv_component.py").read_bytes(),
        "pythonpath/xlsolv_client.py": (sources / "xlsolv_client.py").read_bytes(),
        "pythonpath/xlsolv_tracing.py": (sources / "xlsolv_tracing.py").read_bytes(),
        "pythonpath/xlsolv_settings.json": json.dumps(settings()._asdict()).encode("ascii"),
    }
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as problem:
        raise InputError(f"{folder} can't be made ({problem.strerror}). Choose another folder.") from None
    replace_file(folder / EXTENSION_FILE, data.getvalue())
    return folder / EXTENSION_FILE
