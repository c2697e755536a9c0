"""The templates, and which of them a workbook is."""

import importlib
import pkgutil
from collections.abc import Mapping
from functools import cache

from xlsolv import templates as package
from xlsolv.books.declaring.names import FORMAT, FORMAT_VERSION, TEMPLATE, find_area
from xlsolv.books.declaring.template import Template
from xlsolv.core.errors import InputError, suggestion
from xlsolv.spreadsheet.book import Book
from xlsolv.spreadsheet.cells import shown


def template_names() -> list[str]:
    return [module.name for module in pkgutil.iter_modules(package.__path__) if module.ispkg]


def find_template(name: object) -> Template:
    key = str(name).strip().lower()
    if key not in template_names():
        raise InputError(
            f"Unknown template {shown(name)}. {suggestion(key, template_names())} "
            f"The templates are {', '.join(template_names())}."
        )
    return importlib.import_module(f"{package.__name__}.{key}").TEMPLATE


@cache
def templates() -> Mapping[str, Template]:
    return {name: find_template(name) for name in template_names()}


def template_of(book: Book, expected: str | None = None) -> Template:
    if book.area(TEMPLATE) is None and book.area(FORMAT) is None:
        raise InputError(
            f'This is not an xlsolv workbook: it has no defined name "{TEMPLATE}". If its Record sheet was '
            "deleted, go back to a saved copy. Otherwise start from New on the ribbon, or `xlsolv new`."
        )
    area = find_area(book, FORMAT)
    version = book.read(area)[0][0]
    if isinstance(version, bool) or not isinstance(version, float) or version < 1 or version % 1:
        raise InputError(f"{area}: the format version is {shown(version)}. Restore it from a saved copy.")
    if version > FORMAT_VERSION:
        raise InputError(
            f"{area}: this workbook has format version {version:g}, from a newer xlsolv; this one reads up "
            f"to version {FORMAT_VERSION}. Upgrade xlsolv to open it."
        )
    template = find_template(book.read(find_area(book, TEMPLATE))[0][0])
    while template.format > version and template.earlier:
        template = template.earlier
    if template.format != version:
        raise InputError(
            f'{area}: the "{template.name}" template has no format version {version:g}. Restore the cell '
            "from a saved copy."
        )
    if expected not in (None, template.name):
        raise InputError(
            f'This workbook is the "{template.name}" template, not "{expected}". '
            "Use Run, or make the other workbook active."
        )
    return template
