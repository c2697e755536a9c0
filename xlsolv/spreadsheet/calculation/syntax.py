"""A formula's text as a tree, by Excel's rules of precedence."""

import math
from dataclasses import dataclass

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.add_in import AddIn
from xlsolv.spreadsheet.calculation.errors import Unsupported
from xlsolv.spreadsheet.calculation.spelling import significant
from xlsolv.spreadsheet.calculation.tokens import Token, area_of
from xlsolv.spreadsheet.calculation.values import Scalar
from xlsolv.spreadsheet.cells import CellError


@dataclass(frozen=True, slots=True)
class Constant:
    value: Scalar
    """None for an argument that is left out."""


@dataclass(frozen=True, slots=True)
class ArrayConstant:
    rows: list[list[Scalar]]


@dataclass(frozen=True, slots=True)
class Cells:
    area: Area
    """Its sheet is as the formula spells it, and empty for the formula's own."""
    is_absolute: bool


@dataclass(frozen=True, slots=True)
class Name:
    name: str
    sheet: str


@dataclass(frozen=True, slots=True)
class Call:
    name: str
    arguments: list["Node"]
    """The signs before or after one operand are calls too, of "-", "%", SINGLE and ANCHORARRAY."""


@dataclass(frozen=True, slots=True)
class Chain:
    """Operators applied from left to right. It is flat, so that a long sum makes no deep tree."""

    first: "Node"
    steps: list[tuple[str, "Node"]]


Node = Constant | ArrayConstant | Cells | Name | Call | Chain

_ARITHMETIC = {
    "=": 1,
    "<>": 1,
    "<": 1,
    ">": 1,
    "<=": 1,
    ">=": 1,
    "&": 2,
    "+": 3,
    "-": 3,
    "*": 4,
    "/": 4,
    "^": 5,
}
_PERCENT, _SIGN = 6, 7
_BINDING = {**_ARITHMETIC, " ": 8, ":": 9}
_END = Token("end", "")


def parse(text: str, add_in: AddIn) -> Node:
    parser = _Parser(text, add_in)
    try:
        node = parser.union()
    except (RecursionError, ValueError):
        raise parser.unreadable() from None
    if parser.take() != _END:
        raise parser.unreadable()
    return node


class _Parser:
    def __init__(self, text: str, add_in: AddIn) -> None:
        self._text = text
        self._add_in = add_in
        self._waiting = significant(text)[::-1]

    def unreadable(self) -> Unsupported:
        return Unsupported(f"The formula ={self._text[:80]} can't be read.")

    def take(self) -> Token:
        return self._waiting.pop() if self._waiting else _END

    def _symbol(self) -> str:
        return self._waiting[-1].text if self._waiting and self._waiting[-1].kind == "symbol" else ""

    def _accept(self, symbol: str) -> bool:
        return self._symbol() == symbol and bool(self.take())

    def _expect(self, symbol: str) -> None:
        if not self._accept(symbol):
            raise self.unreadable()

    def union(self) -> Node:
        first, steps = self._expression(), []
        while self._accept(","):
            steps.append((",", self._expression()))
        return Chain(first, steps) if steps else first

    def _expression(self, looser: int = 0) -> Node:
        """All that binds more tightly than `looser`."""
        node, steps = self._operand(), []
        while True:
            symbol = self._symbol()
            if _BINDING.get(symbol, 0) > looser:
                self.take()
                steps.append((symbol, self._expression(_BINDING[symbol])))
                continue
            node, steps = Chain(node, steps) if steps else node, []
            if looser >= _PERCENT or not self._accept("%"):
                return node
            node = Call("%", [node])

    def _operand(self) -> Node:
        if self._symbol() in ("+", "-", "@"):
            sign = self.take().text
            return Call("SINGLE" if sign == "@" else sign, [self._expression(_SIGN)])
        if self._accept("("):
            node = self.union()
            self._expect(")")
            return node
        if self._accept("{"):
            return self._array()
        token = self.take()
        if token.kind == "function":
            return Call(self._add_in.function_name(token), self._arguments())
        if token.kind == "cells":
            anchors = sum(any(map(str.isalpha, c)) + c[-1].isdigit() for c in token.text.split(":"))
            node = Cells(area_of(token.text, token.owner), token.text.count("$") == anchors)
        elif token.kind == "name" and token.text.upper() not in ("TRUE", "FALSE"):
            node = Name(token.text, "" if token.owner == "[0]" else token.owner)
        else:
            return Constant(self._constant(token))
        return Call("ANCHORARRAY", [node]) if self._accept("#") else node

    def _arguments(self) -> list[Node]:
        arguments: list[Node] = []
        while not self._accept(")"):
            if arguments:
                self._expect(",")
            arguments.append(Constant(None) if self._symbol() in (",", ")") else self._expression())
        return arguments

    def _constant(self, token: Token) -> Scalar:
        if token.kind == "number" and math.isfinite(float(token.text)):
            return float(token.text)
        if token.kind == "text":
            return token.text[1:-1].replace('""', '"')
        if token.kind == "error":
            return CellError(token.text.upper())
        if token.kind == "name" and token.text.upper() in ("TRUE", "FALSE"):
            return token.text.upper() == "TRUE"
        raise self.unreadable()

    def _array(self) -> ArrayConstant:
        rows: list[list[Scalar]] = [[]]
        while True:
            sign = self.take().text if self._symbol() in ("+", "-") else ""
            token = self.take()
            rows[-1].append(self._constant(token._replace(text=sign + token.text)))
            if sign and token.kind != "number":
                raise self.unreadable()
            if self._accept(";"):
                rows.append([])
            elif not self._accept(","):
                self._expect("}")
                if len(set(map(len, rows))) > 1:
                    raise self.unreadable()
                return ArrayConstant(rows)
