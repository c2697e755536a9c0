"""On Windows: the stand-in's VBA calls xlwings' real DLL, which starts the real server and reaches it by COM.

The model of Excel is served back over COM, so the server's own xlwings and pywin32 read and write its cells.
"""

import ctypes
from ctypes import byref, c_long, c_void_p

import pythoncom
import winerror
from pyopenvba.interpreter._objects import method
from pyopenvba.interpreter._values import VBAArray, VBAErrorValue, VBAInt, error
from win32com.server import util
from win32com.server.exception import COMException
from win32com.server.policy import DynamicPolicy

from tests.hosts.excel.com import Com, ComError, to_python, to_variant
from tests.hosts.excel.stand_in import Outside

Variant = c_void_p * 3
"""Its type, and its value."""
_GET_IDS, _INVOKE = 5, 6
_OLE, _PYWIN32 = ctypes.WinDLL("oleaut32"), ctypes.PyDLL(pythoncom.__file__)
_OLE.SafeArrayCreate.restype = c_void_p
_PYWIN32.PyCom_PyObjectFromVariant.restype = ctypes.py_object


class Served:
    """An object of Excel's, as another process sees it."""

    def __init__(self, target):
        self.target = target

    def _dynamic_(self, name, lcid, flags, arguments):
        arguments = list(map(_received, arguments))
        try:
            if flags & pythoncom.DISPATCH_PROPERTYPUT:
                return setattr(self.target, name, *arguments)
            if name == "_NewEnum":
                return util.NewEnum([_sent(item) for item in self.target])
            found = self.target if name == "_value_" else getattr(self.target, name)
            if name != "_value_" and (isinstance(found, Com) or not callable(found)):
                answer = _sent(found)
                return (answer,) if isinstance(answer, tuple) else answer  # else taken for output arguments
            if not flags & pythoncom.DISPATCH_METHOD:
                raise COMException(scode=winerror.DISP_E_BADPARAMCOUNT)
            return _sent(found(*arguments))
        except ComError as problem:
            raise COMException(str(problem), winerror.E_FAIL) from None


def _sent(value):
    if isinstance(value, tuple):
        return tuple(map(_sent, value))
    return util.wrap(Served(value), usePolicy=DynamicPolicy) if isinstance(value, Com) else value


def _received(value):
    return (
        util.unwrap(value).target if isinstance(value, pythoncom.TypeIIDs[pythoncom.IID_IDispatch]) else value
    )


def _put(address, value):
    """A VARIANT as VBA makes it. pywin32 could send neither an error value nor an array that starts at 1."""
    variant = Variant.from_address(address)
    if isinstance(value, VBAArray):
        bounds = [number for low, high in value.bounds for number in (high - low + 1, low)]
        array = _OLE.SafeArrayCreate(pythoncom.VT_VARIANT, value.dimensions, (c_long * len(bounds))(*bounds))
        variant[:2], data = (pythoncom.VT_ARRAY | pythoncom.VT_VARIANT, array), c_void_p()
        _OLE.SafeArrayAccessData(c_void_p(array), byref(data))
        for index, item in enumerate(value.items):
            _put(data.value + index * ctypes.sizeof(Variant), item)
        _OLE.SafeArrayUnaccessData(c_void_p(array))
    elif isinstance(value, VBAErrorValue):
        variant[:2] = pythoncom.VT_ERROR, to_python(value) % 2**32
    elif (plain := to_python(value)) is not None:
        _PYWIN32.PyCom_VariantFromPyObject(ctypes.py_object(_sent(plain)), variant)


def _call(pointer, slot, *arguments):
    """A method of IDispatch, by its place in the interface."""
    table = ctypes.cast(pointer, ctypes.POINTER(ctypes.POINTER(c_void_p)))[0]
    if result := ctypes.WINFUNCTYPE(c_long, *[c_void_p] * (len(arguments) + 1))(table[slot])(
        pointer, *arguments
    ):
        raise error(result, f"COM error {result % 2**32:#x}")


class RealServer(Outside):
    def __init__(self, folder):
        super().__init__(folder)
        self.server = Variant()

    @method
    def Load(self, path):
        load = ctypes.WinDLL("kernel32").LoadLibraryA
        load.restype = ctypes.c_void_p
        if handle := load(path.encode("mbcs")):
            self.dll = ctypes.WinDLL(path, handle=handle)
        return VBAInt(int(bool(handle)), "Long")

    def _activate(self, command, mode):
        _OLE.VariantClear(self.server)
        return not self.dll.XLPyDLLActivateAuto(self.server, command.encode("mbcs"), mode)

    @method
    def Start(self, command):
        self.commands.append(command)
        return self._activate(command, 1)

    @method
    def Finish(self, command):
        self._activate(command, -1)

    def invoke(self, name, *arguments):
        given, result, number = (Variant * len(arguments))(), Variant(), c_long()
        for variant, argument in zip(given, reversed(arguments), strict=True):
            _put(ctypes.addressof(variant), argument)
        parameters, no_interface = (c_void_p * 3)(ctypes.addressof(given), None, len(given)), bytes(16)
        try:
            _call(self.server[1], _GET_IDS, no_interface, byref(ctypes.c_wchar_p(name)), 1, 0, byref(number))
            details = (c_void_p * 8)()
            _call(
                self.server[1], _INVOKE, number.value, no_interface, 0, 3, parameters, result, details, None
            )
            return _PYWIN32.PyCom_PyObjectFromVariant(result)
        finally:
            for variant in (*given, result):
                _OLE.VariantClear(variant)

    @method
    def Len(self, text):
        return to_variant(self.invoke("Len", text))

    @method
    def CallUDF(self, *arguments):
        return to_variant(self.invoke("CallUDF", *arguments))
