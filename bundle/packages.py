"""xlsolv and its dependencies as wheels for Windows, fetched and unpacked on any system."""

import re
import shutil
import subprocess
import sys
import zipfile
from collections.abc import Iterable
from importlib import metadata
from pathlib import Path

ON_WINDOWS_ONLY = ("colorama", "pywin32", "tzdata")
"""pip judges a dependency's condition by the system that it runs on, and so would miss these."""

_LEFT_OUT = re.compile(
    r"xlwings/(pro/|xlwingslib\.)"  # not under xlwings' BSD licence
    r"|(pandas|scipy)/(.*/)?tests/|[^/]*\.data/scripts/|pythonwin/|PyWin32\.chm"
)
_PACKAGE_ROOT = re.compile(r"^[^/]*\.data/(pure|plat)lib/")
_LICENCE = re.compile(r"licen[sc]e(?!_pro)|copying|notice|authors", re.IGNORECASE)


def _pip(*arguments: object) -> None:
    subprocess.run([sys.executable, "-m", "pip", *map(str, arguments), "--quiet", "--quiet"], check=True)


def fetch(requirements: Iterable[str], version: str, folder: Path) -> None:
    system = "--platform=win_amd64", f"--python-version={version}", "--only-binary=:all:"
    _pip("download", "--dest", folder, *system, *requirements, *ON_WINDOWS_ONLY)


def download(project: Path, version: str, tables: bool, scratch: Path) -> list[Path]:
    _pip("wheel", "--no-deps", "--wheel-dir", scratch / "ours", project)
    (ours,) = (scratch / "ours").iterdir()
    fetch([f"{ours}{'[tables]' * tables}"], version, scratch / "wheels")
    return sorted((scratch / "wheels").iterdir())


def unpack(wheel: Path, site: Path) -> None:
    """xlwings' DLLs stay at the place that its RECORD names, which is where xlsolv looks."""
    with zipfile.ZipFile(wheel) as package:
        for entry in package.infolist():
            if not _LEFT_OUT.match(entry.filename):
                entry.filename = _PACKAGE_ROOT.sub("", entry.filename)
                package.extract(entry, site)


def copy_licences(site: Path, target: Path) -> dict[str, str]:
    """Gives each package's version, and lists them beside their licences."""
    versions = {}
    for folder in sorted(site.glob("*.dist-info")):
        package = metadata.PathDistribution(folder)
        versions[package.name] = package.version
        for file in folder.rglob("*"):
            if file.is_file() and _LICENCE.search(inside := file.relative_to(folder).as_posix()):
                copy = target / package.name / inside.removeprefix("licenses/")
                copy.parent.mkdir(parents=True, exist_ok=True)
                shutil.copy(file, copy)
    listed = "".join(f"{name} {version}\n" for name, version in versions.items())
    (target / "packages.txt").write_text(listed, encoding="utf-8", newline="\r\n")
    return versions
