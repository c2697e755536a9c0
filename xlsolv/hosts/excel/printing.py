"""A workbook file as a PDF, printed by Excel for Windows. The commands use it, so it imports no xlwings."""

from contextlib import suppress
from pathlib import Path
from typing import Any

from xlsolv.core.errors import InputError
from xlsolv.hosts.excel.doctor import registry_values

_PDF, _MANUAL, _NO_MACROS = 0, -4135, 3


def is_available() -> bool:
    return bool(registry_values(r"HKEY_CLASSES_ROOT\Excel.Application\CLSID"))


def _start_excel() -> Any:
    """One of its own, with no window, which leaves the user's alone."""
    from win32com.client import DispatchEx

    return DispatchEx("Excel.Application")


def refusal(problem: Exception) -> InputError:
    return InputError(
        f"Excel would not write the PDF ({problem}). Check that Excel starts and that it has a printer, if "
        'only "Microsoft Print to PDF".'
    )


def export_pdf(workbook: Path, pdf: Path) -> None:
    """The visible sheets with their stored values: an Excel that a program starts loads no add-ins."""
    excel = None
    try:
        excel = _start_excel()
        excel.DisplayAlerts, excel.AutomationSecurity = False, _NO_MACROS
        excel.Workbooks.Add()  # the mode of calculation can't be set without one
        excel.Calculation = _MANUAL
        opened = excel.Workbooks.Open(str(workbook.resolve()), 0, True)  # no links updated, and read-only
        opened.ExportAsFixedFormat(_PDF, str(pdf.resolve()))
    except Exception as problem:  # a COM error
        raise refusal(problem) from None
    finally:
        if excel is not None:
            with suppress(Exception):
                excel.Quit()
