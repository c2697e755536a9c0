"""A workbook file as a host: the `Book` that the commands work on."""

from xlsolv.hosts.file.book import FileBook
from xlsolv.hosts.file.saving import replace_file

__all__ = ["FileBook", "replace_file"]
