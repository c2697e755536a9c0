"""Whether a formula's value can change when certain cells do."""

from collections.abc import Iterator, Sequence

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import CellFormula
from xlsolv.spreadsheet.calculation.errors import Unsupported
from xlsolv.spreadsheet.calculation.evaluation import is_known
from xlsolv.spreadsheet.calculation.scope import Scope
from xlsolv.spreadsheet.calculation.syntax import Call, Cells, Chain, Name, Node
from xlsolv.spreadsheet.calculation.tokens import around, overlap

_READ_ANYWHERE = {"INDIRECT", "OFFSET", "CELL", "GETPIVOTDATA"}
_STRETCH_THEIR_THIRD = {"SUMIF", "AVERAGEIF"}
_NEWER = (
    "CONCAT FILTER IFNA IFS LET MAXIFS MINIFS SEQUENCE SORT SORTBY SWITCH TEXTJOIN UNIQUE XLOOKUP XMATCH "
    "NORM.DIST NORM.INV PERCENTILE.EXC PERCENTILE.INC STDEV.P STDEV.S VAR.P VAR.S"
)


class Dependence:
    """Remembers its answers, so asking about every formula of a workbook visits each only once."""

    def __init__(self, scope: Scope, areas: Sequence[Area]) -> None:
        self._scope = scope
        self._areas = areas
        self._known: dict[CellFormula | Area, bool] = {}

    def holds_for(self, formula: CellFormula) -> bool:
        if not self._areas:
            return False
        reached_from: dict[CellFormula | Area, CellFormula | Area | None] = {formula: None}
        waiting: list[CellFormula | Area] = [formula]
        while waiting:
            item = waiting.pop()
            precedents = None if self._known.get(item) else self._precedents(item)
            if precedents is None:
                step: CellFormula | Area | None = item
                while step is not None:
                    self._known[step], step = True, reached_from[step]
                return True
            for precedent in precedents:
                if precedent not in reached_from:
                    reached_from[precedent] = item
                    waiting.append(precedent)
        self._known.update(dict.fromkeys(reached_from, False))
        return False

    def _precedents(self, item: CellFormula | Area) -> Sequence[CellFormula | Area] | None:
        """None if it is one of the areas, or might read them."""
        if item in self._known:
            return []
        if isinstance(item, Area):
            if any(area.sheet.lower() == item.sheet.lower() and overlap(area, item) for area in self._areas):
                return None
            return self._scope.formulas_in(item)
        try:
            return list(self._areas_in(self._scope.tree(item.text), item.area.sheet, False))
        except (Unsupported, RecursionError):
            return None

    def _areas_in(self, node: Node, sheet: str, is_named: bool) -> Iterator[Area]:
        if isinstance(node, Cells) and not node.area.sheet.startswith("["):  # else in another workbook
            yield self._scope.area(node, sheet, is_named)
        elif isinstance(node, Name) and not node.name.lower().startswith("_xlpm."):  # else a LET variable
            yield from self._areas_in(self._scope.meaning(node, sheet), sheet, True)
        elif isinstance(node, Chain):
            operands = [node.first, *(operand for _, operand in node.steps)]
            areas = [area for operand in operands for area in self._areas_in(operand, sheet, is_named)]
            yield from areas
            if any(symbol == ":" for symbol, _ in node.steps):
                yield from _bounds(areas)
        elif isinstance(node, Call):
            if not (self._scope.add_in.has(node.name) or _reads_only_its_arguments(node.name)):
                raise Unsupported(f"{node.name} may read any cell.")
            arguments = [list(self._areas_in(argument, sheet, is_named)) for argument in node.arguments]
            yield from (area for areas in arguments for area in areas)
            if node.name in _STRETCH_THEIR_THIRD and len(arguments) == 3:
                for tested in _bounds(arguments[0]):
                    for summed in arguments[2]:
                        yield summed.part(0, 0, tested.height, tested.width)


def _bounds(areas: list[Area]) -> Iterator[Area]:
    """On each sheet, the rectangle around them all."""
    for sheet in {area.sheet for area in areas}:
        yield around([area for area in areas if area.sheet == sheet])


def _reads_only_its_arguments(function: str) -> bool:
    """Not so a macro or a named LAMBDA, for all we know."""
    if is_known(function) or function in _NEWER.split():
        return True
    from openpyxl.utils import FORMULAE

    return function in FORMULAE and function not in _READ_ANYWHERE
