"""The UNO add-in: a method for each formula, each of which asks the worker."""

from __future__ import annotations

import json
from collections.abc import Callable
from pathlib import Path
from typing import Any

import unohelper
import xlsolv_client
import xlsolv_tracing
from com.sun.star.uno import RuntimeException
from org.xlsolv import XFormulas

_SERVICE = "org.xlsolv.Formulas"
_WHOLE_COLUMN = 1_048_576
_SETTINGS = json.loads(Path(xlsolv_client.__file__).with_name("xlsolv_settings.json").read_text("ascii"))
_FORMULAS = {f"{_SERVICE}.{method}".upper(): name for method, name in _SETTINGS["formulas"].items()}
_FORMULAS.update({name: name for name in _SETTINGS["formulas"].values()})
_worker = xlsolv_client.Worker(_SETTINGS["command"])


def _used_part(value: Any) -> Any:
    """Whole columns end where their contents do."""
    if not isinstance(value, tuple) or len(value) < _WHOLE_COLUMN:
        return value
    return value[: 1 + max((r for r, row in enumerate(value) if row.count("") < len(row)), default=0)]


def _to_calc(cell: Any) -> float | str:
    return "" if cell is None else cell if isinstance(cell, str) else float(cell)


def _method(name: str) -> Callable[..., Any]:
    def call(self: Any, *arguments: Any) -> Any:
        given = [*arguments[:-1], *arguments[-1]]
        while len(given) > 2 and given[-2:] == [None, None]:  # pairs that were left out
            del given[-2:]
        reply = _worker.ask(name, [_used_part(value) for value in given])
        if "error" in reply:
            raise RuntimeException(reply["error"], self)  # which Calc shows as #VALUE!
        return tuple(tuple(map(_to_calc, row)) for row in reply["value"])

    return call


def _reason(document: Any, cell: Any) -> str:
    reasons = []
    for called, texts in xlsolv_tracing.calls(cell.getFormula()):
        if called.upper() not in _FORMULAS:
            continue
        try:
            arguments = [xlsolv_tracing.argument(document, cell.Spreadsheet, text) for text in texts]
        except xlsolv_tracing.Untraceable as expression:
            return (
                f"In LibreOffice, SOLV_WHY can't follow the argument {expression}. Give it a cell of its own."
            )
        reply = _worker.ask(_FORMULAS[called.upper()], arguments, why=True)
        reasons.append(reply.get("value") or reply["error"])
    if not reasons:
        return "That cell holds no xlsolv formula."
    errors = [reason for reason in reasons if not reason.startswith("No error.")]
    if cell.getError() and not errors:
        return "The xlsolv formula has a result. The error comes from an input, or the rest of the formula."
    return errors[0] if errors else max(reasons, key=len)


class Formulas(unohelper.Base, XFormulas):  # type: ignore[misc]
    def __init__(self, context: Any) -> None:
        self.context = context

    def solvWhy(self, document: Any, cells: Any) -> str:
        return _reason(document, cells.getCellByPosition(0, 0))


for _name, _formula in _SETTINGS["formulas"].items():
    setattr(Formulas, _name, _method(_formula))

g_ImplementationHelper = unohelper.ImplementationHelper()
g_ImplementationHelper.addImplementation(Formulas, _SERVICE, (_SERVICE, "com.sun.star.sheet.AddIn"))
