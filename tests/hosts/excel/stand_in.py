"""An Excel with the built add-in loaded, as far as that can be had without Excel.

The VBA is read back from the .xlam and run by pyOpenVBA's interpreter against its model of Excel, whose
cells call the wrappers. Only the functions of DLLs, the dialogs and a few members that the model lacks
are stood in for.
"""

import re
import warnings
from pathlib import Path
from types import SimpleNamespace

import openpyxl
import xlwings
from pyopenvba.apps.excel import (
    Application,
    ExcelApplication,
    Range,
    Workbook,
    Worksheet,
    _evaluate,
    _worksheet_functions,
)
from pyopenvba.apps.excel._calc import Calculator
from pyopenvba.apps.excel._engine_book import scalar
from pyopenvba.apps.excel._io import save_workbook
from pyopenvba.apps.excel._model import ColumnsOf, Workbooks
from pyopenvba.formula._calc import registry, values
from pyopenvba.interpreter._inventory import members_of
from pyopenvba.interpreter._objects import MemberSpec, VBAObject, member, method
from pyopenvba.interpreter._preprocess import strip_directives
from pyopenvba.interpreter._values import EMPTY, MISSING, VBAArray, VBAInt, error
from xlwings import _xlwindows, com_server

from tests.hosts.excel.com import Com, to_python, to_variant
from xlsolv.hosts.excel.live import LiveBook
from xlsolv.hosts.excel.platforms import Windows
from xlsolv.spreadsheet.addresses import Area

MANUAL = -4135
SYSTEMS = {"Win64": {}, "Win32": {"Win64": False}, "Mac": {"Mac": True, "Win32": False, "Win64": False}}

_OUTSIDE = """
Public Outside As Object
Public Sub Attach(given As Object)
    Set Outside = given
End Sub
Public Function LoadLibraryA(ByVal fileName As String) As Long
    LoadLibraryA = Outside.Load(fileName)
End Function
Public Function XLPyDLLActivateAuto(ByRef result As Variant, ByVal commandLine As String, ByVal mode As Long)
    If mode = -1 Then
        Outside.Finish commandLine
    ElseIf Outside.Start(commandLine) Then
        Set result = Outside
    Else
        result = "Could not create Python process."
        XLPyDLLActivateAuto = -2147467259
    End If
End Function
Public Function FindWindowA(ByVal className As String, ByVal title As String) As Long
    FindWindowA = Outside.Window(className)
End Function
Public Function AppleScriptTask(script As String, handler As String, fields As String) As String
    AppleScriptTask = Outside.Script(script, handler, fields)
End Function
Public Function Environ(name As String) As String
    Environ = Outside.Folder()
End Function
"""


def read_modules(addin):
    with warnings.catch_warnings(action="ignore"):  # of its own use of pyparsing
        from oletools.olevba import VBA_Parser

    parser = VBA_Parser(str(addin))
    try:
        return {name.rpartition(".")[0]: code for _, _, name, code in parser.extract_macros()}
    finally:
        parser.close()


class Outside(VBAObject):
    """Windows, the xlwings DLL and the COM server's front; or a Mac's AppleScript."""

    def __init__(self, folder):
        self.folder, self.loaded, self.commands, self.scripts = folder, [], [], []
        self.has_dll = self.has_python = True
        self.dead, self.ended, self.windows = set(), [], set()
        self.run_script = lambda fields: ""

    @method
    def Folder(self):
        return str(self.folder / "temp") + "/"

    @method
    def Load(self, path):
        self.loaded.append(path)
        return VBAInt(int(self.has_dll), "Long")

    @method
    def Start(self, command):
        self.commands.append(command)
        return self.has_python

    @method
    def Finish(self, command):
        self.ended.append(command)

    @method
    def Window(self, kind):
        return VBAInt(int(kind in self.windows), "Long")

    @method
    def Len(self, text):
        self._require_life()
        return VBAInt(len(text), "Long")

    def _require_life(self):
        if self.commands[-1] in self.dead:
            raise error(-2147417848, "The object invoked has disconnected from its clients.")

    @method
    def Script(self, script, handler, fields):
        self.scripts.append((script, handler, fields))
        return self.run_script(fields)

    @method
    def CallUDF(self, *arguments):
        self._require_life()
        try:
            answer = com_server.XLPython().CallUDF(*map(to_python, arguments))
        except Exception as problem:
            raise error(-2147467259, f"Unexpected Python Error: {problem!r}") from problem
        assert not isinstance(answer, tuple), "pywin32 would take it for output arguments"
        return to_variant(answer)


class Control(VBAObject):
    vba_type_name = "IRibbonControl"

    def __init__(self, tag):
        self.tag = tag

    @member
    def Tag(self):
        return self.tag


class StandardBar(VBAObject):
    """A command bar, which stands in for its own first control too."""

    enabled = True

    @method
    def Controls(self, index):
        return self

    @member
    def Enabled(self):
        return self.enabled


class PageSetup(VBAObject):
    vba_type_name = "PageSetup"


def _add(owner, name, getter, *parameters, kind="method", setter=None):
    """A member that Excel's type library has and the model lacks."""
    assert name.lower() in members_of(owner.__name__, "excel"), name
    owner.vba_add_member(MemberSpec(name, kind, getter, setter, parameters=parameters))


def _add_property(owner, name, default):
    def change(self, value):
        self.__dict__[name] = value

    _add(owner, name, lambda self: self.__dict__.get(name, default), kind="property", setter=change)


def _wrote(calculator, *cell, follow=Calculator.wrote):
    """The model follows each cell's dependents, which would take most of a run's time."""
    if calculator.book.application.calculation != MANUAL:
        follow(calculator, *cell)


def _macro_options(app, macro, description, category, arguments):
    if app.notes.addin.vba_get("IsAddin"):
        raise error(1004, "Cannot edit a macro on a hidden workbook.")
    app.notes.wizard[macro] = (category, description, to_python(arguments))
    return EMPTY


def _save_copy(book, path):
    save_workbook(book, Path(path))
    return EMPTY


def _page_setup(sheet):
    if not sheet.book.application.notes.has_printer:
        raise error(1004, "Unable to set the property of the PageSetup class.")
    return sheet.__dict__.setdefault("page_setup", PageSetup())


def _export(book, kind, path, *_):
    """Notes the sheets that Excel would print. The model doesn't load their being hidden."""
    file = openpyxl.load_workbook(Path(book.path, book.name), read_only=True)
    shown = [sheet.title for sheet in file if sheet.sheet_state == "visible"]
    file.close()
    book.application.notes.printed.append((book.application.calculation, shown))
    Path(path).write_bytes(b"%PDF-1.7")
    return EMPTY


def _change_link(book, old, new, kind):
    links = book.application.notes.links
    links[links.index(old)] = new
    return EMPTY


Calculator.wrote = _wrote
Range.bounded = lambda self: self.first  # the model cuts a range's values to the used cells; Excel doesn't
ColumnsOf.vba_add_member(MemberSpec("AutoFit", "method", lambda _: EMPTY))  # the model has no fonts
_add_property(Application, "Hwnd", VBAInt(1, "Long"))
_add_property(Application, "EnableCancelKey", VBAInt(1, "Long"))
_add_property(Application, "ReferenceStyle", VBAInt(1, "Long"))
_add_property(Application, "AutomationSecurity", VBAInt(1, "Long"))
_add_property(Application, "International", to_variant([*[""] * 25, "General"]))
_add_property(PageSetup, "CenterFooter", "")
_add_property(Workbook, "IsAddin", True)
_add_property(Workbook, "Date1904", False)
_add_property(Workbook, "FileFormat", VBAInt(51, "Long"))
_add(Application, "MacroOptions", _macro_options, "Macro", "Description", "Category", "ArgumentDescriptions")
_add(Application, "GetOpenFilename", lambda app: app.notes.chosen)
_add(Application, "GetSaveAsFilename", lambda app, *_: app.notes.chosen, "InitialFilename", "FileFilter")
_add(Application, "CommandBars", lambda app, _: app.notes.bar, "Index")
_add(Worksheet, "PageSetup", _page_setup, kind="property")
_EXPORT = (
    "Type",
    "Filename",
    "Quality",
    "IncludeDocProperties",
    "IgnorePrintAreas",
    "From",
    "To",
    "OpenAfterPublish",
)
_add(Workbook, "ExportAsFixedFormat", _export, *_EXPORT)
_open, _OPEN = Workbooks._vba_members["open"].getter, ("Filename", "UpdateLinks", "ReadOnly")
Workbooks._vba_members["open"] = MemberSpec(
    "Open", "method", lambda b, path, *_: _open(b, path), parameters=_OPEN
)
_add(Workbook, "SaveCopyAs", _save_copy, "Filename")
_add(Workbook, "ChangeLink", _change_link, "Name", "NewName", "Type")
_add(Workbook, "LinkSources", lambda b, _: to_variant(b.application.notes.links or None), "Type")


def _worksheet_function(name):
    """What Excel does between a cell's formula and a VBA function."""

    def call(context, *arguments):
        book = context.book.book
        given = [
            _evaluate._range(book.sheets_[0], value)
            if isinstance(value, values.Reference)
            else MISSING
            if value is values.EMPTY
            else _worksheet_functions.answer(value)
            for value in arguments
        ]
        result = book.application.interpreter.run(name, given)
        if not isinstance(result, VBAArray):
            return scalar(result)
        assert all(len(item) <= 255 for item in result.items if isinstance(item, str))
        height = 1 if result.dimensions == 1 else result.bounds[0][1] - result.bounds[0][0] + 1
        return values.Array([list(map(scalar, result.items[row::height])) for row in range(height)])

    return call


class Excel:
    def __init__(self, modules, folder, system="Win64", outside=Outside):
        self.model = ExcelApplication()
        self.api = Com(self.model.application)
        self.app = xlwings.App(impl=_xlwindows.App(xl=self.api))
        self.outside = outside(folder)
        (folder / "temp").mkdir(exist_ok=True)

        addin = self.model.add_workbook()  # open, but not among the workbooks
        addin.name, addin.path = "xlsolv.xlam", str(folder)
        addin.Close(False)
        self.model.application._this_workbook = addin
        self.notes = SimpleNamespace(
            addin=addin, wizard={}, links=[], chosen=False, bar=StandardBar(), has_printer=True, printed=[]
        )
        self.model.application.notes = self.notes

        for name, code in modules.items():
            code = strip_directives(code, constants=SYSTEMS[system])
            self.model.add_module(re.sub(r"(?m)^(Attribute|Private Declare) .*$", "", code), name=name)
        self.model.add_module(_OUTSIDE, name="StandIn")
        self.model.run("Attach", self.outside)
        for name in re.findall(r"Public Function (\w+)", modules.get("XlsolvFormulas", "")):
            registry.function(name, registry.R, maximum=registry.MAX_ARGUMENTS)(_worksheet_function(name))

    def new_book(self):
        return LiveBook(self.app.books.add(), Windows())

    @property
    def book(self):
        """The active workbook."""
        return LiveBook(self.app.books.active, Windows())

    def put(self, top, left, rows, sheet="Sheet1"):
        """Write rows, and give their address."""
        area = Area(sheet, top, left, len(rows), len(rows[0]))
        self.book.write(area, rows)
        return area.address()

    def type(self, formula, row=0, column=0):
        """Type a formula into the active sheet, and give the rows that it fills."""
        cell = self.api.ActiveSheet.Cells(row + 1, column + 1)
        cell.Formula2 = formula
        cell.Value2  # noqa: B018 (the model calculates a cell when it is read)
        filled = cell.SpillingToRange if cell.HasSpill else cell
        sheet = self.api.ActiveSheet.Name
        return self.book.read(Area(sheet, row, column, filled.Rows.Count, filled.Columns.Count))

    def click(self, callback, tag="", chosen=False):
        """Click a button, and give the texts of the message boxes."""
        self.notes.chosen = chosen if chosen is False else str(chosen)
        self.model.dialogs.clear()
        self.model.run(callback, Control(tag))
        return [text for kind, text, *_ in self.model.dialogs if kind == "MsgBox"]

    @property
    def state(self):
        return self.api.Calculation, self.api.ScreenUpdating, self.api.StatusBar, self.api.DisplayAlerts
