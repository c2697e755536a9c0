"""What handing over needs of a workbook file, beyond its cells."""

from collections.abc import Collection
from contextlib import AbstractContextManager
from typing import Protocol, Self

from xlsolv.spreadsheet.addresses import Area
from xlsolv.spreadsheet.book import SpillingBook
from xlsolv.spreadsheet.view.sheet_view import SheetView


class Package(SpillingBook, Protocol):
    @classmethod
    def from_bytes(cls, data: bytes) -> Self: ...

    def view(self, sheet: str) -> SheetView: ...

    def viewing(self) -> AbstractContextManager[None]: ...

    def other_sheets(self) -> list[str]: ...

    def freeze(self, area: Area) -> None: ...

    def refresh_charts(self, titles: Collection[str] | None) -> None: ...

    def add_sheets(self, donor: bytes) -> None: ...

    def strip_macros_and_links(self) -> None: ...
