"""A Windows Python, from python.org or conda-forge, cut down to a copy that runs from any folder."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

VERSION = "3.11"
"""What is fetched where there is no Windows Python at hand."""

_UNUSED = shutil.ignore_patterns(
    *("site-packages", "__pycache__", "test", "idlelib", "tkinter", "turtledemo", "ensurepip", "lib2to3"),
    *("_test*", "_tkinter*", "tcl*", "tk*", "*.pdb"),
)
_PART_OF_WINDOWS = re.compile(r"api-ms-|ucrtbase")


def fetch(folder: Path) -> None:
    """conda-forge's Python for Windows."""
    if shutil.which("micromamba") is None:
        sys.exit("Install micromamba, or give the folder of a Windows Python with --python.")
    options = "--quiet", "--yes", "--platform=win-64", "--override-channels", "--channel=conda-forge"
    subprocess.run(["micromamba", "create", *options, "--prefix", folder, f"python={VERSION}"], check=True)


def find(scratch: Path) -> Path:
    if sys.platform == "win32":
        return Path(sys.base_prefix)
    else:
        fetch(scratch / "fetched")
        return scratch / "fetched"


def _version(source: Path) -> str:
    for library in source.glob("python3??.dll"):
        with library.open("rb") as file:
            is_64_bit = b"PE\0\0\x64\x86" in file.read(1024)
        if is_64_bit and int(library.stem[-2:]) >= 11 and (source / "Lib/os.py").exists():
            return f"3.{library.stem[-2:]}"
    sys.exit(f"{source} holds no full 64-bit Windows Python of 3.11 or newer. Give one with --python.")


def copy(source: Path, target: Path) -> str:
    """Gives its version."""
    version = _version(source)
    for name in ("Lib", "DLLs"):
        shutil.copytree(source / name, target / name, ignore=_UNUSED)
    for file in (source / "python.exe", *source.glob("*.dll")):
        if not _PART_OF_WINDOWS.match(file.name):
            shutil.copy(file, target)
    # conda keeps the libraries of Python's own modules where only an activated environment finds them.
    imports = b"".join(module.read_bytes().lower() for module in (target / "DLLs").glob("*.pyd"))
    for file in source.glob("Library/bin/*.dll"):
        is_at_hand = _PART_OF_WINDOWS.match(file.name) or (target / file.name).exists()
        if file.name.lower().encode() in imports and not is_at_hand:
            shutil.copy(file, target / "DLLs")
    # With this file, Python ignores the registry, the environment and the user's own packages.
    paths = target / f"python{version.replace('.', '')}._pth"
    paths.write_text("DLLs\nLib\n.\nimport site\n", encoding="ascii")
    return version


def copy_licences(source: Path, target: Path) -> None:
    """python.org's one file covers its libraries too. conda has a folder for each."""
    (target / "Python").mkdir(parents=True)
    for file in source.glob("LICENSE*.txt"):
        shutil.copy(file, target / "Python")
    for record in source.glob("conda-meta/*.json"):
        package = json.loads(record.read_text(encoding="utf-8"))
        licences = Path(package.get("extracted_package_dir", ""), "info/licenses")
        if any(name.endswith(".dll") for name in package["files"]):
            folder = target / "Python" / f"{package['name']}-{package['version']}"
            folder.mkdir()
            (folder / "licence name.txt").write_text(package["license"], encoding="utf-8")
            if licences.is_dir():
                shutil.copytree(licences, folder, dirs_exist_ok=True)
