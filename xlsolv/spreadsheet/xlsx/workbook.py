"""The workbook part: its list of sheets, its defined names and its settings."""

from dataclasses import replace
from functools import cached_property

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.calculation.tokens import area_of
from xlsolv.spreadsheet.xlsx.markup import Element, add, child, is_true, local_name, remove, unescape
from xlsolv.spreadsheet.xlsx.package import TYPES, Link, Package, link_id

ORDER = (
    "fileVersion fileSharing workbookPr workbookProtection bookViews sheets functionGroups "
    "externalReferences definedNames calcPr oleSize customWorkbookViews pivotCaches smartTagPr smartTagTypes "
    "webPublishing fileRecoveryPr webPublishObjects extLst"
)
SPREADSHEET_TYPE = "application/vnd.openxmlformats-officedocument.spreadsheetml.{}+xml"


class Workbook:
    def __init__(self, package: Package) -> None:
        self.package = package
        if "mimetype" in package:
            raise package.wrong_kind("is an OpenDocument file")
        part = package.linked("", "officeDocument")
        if part is None or TYPES not in package:
            raise package.wrong_kind("is a zip file, but not a workbook")
        if part.endswith(".bin"):
            raise package.wrong_kind("is a binary workbook (.xlsb)")
        self.part = part
        if local_name(self.root) != "workbook":
            raise package.wrong_kind("is not a workbook")
        with package.reading(part):
            if all(link.kind != "worksheet" for link in self.sheets().values()):
                raise ValueError("it lists no worksheet")

    @property
    def root(self) -> Element:
        return self.package.tree(self.part)

    def section(self, name: str) -> Element:
        """A child of the root, to change."""
        return child(self.package.edit(self.part), name, ORDER)

    @cached_property
    def from_1904(self) -> bool:
        return any(is_true(element.get("date1904")) for element in self.root.iterfind("{*}workbookPr"))

    @property
    def has_macro_type(self) -> bool:
        return "macroenabled" in self.package.type_of(self.part).lower()

    def sheets(self) -> dict[str, Link]:
        """Sheets of every kind, in the order of their tabs."""
        links = {link.id: link for link in self.package.links(self.part)}
        found = {}
        for sheet in self.root.iterfind("{*}sheets/{*}sheet"):
            name, id = unescape(sheet.get("name", "")), link_id(sheet)
            if id == "":  # a module sheet of Excel 5, which has no part
                found[name] = Link("", "module", "", False)
            elif not name or name in found or id not in links:
                raise ValueError(f'the sheet "{name}" is listed twice, or has no part')
            else:
                found[name] = links[id]
        return found

    def is_hidden(self, sheet: str) -> bool:
        listed = self.root.iterfind("{*}sheets/{*}sheet")
        return any(
            unescape(s.get("name", "")) == sheet and s.get("state", "visible") != "visible" for s in listed
        )

    def local_names(self, sheet: str) -> dict[str, str]:
        """The names that only this sheet sees, in lower case, with their text."""
        scope = str(list(self.sheets()).index(sheet))
        own = [name for name in self.names() if name.get("localSheetId") == scope]
        return {name.get("name", "").lower(): unescape(name.text or "") for name in own}

    def attach(self, kind: str, pattern: str, data: bytes) -> Link:
        """Add a worksheet or a style sheet, in the workbook's folder."""
        folder = self.part[: self.part.rfind("/") + 1]
        link_type = f"{self.link_namespace}/{kind}"
        return self.package.attach(
            self.part, link_type, folder + pattern, SPREADSHEET_TYPE.format(kind), data
        )

    @property
    def link_namespace(self) -> str:
        sheet = self.root.find("{*}sheets/{*}sheet")
        return next(key[1:-3] for key in sheet.attrib if key.endswith("}id"))

    def names(self) -> list[Element]:
        return self.root.findall("{*}definedNames/{*}definedName")

    def find_name(self, name: str, sheet: str | None = None) -> Element | None:
        """The name as a formula on `sheet` sees it: the sheet's own, or else the workbook's.

        With no sheet: the workbook's, or else that of the only sheet which has one.
        """
        spellings = name.lower(), f"_xlnm.{name.lower()}"  # "Criteria" is saved as the built-in name
        scopes = {e.get("localSheetId"): e for e in self.names() if e.get("name", "").lower() in spellings}
        if sheet is None:
            return next(iter(scopes.values())) if len(scopes) == 1 else scopes.get(None)
        if set(scopes) <= {None}:
            return scopes.get(None)
        ids = {title.lower(): str(index) for index, title in enumerate(self.sheets())}
        return scopes.get(ids.get(sheet.lower()), scopes.get(None))

    def define(self, name: str, text: str) -> None:
        names, element = self.section("definedNames"), self.find_name(name)
        (add(names, "definedName", name=name) if element is None else element).text = text

    def drop_calculation_chain(self) -> None:
        """Excel takes a chain that lists a cell with no formula for damage, and rebuilds a missing one."""
        for link in self.package.links(self.part, "calcChain"):
            self.package.detach(self.part, link)

    def forget_titles(self) -> None:
        """Drop the optional summary of sheets and names in the properties, once it is out of date."""
        part = self.package.linked("", "extended-properties")
        if part is not None and part in self.package:
            for element in list(self.package.edit(part)):
                if local_name(element) in ("HeadingPairs", "TitlesOfParts"):
                    remove(element)

    def table_headers(self, sheet: str, part: str) -> dict[str, Area]:
        """The header row of each Excel table on a sheet, by the table's name."""
        tables = [self.package.tree(link.target) for link in self.package.links(part, "table")]
        return {
            table.get("displayName"): replace(area_of(table.attrib["ref"], sheet), height=1)
            for table in tables
            if table.get("headerRowCount") != "0"
        }
