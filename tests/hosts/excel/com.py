"""Lets xlwings' real Windows code run anywhere.

pywin32 is replaced by `Com`, which marshals values as pywin32 does and reaches pyOpenVBA's model of
Excel. Everything above it is xlwings' own: its Windows engine, its converters, `udfs` and `com_server`.
"""

import atexit
import ctypes
import datetime as dt
import importlib
import sys
from types import SimpleNamespace
from unittest import mock

from pyopenvba.exceptions import VBARuntimeError
from pyopenvba.interpreter._objects import VBAObject
from pyopenvba.interpreter._values import (
    EMPTY,
    MISSING,
    NOTHING,
    NULL,
    VBAArray,
    VBADate,
    VBAErrorValue,
    VBAInt,
)

ERROR_BASE = -2146828288
PARAMETER_NOT_FOUND = -2147352572
_APPLESCRIPT = "value value2 string_value entire_row hidden filter_mode full_name date_1904 center_footer"
_PYWIN32 = """pythoncom pywintypes win32api win32con win32event win32gui win32process win32timezone win32com
    win32com.client win32com.server win32com.server.dispatcher win32com.server.policy win32com.server.util"""


class ComError(Exception):
    hresult = -2147352567


def to_python(value):
    """A VARIANT as pywin32 hands it over."""
    if value is EMPTY or value is NULL or value is NOTHING:
        return None
    if value is MISSING:
        return PARAMETER_NOT_FOUND
    if isinstance(value, VBAErrorValue):
        return ERROR_BASE + value.number
    if isinstance(value, VBADate):
        return value.to_datetime().replace(tzinfo=dt.UTC)
    if isinstance(value, VBAInt):
        return int(value)
    if isinstance(value, VBAArray):
        items = tuple(map(to_python, value.items))
        height = value.bounds[0][1] - value.bounds[0][0] + 1
        return items if value.dimensions == 1 else tuple(items[row::height] for row in range(height))
    return Com(value) if isinstance(value, VBAObject) else value


def to_variant(value):
    if isinstance(value, Com):
        return value.model
    if isinstance(value, list | tuple):
        if not isinstance(value[0], list | tuple):
            return VBAArray([(0, len(value) - 1)], items=list(map(to_variant, value)))
        items = [to_variant(cell) for column in zip(*value, strict=True) for cell in column]
        return VBAArray([(0, len(value) - 1), (0, len(value[0]) - 1)], items=items)
    if isinstance(value, dt.datetime):
        assert value.tzinfo is not None, "pywin32 would shift it from local time"
        return VBADate.from_datetime(value.replace(tzinfo=None))
    if type(value) is int:
        assert -(2**31) <= value < 2**31
        return VBAInt(value, "Long")
    assert value is None or type(value) in (float, str, bool), f"COM can't carry {value!r}"
    return EMPTY if value is None else value  # really Null, which Excel writes as an empty cell


def _invoke(function, *arguments):
    try:
        return to_python(function(*arguments))
    except VBARuntimeError as problem:
        raise ComError(str(problem)) from problem


class Com:
    """An object of Excel's. Members are spelt exactly, as pywin32's early binding demands."""

    def __init__(self, model):
        self.__dict__["model"] = model

    def _member(self, name):
        member = self.model.vba_member(name)
        if member is None or member.name != name:
            raise AttributeError(f"{self.model.vba_type_name}.{name}")
        return member

    def _call(self, name, *arguments, **named):
        given = [MISSING if value is None else to_variant(value) for value in arguments]
        while given and given[-1] is MISSING:
            given.pop()
        return _invoke(self.model.vba_get, name, given, {k: to_variant(v) for k, v in named.items()})

    def __getattr__(self, name):
        if name == "activate_object":
            return self.Activate
        if name == "page_setup_object":
            return self.PageSetup
        if name in _APPLESCRIPT.split():
            return AppleReference(self, name)
        if self._member(name).kind == "method" or name == "Range":
            return lambda *arguments, **named: self._call(name, *arguments, **named)
        return self._call(name)

    def __setattr__(self, name, value):
        _invoke(self.model.vba_set, self._member(name).name, to_variant(value))

    def __call__(self, *arguments):
        return self._call("Item", *arguments)

    def __iter__(self):
        return (self(index + 1) for index in range(self.Count))


class AppleReference:
    """The same member as appscript offers it on a Mac, where an error value is only `missing value`."""

    def __init__(self, owner, name):
        from xlwings import mac_dict

        assert name in dict(mac_dict.properties)
        self.owner, self.name = owner, name.title().replace("_", "")

    def __getattr__(self, name):
        return getattr(getattr(self.owner, self.name), name)

    def set(self, value):
        setattr(self.owner, self.name, value)

    def get(self):
        if self.name == "StringValue":
            rows, columns = range(self.owner.Rows.Count), range(self.owner.Columns.Count)
            return [[self.owner.Cells(r + 1, c + 1).Text for c in columns] for r in rows]
        return self._as_apple(getattr(self.owner, self.name))

    def _as_apple(self, value):
        if isinstance(value, tuple):
            items = list(map(self._as_apple, value))
            return items[0] if len(items) == 1 and isinstance(items[0], list) else items
        if isinstance(value, dt.datetime):
            return value.replace(tzinfo=None)
        return "" if value is None else SimpleNamespace(keyword="missing") if type(value) is int else value


def load_xlwings():
    """Import xlwings as on Windows. It never reaches a real Excel, even where there is one."""
    stubs = {name: mock.MagicMock(name=name) for name in _PYWIN32.split()}
    for name, stub in stubs.items():
        if "." in name:
            setattr(stubs[name.rpartition(".")[0]], name.rpartition(".")[2], stub)
    stubs["pythoncom"].__file__ = "pythoncom.dll"
    stubs["pywintypes"].configure_mock(com_error=ComError, TimeType=dt.datetime)
    stubs["win32timezone"].TimeZoneInfo.utc.return_value = dt.UTC
    stubs["win32com.client"].Dispatch = lambda dispatch: dispatch
    stubs["win32com.server.util"].unwrap.side_effect = ValueError("not an object of Python's")
    stubs["win32process"].GetWindowThreadProcessId = lambda window: (1, 1)

    for name in ("asyncio", "pandas"):  # these must see the real platform
        importlib.import_module(name)
    for name in [name for name in sys.modules if name.partition(".")[0] == "xlwings"]:
        del sys.modules[name]
    with mock.patch.object(sys, "platform", "linux"):
        import xlwings
    real = {name: sys.modules.pop(name) for name in stubs if name in sys.modules}
    sys.modules.update(stubs)
    libraries = {name: mock.MagicMock() for name in ("oledll", "windll", "PyDLL")}
    with mock.patch.multiple(ctypes, create=True, **libraries), mock.patch.object(atexit, "register"):
        from xlwings import _xlwindows, com_server, udfs
    for name in stubs:
        del sys.modules[name]
    sys.modules.update(real)

    xlwings.engines.add(xlwings.Engine(impl=_xlwindows.engine))
    xlwings.engines.active = xlwings.engines["excel"]
    xlwings.func, xlwings.arg, xlwings.ret = udfs.xlfunc, udfs.xlarg, udfs.xlret
    xlwings.serve = com_server.serve
    return xlwings
