"""The functions that an add-in brings to a spreadsheet."""

import re
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import Token, tokenize
from xlsolv.spreadsheet.cells import Rows

_FILE_PREFIXES = re.compile(r"(?:_XL(?:L|UDF|FN|WS)\.)*")


class Refused(Exception):
    """An add-in's function gives #VALUE!. The message says why."""


@dataclass(frozen=True)
class Range:
    """An argument that is a reference."""

    area: Area
    rows: Rows


@dataclass(frozen=True, eq=False)
class AddIn:
    name: str
    """Its file's stem, which is also part of its service name in LibreOffice."""
    functions: Collection[str]
    """Those that `call` computes."""
    call: Callable[[str, Sequence[Any]], Rows]
    """Takes values, lists of rows and `Range`s. It may raise `Refused`."""
    host_functions: Collection[str] = ()
    """Those that only a spreadsheet program can compute."""

    @cached_property
    def _by_letters(self) -> dict[str, str]:
        return {name.replace("_", ""): name for name in (*self.functions, *self.host_functions)}

    def has(self, function: str) -> bool:
        return function in self.functions or function in self.host_functions

    def _own_name(self, token: Token) -> str | None:
        """Which of its functions a token calls, under any path or service name."""
        if token.kind != "function":
            return None
        service, _, last = token.text.upper().rpartition(".")
        name = self._by_letters.get(last.replace("_", ""))
        return name if name == last or self.name.upper() in service else None

    def function_name(self, token: Token) -> str:
        """In capitals, without the marks that files put before newer functions."""
        plain = token.prefix.upper() + _FILE_PREFIXES.sub("", token.text.upper(), count=1)
        return self._own_name(token) or plain

    def calls(self, text: str) -> list[str]:
        """Its functions that a formula calls, each once, in order."""
        return list(dict.fromkeys(filter(None, map(self._own_name, tokenize(text)))))
