"""The zip file of parts, their content types and the relationships between them."""

import io
import posixpath
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from urllib.parse import unquote
from xml.parsers.expat import ExpatError

from lxml import etree

from xlsolv.spreadsheet.xlsx.markup import Element, add, parse, remove, serialise

TYPES = "[Content_Types].xml"
_COMPOUND_FILE = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"
_NO_LINKS = b'<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"/>'
_LARGE_PART = 4_000_000
_DAMAGE = (
    ValueError,
    LookupError,
    OverflowError,
    EOFError,
    NotImplementedError,  # from zipfile, for an unknown method of compression
    ExpatError,
    etree.LxmlError,
    zipfile.BadZipFile,
    zlib.error,
)


@dataclass(frozen=True)
class Link:
    """A relationship from one part to another, or to something outside the file."""

    id: str
    kind: str
    """The last word of its type, such as "worksheet"."""
    target: str
    external: bool


@dataclass(frozen=True)
class Guard:
    """What a package may hold, and what it raises about a file or a request that won't do."""

    error: type[Exception]
    file_bytes: int
    unpacked_bytes: int

    def check_size(self, size: int, name: str) -> None:
        if size > self.file_bytes:
            raise self.error(
                f"{name} has {size:,} bytes, and the limit is {self.file_bytes:,}. "
                "Move its large tables into files beside it."
            )


def links_part(part: str) -> str:
    folder, name = posixpath.split(part)
    return posixpath.join(folder, "_rels", name + ".rels")


def link_id(element: Element) -> str | None:
    """The element's r:id."""
    return next((value for key, value in element.items() if key.endswith("}id")), None)


class Package:
    """Part names ignore case. A part is written anew only if it was asked for with `edit` or `put`."""

    def __init__(self, data: bytes, name: str, guard: Guard) -> None:
        self.name = name
        self.guard = guard
        self._parts: dict[str, tuple[str, bytes]] = {}
        self._trees: dict[str, Element] = {}
        self._edited: set[str] = set()
        self._check_kind(data)
        with self.reading("the zip file"), zipfile.ZipFile(io.BytesIO(data)) as archive:
            self._unpack(archive)

    def _check_kind(self, data: bytes) -> None:
        self.guard.check_size(len(data), self.name)
        if not data:
            raise self.guard.error(f"{self.name} is empty. Give an .xlsx or .xlsm workbook.")
        if data.startswith(_COMPOUND_FILE):
            if "EncryptedPackage".encode("utf-16-le") in data:
                raise self._encrypted()
            raise self.wrong_kind("is in the old .xls format")
        if not data.startswith(b"PK"):
            raise self.wrong_kind("is not a workbook")

    def _unpack(self, archive: zipfile.ZipFile) -> None:
        size = sum(entry.file_size for entry in archive.infolist())
        if size > self.guard.unpacked_bytes:
            raise self.guard.error(
                f"{self.name} unpacks to {size:,} bytes, and the limit is {self.guard.unpacked_bytes:,}. "
                "Move its large tables into files beside it."
            )
        for entry in archive.infolist():
            if entry.flag_bits & 1:
                raise self._encrypted()
            if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                raise ValueError("its compression is not one that workbooks use")
            if entry.filename in self:
                raise ValueError(f"it holds {entry.filename} twice")
            with archive.open(entry) as part:  # asking for a size stops a part that understates its own
                self._parts[entry.filename.lower()] = entry.filename, part.read(entry.file_size + 1)

    def _encrypted(self) -> Exception:
        return self.guard.error(f"{self.name} is encrypted. Save a copy with no password, and give that.")

    def wrong_kind(self, what: str) -> Exception:
        return self.guard.error(f"{self.name} {what}. Give a workbook saved as .xlsx or .xlsm.")

    @contextmanager
    def reading(self, what: str) -> Iterator[None]:
        """Inside the block, whatever malformed content raises becomes the guard's error."""
        try:
            yield
        except self.guard.error:
            raise
        except _DAMAGE as problem:
            detail = " ".join(str(problem).split())[:120] or "it ends too soon"
            raise self.guard.error(
                f"{self.name} is damaged ({what}: {detail}). "
                "Use an earlier copy, or repair it in Excel with File, Open, Open and Repair."
            ) from None

    def __contains__(self, part: str) -> bool:
        return part.lower() in self._parts

    def names(self) -> list[str]:
        return [name for name, _ in self._parts.values()]

    def data(self, part: str) -> bytes:
        with self.reading(part):
            if part not in self:
                raise ValueError("it is missing")
        key = part.lower()
        return serialise(self._trees[key]) if key in self._edited else self._parts[key][1]

    def tree(self, part: str) -> Element:
        """The part's root, to read."""
        if part.lower() not in self._trees:
            with self.reading(part):
                self._trees[part.lower()] = parse(self.data(part))
        return self._trees[part.lower()]

    def edit(self, part: str) -> Element:
        """The part's root, to change."""
        root = self.tree(part)
        self._edited.add(part.lower())
        return root

    def put(self, part: str, data: bytes) -> None:
        key = part.lower()
        self._parts[key] = self._parts[key][0] if part in self else part, data
        self._trees.pop(key, None)
        self._edited.discard(key)

    def links(self, source: str, kind: str | None = None) -> list[Link]:
        """The relationships of a part; the package's own are those of ""."""
        if links_part(source) not in self:
            return []
        links = []
        for element in self.tree(links_part(source)):
            target, external = element.get("Target", ""), element.get("TargetMode") == "External"
            if not external:
                target = posixpath.normpath(posixpath.join("/", posixpath.dirname(source), target)).lstrip(
                    "/"
                )
                target = target if target in self else unquote(target)
            links.append(
                Link(element.get("Id"), element.get("Type", "").rpartition("/")[2], target, external)
            )
        return [link for link in links if kind in (None, link.kind)]

    def linked(self, source: str, kind: str) -> str | None:
        """The part of that kind which `source` leads to."""
        return next((link.target for link in self.links(source, kind)), None)

    def attach(self, source: str, link_type: str, pattern: str, content_type: str, data: bytes) -> Link:
        """Add a part and a link to it. Its name is `pattern`, with the first free number for any {}."""
        part = next(name for n in count(1) if (name := pattern.format(n)) not in self or name == pattern)
        self.put(part, data)
        self.set_type(part, content_type)
        if links_part(source) not in self:
            self.put(links_part(source), _NO_LINKS)
        taken = {link.id for link in self.links(source)}
        id = next(id for n in count(1) if (id := f"rId{n}") not in taken)
        target = posixpath.relpath("/" + part, "/" + posixpath.dirname(source))
        add(self.edit(links_part(source)), "Relationship", Id=id, Type=link_type, Target=target)
        return Link(id, link_type.rpartition("/")[2], part, False)

    def detach(self, source: str, link: Link) -> None:
        """Remove a link, and every part that could be reached only through it."""
        before = self._reachable()
        for element in list(self.edit(links_part(source))):
            if element.get("Id") == link.id:
                remove(element)
        for part in before - self._reachable():
            self.set_type(part, None)
            for key in (part, links_part(part)):
                self._parts.pop(key, None)
                self._trees.pop(key, None)
                self._edited.discard(key)

    def _reachable(self) -> set[str]:
        found, waiting = {""}, [""]
        while waiting:
            targets = {link.target.lower() for link in self.links(waiting.pop()) if not link.external}
            waiting += targets - found
            found |= targets
        return found

    def type_of(self, part: str) -> str:
        types = {
            (element.get("PartName") or element.get("Extension", "")).lower(): element.get("ContentType", "")
            for element in self.tree(TYPES)
        }
        return types.get("/" + part.lower()) or types.get(part.lower().rpartition(".")[2], "")

    def set_type(self, part: str, content_type: str | None) -> None:
        types = self.edit(TYPES)
        for element in list(types):
            if element.get("PartName", "").lower() == "/" + part.lower():
                remove(element)
        if content_type:
            add(types, "Override", PartName="/" + part, ContentType=content_type)

    def to_bytes(self) -> bytes:
        """The same parts always give the same bytes: no time and no platform is recorded."""
        buffer = io.BytesIO()
        with zipfile.ZipFile(buffer, "w") as archive:
            for name in self.names():
                entry, data = zipfile.ZipInfo(name), self.data(name)
                entry.create_system = 0
                archive.writestr(entry, data, zipfile.ZIP_DEFLATED, 2 if len(data) > _LARGE_PART else 6)
        return buffer.getvalue()
