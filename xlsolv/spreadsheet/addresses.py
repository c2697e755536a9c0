"""Places on a sheet."""

from dataclasses import dataclass


def column_letters(column: int) -> str:
    """A for column 0, AA for column 26."""
    return (column_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@dataclass(frozen=True)
class Area:
    """A rectangle on a sheet. Rows and columns count from 0."""

    sheet: str
    top: int
    left: int
    height: int = 1
    width: int = 1

    def part(self, row: int, column: int, height: int = 1, width: int = 1) -> "Area":
        """The area that starts at that offset from this one's corner."""
        return Area(self.sheet, self.top + row, self.left + column, height, width)

    def overlaps(self, other: "Area") -> bool:
        rows = self.top < other.top + other.height and other.top < self.top + self.height
        columns = self.left < other.left + other.width and other.left < self.left + self.width
        return self.sheet == other.sheet and rows and columns

    def address(self, anchor: str = "") -> str:
        """B2:C5, or $B$2:$C$5 with the anchor "$"."""
        first = f"{anchor}{column_letters(self.left)}{anchor}{self.top + 1}"
        last = f"{anchor}{column_letters(self.left + self.width - 1)}{anchor}{self.top + self.height}"
        return first if first == last else f"{first}:{last}"

    @property
    def reference(self) -> str:
        """As a formula on any sheet refers to it."""
        sheet = self.sheet.replace("'", "''")
        return f"'{sheet}'!{self.address('$')}"

    def __str__(self) -> str:
        return f"{self.sheet}!{self.address()}"
