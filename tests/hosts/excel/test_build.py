"""The built add-in, checked with tools that share no code with its builder."""

import re
import subprocess
import sys
import zipfile

import olefile
import pytest
from lxml import etree
from pyopenvba.exceptions import VBACompileError
from pyopenvba.vba import decompress
from pyvbaanalysis import ConditionalCompilationEnvironment, analyze_workbook

from tests.books.editing import parts
from tests.hosts.excel.stand_in import SYSTEMS, Excel, read_modules
from tests.schemas import schema_errors
from xlsolv import InputError
from xlsolv.formulas.registry import formulas
from xlsolv.hosts.excel.build import build_xlam, read_stamp, vba_modules, write_modules
from xlsolv.hosts.excel.runtime import Runtime, current_runtime
from xlsolv.hosts.excel.wrappers import literal
from xlsolv.spreadsheet.cells import CellError
from xlsolv.templates.catalogue import templates


def findings(addin, system="Win64", only=None):
    constants = ConditionalCompilationEnvironment({name: int(on) for name, on in SYSTEMS[system].items()})
    found = analyze_workbook(addin, only=only, conditional_compilation=constants)
    return [f"{module}: {finding.message}" for module, listed in found.items() for finding in listed]


def ribbon(addin):
    with zipfile.ZipFile(addin) as package:
        return etree.fromstring(package.read("customUI/customUI.xml"))


def faulty_callbacks(addin):
    modules = read_modules(addin)
    return {
        action
        for action in ribbon(addin).xpath("//@onAction")
        for module, name in [action.split(".")]
        if f"\nPublic Sub {name}(control As IRibbonControl)\r" not in modules.get(module, "")
    }


def broken(tmp_path, module, old, new):
    modules = vba_modules(current_runtime())
    assert old in modules[module]
    addin = build_xlam(tmp_path)
    write_modules(addin, modules | {module: modules[module].replace(old, new, 1)})
    return addin


def test_olevba_reads_back_our_modules_and_none_of_xlwings(modules):
    written = vba_modules(current_runtime())
    assert set(modules) == {*written, "Sheet1"}
    for name, source in written.items():
        assert modules[name].replace("\r\n", "\n").endswith(source), name


def test_excel_is_made_to_compile_from_source(addin):
    with zipfile.ZipFile(addin) as package, olefile.OleFileIO(package.read("xl/vbaProject.bin")) as project:
        assert len(project.openstream("VBA/_VBA_PROJECT").read()) == 7


def test_the_package_is_an_add_in_with_an_empty_sheet(addin):
    with zipfile.ZipFile(addin) as package:
        parts = {
            name: etree.fromstring(package.read(name)) for name in package.namelist() if ".bin" not in name
        }
        assert parts["xl/workbook.xml"].xpath("//*[@sheetId]/@name | //@visibility") == ["Sheet1"]
        assert parts["xl/worksheets/sheet1.xml"].find(".//{*}c") is None
        assert b"addin.macroEnabled" in package.read("[Content_Types].xml")


def test_the_package_follows_the_schemas(addin):
    assert schema_errors(addin) == []


def test_the_schema_check_catches_a_wrong_ribbon(addin, tmp_path):
    with zipfile.ZipFile(tmp_path / "wrong.xlam", "w") as package:
        for name, content in parts(addin).items():
            package.writestr(name, content.replace(b'size="large"', b'size="huge"'))
    assert "huge" in schema_errors(tmp_path / "wrong.xlam")[0]


def test_the_package_holds_no_name_or_path_of_whoever_made_its_shell(addin):
    contents = parts(addin)
    with olefile.OleFileIO(contents.pop("xl/vbaProject.bin")) as project:
        for stream in project.listdir():
            contents["/".join(stream)] = project.openstream(stream).read()
    contents["VBA/dir"] = decompress(contents["VBA/dir"])
    del contents["docProps/core.xml"], contents["VBA/XlsolvSettings"]  # which hold this Python's path
    assert b"MSO.DLL" in contents["VBA/dir"]
    assert not re.findall(rb"(?i)myaddin|\\users\\|msforms|abspath|creator", b" ".join(contents.values()))


@pytest.mark.parametrize("system", SYSTEMS)
def test_the_vba_passes_the_static_check_and_parses(addin, modules, tmp_path, system):
    conditional = [name for name, code in modules.items() if "#If" in code]
    found = findings(addin, system, None if system == "Win64" else conditional)
    if system == "Mac":  # the checker knows only Windows' functions
        assert "AppleScriptTask" in found.pop()
    assert found == []
    assert Excel(modules, tmp_path, system).model.run("DllFolder") == current_runtime().dll_folder


def test_the_vba_keeps_within_the_compilers_limits(modules):
    for name, code in modules.items():
        assert code.isascii() and max(map(len, code.splitlines())) < 1000, name
        assert not re.search(r"( _\r\n.*){24}", code), name
        assert max(map(len, re.split(r"\nEnd (?:Sub|Function)", code))) < 30_000, "64 KB at most, in UTF-16"


def test_the_static_check_catches_a_misspelt_name_and_a_lost_argument(tmp_path):
    addin = broken(tmp_path, "XlsolvCells", "KeepReason True, Err.Description", "KeepReason explainin")
    found = " ".join(findings(addin, only=["XlsolvCells"]))
    assert "'explainin'" in found and "KeepReason" in found


def test_the_interpreter_catches_a_lost_end_if(tmp_path):
    with pytest.raises(VBACompileError):
        Excel(read_modules(broken(tmp_path, "XlsolvCells", "    End If\n", "")), tmp_path)


def test_a_typed_formula_catches_a_wrapper_that_calls_the_wrong_udf(tmp_path):
    excel = Excel(read_modules(broken(tmp_path, "XlsolvCells", '"calculate"', '"calculat"')), tmp_path)
    excel.new_book()
    assert excel.type('=SOLV_PD(1,"example")') == [[CellError("#N/A")]]


def test_every_callback_exists_with_the_right_signature(addin, tmp_path):
    assert faulty_callbacks(addin) == set()
    without = broken(tmp_path, "XlsolvRibbon", "XlsolvRun(control As IRibbonControl)", "XlsolvRun()")
    assert faulty_callbacks(without) == {"XlsolvRibbon.XlsolvRun"}


def test_the_ribbon_has_every_button_each_with_an_icon_and_a_tip(addin):
    root = ribbon(addin)
    assert set(root.xpath("//*[@size]/@label")) == {
        *("New", "Import", "Run ORSA", "Run Allocation", "Run", "Insert formula"),
        *("Verify", "Audit copy", "Repair links", "Self-test", "Help", "Report", "Upgrade", "Write path"),
    }
    for control in root.iter("{*}button", "{*}menu"):
        assert all(
            0 < len(control.get(key, "")) <= 1024 for key in ("label", "imageMso", "screentip", "supertip")
        )
        assert control.tag.endswith("menu") or control.get("onAction")
    ids = root.xpath("//@id")
    assert len(ids) == len(set(ids)) and all(re.fullmatch(r"[A-Za-z]\w*", key) for key in ids)
    assert "" not in root.xpath("//@*"), "an empty attribute makes Excel drop the whole tab"
    assert root.xpath("//*[@id='xlsolvNew']//@tag") == list(templates())
    assert sorted(root.xpath("//*[@id='xlsolvInsert']//@tag")) == list(formulas())


def test_opening_the_add_in_fills_the_function_wizard(excel):
    excel.model.run("ThisWorkbook.Workbook_Open")
    wizard = {macro.removeprefix("'xlsolv.xlam'!"): entry for macro, entry in excel.notes.wizard.items()}
    assert list(wizard) == [*formulas(), "SOLV_WHY"]
    for name, formula in formulas().items():
        category, summary, arguments = wizard[name]
        assert (category, summary) == (f"xlsolv: {formula.family.title}", formula.summary)
        assert len(arguments) == 2 + formula.needs_basis and max(map(len, arguments)) <= 255
    assert excel.notes.addin.vba_get("IsAddin") and excel.notes.addin.saved and excel.api.ScreenUpdating


def test_only_the_formulas_are_offered_to_cells(modules):
    public = [code for code in modules.values() if "Option Private Module" not in code]
    assert re.findall(r"(?m)^(?:Public )?Function (\w+)", "".join(public)) == [*formulas(), "SOLV_WHY"]


@pytest.mark.parametrize("text", ["", 'a "b"', "θ₁ é", "two\nlines"])
def test_any_text_survives_as_a_literal(excel, text):
    assert literal(text).isascii() and excel.model.evaluate(literal(text)) == text


def test_a_path_with_spaces_and_accents_reaches_the_dll(tmp_path):
    folder = "C:\\Users\\Zoë O'Neil\\R&D " + "модель" * 20
    runtime = Runtime(folder + "\\Scripts\\python.exe", folder, "0.99.1")
    addin = build_xlam(tmp_path / "new folder é", runtime)
    modules = read_modules(addin)
    assert max(map(len, modules["XlsolvSettings"].splitlines())) < 1000
    assert set(re.findall(r"xlwings\d\d\S*dll", modules["XlsolvPython"])) == set(runtime.dll_names)
    assert read_stamp(addin)["python"] == runtime.python
    for system, bits in (("Win64", 64), ("Win32", 32)):
        excel = Excel(modules, tmp_path, system)
        excel.model.run("PythonServer")
        assert excel.outside.loaded == [f"{folder}\\xlwings{bits}-0.99.1.dll"]
        assert excel.outside.commands == [f'"{runtime.python}" -E -P -m xlsolv.hosts.excel.server $(CLSID) 0']


def test_a_path_that_the_launchers_would_mangle_is_refused():
    with pytest.raises(InputError, match="another folder"):
        Runtime("/opt/a|b/python", "/opt", "1")


def test_the_command_builds_the_add_in_without_importing_xlwings(tmp_path):
    code = (
        "import atexit, sys, xlsolv.cli;"
        "atexit.register(lambda: print('xlwings' in sys.modules)); xlsolv.cli.main(sys.argv[1:])"
    )
    done = subprocess.run(
        [sys.executable, "-c", code, "build-addin", tmp_path], capture_output=True, text=True
    )
    assert (done.returncode, done.stdout.split()[-1]) == (0, "False"), done.stderr
    assert read_stamp(tmp_path / "xlsolv.xlam")["formulas"] == list(formulas())
    assert not [path for path in tmp_path.iterdir() if not path.name.startswith("xlsolv.")]


def test_a_folder_that_cannot_be_written_is_bad_input(tmp_path, xlsolv_cli):
    (tmp_path / "file").touch()
    status, _, error = xlsolv_cli("build-addin", tmp_path / "file")
    assert status == 2 and "can't be written" in error
