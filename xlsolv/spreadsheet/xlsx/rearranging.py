"""Removes, orders and hides a workbook's sheets, and rewrites the formulas outside its cells."""

import re
from collections.abc import Callable, Collection, Sequence

from xlsolv.spreadsheet.xlsx.markup import Element, local_name, remove
from xlsolv.spreadsheet.xlsx.workbook import Workbook

_FORMULA_TAGS = ("f", "formula", "formula1", "formula2", "calculatedColumnFormula", "totalsRowFormula")
_PARTS_WITH_FORMULAS = re.compile(r"chart(ex)?\+xml|table\+xml")


def keep_sheets(workbook: Workbook, names: Sequence[str]) -> None:
    """In that order, opening on the first. The others go, with their drawings and their own names."""
    links, listing = workbook.sheets(), workbook.section("sheets")
    elements, before = dict(zip(links, listing, strict=True)), list(links)
    for name, element in elements.items():
        remove(element)
        if name not in names:
            workbook.package.detach(workbook.part, links[name])
    listing.extend(elements[name] for name in names)
    for defined in workbook.names():
        if (scope := defined.get("localSheetId")) is not None:
            if before[int(scope)] in names:
                defined.set("localSheetId", str(names.index(before[int(scope)])))
            else:
                remove(defined)
    _open_on(workbook, 0)
    workbook.drop_calculation_chain()
    workbook.forget_titles()


def _open_on(workbook: Workbook, index: int) -> None:
    for view in workbook.root.iter("{*}workbookView"):
        view.set("activeTab", str(index))
        view.attrib.pop("firstSheet", None)


def show_only(workbook: Workbook, names: Collection[str]) -> None:
    listed = list(workbook.sheets())
    for name, element in zip(listed, workbook.section("sheets"), strict=True):
        element.set("state", "visible" if name in names else "hidden")
    _open_on(workbook, min(map(listed.index, names)))


def remove_names(workbook: Workbook, names: Collection[str]) -> None:
    workbook.section("definedNames")
    for name in names:
        if (defined := workbook.find_name(name)) is not None:
            remove(defined)


def rewrite_tree(root: Element, rewrite: Callable[[str], str]) -> bool:
    """The formulas of rules, charts and tables. Gives whether any changed."""
    changed = False
    for element in root.iter():
        if (
            local_name(element) in _FORMULA_TAGS
            and element.text
            and (text := rewrite(element.text)) != element.text
        ):
            element.text, changed = text, True
    return changed


def rewrite_names_and_charts(workbook: Workbook, rewrite: Callable[[str], str]) -> None:
    package = workbook.package
    for defined in workbook.section("definedNames"):
        defined.text = rewrite(defined.text or "")
    for part in package.names():
        if _PARTS_WITH_FORMULAS.search(package.type_of(part)) and rewrite_tree(package.tree(part), rewrite):
            package.edit(part)
