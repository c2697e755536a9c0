"""Takes macros, links to the add-in and personal details out of a workbook."""

import re
from collections.abc import Iterable
from urllib.parse import unquote

from xlsolv.spreadsheet.calculation.add_in import AddIn
from xlsolv.spreadsheet.calculation.tokens import Token, tokenize
from xlsolv.spreadsheet.xlsx.markup import Element, is_true, local_name, remove
from xlsolv.spreadsheet.xlsx.package import TYPES, link_id
from xlsolv.spreadsheet.xlsx.sheet import Sheet
from xlsolv.spreadsheet.xlsx.workbook import SPREADSHEET_TYPE, Workbook

_MACRO_SHEETS = {"xlMacrosheet", "xlIntlMacrosheet", "dialogsheet", "module"}
_UNWANTED_PARTS = {
    *("vbaProject", "attachedToolbars", "extensibility", "userCustomization"),  # macros and their buttons
    *("revisionHeaders", "usernames", "origin"),  # who has changed or signed it
}
_FORMULA_TAGS = ("f", "formula", "formula1", "formula2", "calculatedColumnFormula", "totalsRowFormula")
_FORMULA_ATTRIBUTES = ("textlink", "link", "linkedCell", "listFillRange", "fmlaLink", "fmlaRange")
_PARTS_WITH_FORMULAS = re.compile(r"drawing\+xml|chart(ex|shapes)?\+xml|table\+xml|controlproperties")
_VML_MACRO = re.compile(rb"<(\w+:FmlaMacro)>[^<]*</\1>")
_LINK_NUMBER = re.compile(r"^('?)\[(\d+)\]")
_PERSONAL = re.compile(r"creator|lastModifiedBy|author|manager|owner|e-?mail|setby|HyperlinkBase", re.I)
_PATH = re.compile(r"[A-Za-z]:[\\/]|\\\\|^/|^file:")


class Stripper:
    """Making one removes the parts and names. `mend` then deals with whatever referred to them."""

    def __init__(self, workbook: Workbook, add_in: AddIn) -> None:
        self.losses: list[str] = []
        """What the user should be told."""
        self._add_in = add_in
        self._file = re.compile(rf"(?:^|[\\/:]){add_in.name}\.xlam$", re.IGNORECASE)
        self._workbook, self._package = workbook, workbook.package
        self._link_numbers = self._drop_add_in_links()
        self._lost_sheets = self._drop_macro_sheets()
        self._lost_names: set[str] = set()
        self._drop_names()
        self._drop_macros()
        self._drop_personal_details()

    def _drop_add_in_links(self) -> dict[int, int | None]:
        """Formulas cite a link by its place in the list: gives each one's new place."""
        workbook, kept = self._workbook, 0
        numbers: dict[int, int | None] = {}
        links = {link.id: link for link in self._package.links(workbook.part)}
        for old, listed in enumerate(list(workbook.section("externalReferences")), 1):
            link = links[link_id(listed) or ""]
            is_ours = any(
                self._file.search(unquote(file.target)) for file in self._package.links(link.target)
            )
            kept += not is_ours
            numbers[old] = None if is_ours else kept
            if is_ours:
                remove(listed)
                self._package.detach(workbook.part, link)
        _remove_if_empty(workbook.section("externalReferences"))
        return numbers

    def _drop_macro_sheets(self) -> set[str]:
        workbook, lost = self._workbook, set()
        places: dict[str, str] = {}
        listing = zip(list(workbook.section("sheets")), workbook.sheets().items(), strict=True)
        for place, (listed, (name, link)) in enumerate(listing):
            if link.kind in _MACRO_SHEETS:
                lost.add(name.lower())
                remove(listed)
                self._package.detach(workbook.part, link)
            else:
                places[str(place)] = str(len(places))
        if lost:
            for defined in workbook.names():
                if (scope := defined.get("localSheetId")) in places:
                    defined.set("localSheetId", places[scope])
                elif scope is not None:
                    remove(defined)
            shown = [
                str(i)
                for i, s in enumerate(workbook.section("sheets"))
                if s.get("state", "visible") == "visible"
            ]
            for view in workbook.root.iter("{*}workbookView"):
                view.set("activeTab", places.get(view.get("activeTab", "0"), shown[0] if shown else "0"))
                view.attrib.pop("firstSheet", None)
            workbook.drop_calculation_chain()
        return lost

    def _drop_names(self) -> None:
        """Those that need a macro or the add-in, and those that need such a name."""
        while doomed := [
            defined
            for defined in self._workbook.names()
            if self._is_broken(defined.text or "") or _names_a_macro(defined, self._add_in)
        ]:
            for defined in doomed:
                self._lost_names.add(defined.get("name", "").lower())
                remove(defined)
        for defined in self._workbook.names():
            defined.text = self._renumbered(defined.text or "")
        _remove_if_empty(self._workbook.section("definedNames"))

    def _drop_macros(self) -> None:
        package, main = self._package, self._workbook.part
        if package.links(main, "vbaProject"):
            self.losses.append(
                "The copy has none of the workbook's macros. A formula that calls one will show #NAME?."
            )
        for source in ("", main):
            for link in package.links(source):
                if link.kind in _UNWANTED_PARTS:
                    package.detach(source, link)
        for listed in list(package.edit(TYPES)):
            if "vbaProject" in listed.get("ContentType", ""):
                remove(listed)
        package.set_type(main, SPREADSHEET_TYPE.format("sheet.main"))

    def _drop_personal_details(self) -> None:
        root = self._package.edit(self._workbook.part)
        for element in list(root):
            if local_name(element) == "revisionPtr" or element.find(".//{*}absPath") is not None:
                remove(element)
            elif local_name(element) == "fileSharing":
                element.attrib.pop("userName", None)
        for number, view in enumerate(root.iter("{*}customWorkbookView"), 1):
            if is_true(view.get("personalView")):
                view.set("name", f"View {number}")
        for link in self._package.links(""):
            if link.kind.lower().endswith("properties") and link.target in self._package:
                for element in list(self._package.edit(link.target)):
                    name = element.get("name") or local_name(element)
                    if _PERSONAL.search(name) or any(map(_PATH.search, element.itertext())):
                        remove(element)
        self._workbook.forget_titles()

    def _is_broken(self, text: str) -> bool:
        return bool(self._add_in.calls(text)) or any(map(self._is_lost, tokenize(text)))

    def _is_lost(self, token: Token) -> bool:
        if (link := _LINK_NUMBER.match(token.prefix)) and int(link[2]):
            return self._link_numbers.get(int(link[2]), 0) is None
        is_name = token.kind in ("name", "function") and token.text.lower() in self._lost_names
        return is_name or token.owner.lower() in self._lost_sheets or bool(self._file.search(token.owner))

    def _renumbered(self, text: str) -> str:
        def renumber(link: re.Match[str]) -> str:
            return f"{link[1]}[{self._link_numbers.get(int(link[2])) or link[2]}]"

        return "".join(str(t._replace(prefix=_LINK_NUMBER.sub(renumber, t.prefix))) for t in tokenize(text))

    def mend(self, sheets: Iterable[Sheet]) -> None:
        """A formula that would no longer work becomes its stored values."""
        for sheet in sheets:
            for formula in sheet.formulas():
                if self._is_broken(formula.text):
                    sheet.freeze(formula.area)
                    self.losses.append(
                        f"{formula.area} needed the add-in or a macro, so the copy holds only its value."
                    )
            sheet.rewrite_formulas(self._renumbered)
            sheet.changed |= self._mend_tree(sheet.part.root)
        for part in self._package.names():
            if _PARTS_WITH_FORMULAS.search(self._package.type_of(part)):
                if self._mend_tree(self._package.tree(part)):
                    self._package.edit(part)
            elif part.lower().endswith(".vml"):  # which need not be well-formed XML
                self._package.put(part, _VML_MACRO.sub(b"", self._package.data(part)))

    def _mend_tree(self, root: Element) -> bool:
        """The formulas of rules, charts, tables, shapes and controls. Gives whether any changed."""
        changed = False
        for element in list(root.iter()):
            before = element.text, dict(element.attrib)
            if element.get("macro"):
                del element.attrib["macro"]
            for key in _FORMULA_ATTRIBUTES:
                if key in element.attrib:
                    element.set(key, self._mended(element.get(key)))
            if local_name(element) in _FORMULA_TAGS and element.text:
                element.text = self._mended(element.text)
            changed |= before != (element.text, dict(element.attrib))
        return changed

    def _mended(self, text: str) -> str:
        """#REF! is what Excel itself leaves of a reference to something deleted."""
        return "#REF!" if self._is_broken(text) else self._renumbered(text)


def _names_a_macro(defined: Element, add_in: AddIn) -> bool:
    """Excel also marks as macros the hidden names of its own newer functions, which start with _xl."""
    name = defined.get("name", "")
    is_marked = any(is_true(defined.get(mark)) for mark in ("xlm", "vbProcedure"))
    return bool(add_in.calls(name + "(")) or (is_marked and not name.startswith("_xl"))


def _remove_if_empty(element: Element) -> None:
    """The schema allows no empty list of links, and Excel none of names."""
    if not len(element):
        remove(element)
