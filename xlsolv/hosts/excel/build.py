"""Builds xlsolv.xlam with no Excel: our VBA and ribbon, in pyOpenVBA's empty add-in."""

import io
import json
import tempfile
import zipfile
from collections.abc import Mapping
from dataclasses import asdict
from pathlib import Path
from xml.etree import ElementTree

from xlsolv.core.errors import InputError
from xlsolv.core.version import __version__
from xlsolv.formulas.registry import formulas
from xlsolv.hosts.excel import wrappers
from xlsolv.hosts.excel.runtime import Runtime, current_runtime
from xlsolv.templates.catalogue import templates

ADDIN_FILE = "xlsolv.xlam"
_RIBBON = "http://schemas.microsoft.com/office/2006/01/customui"
_RIBBON_LINK = "http://schemas.microsoft.com/office/2006/relationships/ui/extensibility"
_RIBBON_PART = "customUI/customUI.xml"
_NOT_COMPILED = bytes.fromhex("cc61ffff000000")
"""What MS-OVBA prescribes for a project that holds only source, which any Excel then compiles."""
_DESCRIPTION = "{http://purl.org/dc/elements/1.1/}description"


def _sources() -> Path:
    """The wheel carries the folder beside this file; a checkout has it at its root."""
    here = Path(__file__).parent
    return here / "vba" if (here / "vba").is_dir() else here.parents[2] / "vba"


def vba_modules(runtime: Runtime) -> dict[str, str]:
    """The source of each module, by name."""
    modules = {
        path.stem: path.read_text(encoding="ascii").replace("{xlwings}", runtime.xlwings_version)
        for path in sorted(_sources().iterdir())
        if path.suffix in (".bas", ".cls")
    }
    return modules | {
        "XlsolvFormulas": wrappers.formulas_module(formulas().values()),
        "XlsolvDescriptions": wrappers.help_module(formulas().values()),
        "XlsolvSettings": wrappers.settings_module(runtime),
    }


def _ribbon() -> bytes:
    from lxml import etree

    root = etree.fromstring((_sources() / "ribbon.xml").read_bytes(), etree.XMLParser(remove_comments=True))
    menus = {menu.get("id"): menu for menu in root.iter(f"{{{_RIBBON}}}menu")}

    def add(parent: str, kind: str, key: str, label: str, tip: str, **more: str) -> None:
        above = menus[parent]
        menus[key] = etree.SubElement(above, f"{{{_RIBBON}}}{kind}", id=key, label=label.replace("&", "&&"))
        menus[key].attrib.update(
            {"imageMso": above.get("imageMso"), "screentip": label, "supertip": tip} | more
        )

    for name, template in templates().items():
        tip = f'Write a new "{name}" workbook and open it.'
        action = "XlsolvRibbon.XlsolvNew"
        add("xlsolvNew", "button", f"xlsolvNew_{name}", template.title, tip, tag=name, onAction=action)
    titles = sorted({formula.family.title for formula in formulas().values()})
    for index, title in enumerate(titles):
        add("xlsolvInsert", "menu", f"xlsolvFamily{index}", title, "Formulas that can share a basis.")
    for name, formula in formulas().items():
        family, action = f"xlsolvFamily{titles.index(formula.family.title)}", "XlsolvRibbon.XlsolvInsert"
        add(family, "button", f"xlsolvInsert_{name}", name, formula.summary, tag=name, onAction=action)
    return etree.tostring(root, encoding="UTF-8", xml_declaration=True)


def stamp(runtime: Runtime) -> dict[str, object]:
    """What an add-in is built from. It goes into the file's properties, for `xlsolv doctor`."""
    return {"xlsolv_version": __version__, **asdict(runtime), "formulas": list(formulas())}


def read_stamp(addin: Path) -> dict[str, object] | None:
    """None for a file that is missing, or that xlsolv didn't build."""
    try:
        with zipfile.ZipFile(io.BytesIO(addin.read_bytes())) as package:  # zipfile hides why a read fails
            properties = ElementTree.fromstring(package.read("docProps/core.xml"))
        found = json.loads(properties.findtext(_DESCRIPTION) or "")
    except (FileNotFoundError, KeyError, ValueError, zipfile.BadZipFile, ElementTree.ParseError):
        return None
    except OSError as problem:
        raise InputError(f"{addin} can't be read ({problem.strerror}). Close Excel, and try again.") from None
    return found if isinstance(found, dict) and "xlsolv_version" in found else None


def _properties(runtime: Runtime) -> bytes:
    root = ElementTree.Element(
        "{http://schemas.openxmlformats.org/package/2006/metadata/core-properties}coreProperties"
    )
    ElementTree.SubElement(root, "{http://purl.org/dc/elements/1.1/}title").text = "xlsolv"
    ElementTree.SubElement(root, _DESCRIPTION).text = json.dumps(stamp(runtime))
    return ElementTree.tostring(root, encoding="UTF-8", xml_declaration=True)


def _write_package(path: Path, runtime: Runtime) -> None:
    from pyopenvba import ExcelFile
    from pyopenvba.cfb import CFB

    ExcelFile.create_new(path).close()
    with zipfile.ZipFile(path) as shell:
        parts = {name: shell.read(name) for name in shell.namelist()}
    project = CFB.from_bytes(parts["xl/vbaProject.bin"])
    project.write_stream_in_storage("VBA", "_VBA_PROJECT", _NOT_COMPILED)
    parts["xl/vbaProject.bin"] = project.to_bytes()
    parts[_RIBBON_PART] = _ribbon()
    link = f'<Relationship Id="ribbon" Type="{_RIBBON_LINK}" Target="{_RIBBON_PART}"/>'
    parts["_rels/.rels"] = parts["_rels/.rels"].replace(
        b"</Relationships>", f"{link}</Relationships>".encode()
    )
    parts["docProps/core.xml"] = _properties(runtime)
    with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as package:
        for name, content in parts.items():
            package.writestr(name, content)


def write_modules(addin: Path, modules: Mapping[str, str]) -> None:
    """Replace the add-in's VBA, but for the modules that belong to its workbook and its sheet."""
    from pyopenvba import ExcelFile

    with ExcelFile(addin) as file:
        project = file.vba_project()
        for name in file.module_names():
            if name not in modules and not name.startswith("Sheet"):
                project.delete_module(name)
        for name, source in modules.items():
            write = file.set_module if name in file.module_names() else project.add_module
            write(name, source.replace("\n", "\r\n"))
        file.save()


def build_xlam(folder: Path, runtime: Runtime | None = None) -> Path:
    """Write the add-in into the folder. It starts this Python, so it is for this machine."""
    runtime = runtime or current_runtime()
    target = folder / ADDIN_FILE
    try:
        folder.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(prefix=".xlsolv-", dir=folder) as scratch:
            draft = Path(scratch) / ADDIN_FILE
            _write_package(draft, runtime)
            write_modules(draft, vba_modules(runtime))
            draft.replace(target)
    except OSError as problem:
        raise InputError(
            f"{target} can't be written ({problem.strerror}). Close Excel, and check the folder."
        ) from None
    return target
