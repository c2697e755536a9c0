"""Adds the extension to LibreOffice with its own `unopkg`, removes it, and checks it."""

import os
import re
import shutil
import subprocess
import tempfile
from pathlib import Path

from xlsolv.core.errors import InputError
from xlsolv.hosts import SECONDS_TO_START
from xlsolv.hosts.calc.build import IDENTIFIER, build_oxt, settings
from xlsolv.hosts.calc.extension.xlsolv_client import Worker

OLDEST = (25, 2)
"""Older versions don't resolve add-in formulas in an .xlsx."""
NO_LIBREOFFICE = "LibreOffice: not found on this computer."
_SCRIPTING = "On Linux it needs the packages python3-uno and libreoffice-script-provider-python."


def find_program(name: str) -> str | None:
    """`soffice` or `unopkg`. On Windows their .com forms are the ones that print."""
    folders = [Path(os.environ.get("PROGRAMFILES", "C:/Program Files"), "LibreOffice/program")]
    folders += [home / "Applications/LibreOffice.app/Contents/MacOS" for home in (Path("/"), Path.home())]
    folders += sorted(Path("/opt").glob("libreoffice*/program"), reverse=True)
    path = os.pathsep.join([os.environ.get("PATH", ""), *map(str, folders)])
    return shutil.which(f"{name}.com" if os.name == "nt" else name, path=path)


def _call(name: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    try:
        return subprocess.run(
            [find_program(name) or name, *arguments],
            stdin=subprocess.DEVNULL,
            capture_output=True,
            encoding="utf-8",
            errors="replace",
            timeout=300,
            check=False,
        )
    except (OSError, subprocess.TimeoutExpired) as problem:
        raise InputError(
            f"LibreOffice's {name} doesn't run ({problem}). Install LibreOffice again."
        ) from None


def _unopkg(command: str, *arguments: str) -> subprocess.CompletedProcess[str]:
    is_root = hasattr(os, "geteuid") and os.geteuid() == 0  # unopkg gives root no extensions of its own
    return _call("unopkg", command, *["--shared"] * is_root, *arguments)


def _require(done: subprocess.CompletedProcess[str], what: str) -> None:
    if done.returncode:
        said = " ".join((done.stderr or done.stdout).split())
        raise InputError(f"LibreOffice would not {what} the extension: {said} Close it first. {_SCRIPTING}")


def version() -> tuple[int, ...]:
    found = re.search(r"(\d+)\.(\d+)", _call("soffice", "--version").stdout)
    return tuple(map(int, found.groups())) if found else ()


def _is_installed() -> bool:
    return _unopkg("list", IDENTIFIER).returncode == 0


def install() -> list[str]:
    """Lines that say what was done."""
    if find_program("unopkg") is None:
        return [NO_LIBREOFFICE]
    if version() < OLDEST:
        return ["LibreOffice: not installed in it, because it is older than {}.{}.".format(*OLDEST)]
    with tempfile.TemporaryDirectory() as folder:
        _require(_unopkg("add", "--force", str(build_oxt(Path(folder)))), "add")
    return ["LibreOffice: installed the xlsolv extension. Start LibreOffice again to use the formulas."]


def uninstall() -> list[str]:
    if find_program("unopkg") is None:
        return [NO_LIBREOFFICE]
    if not _is_installed():
        return ["LibreOffice: the extension was not installed."]
    _require(_unopkg("remove", IDENTIFIER), "remove")
    return ["LibreOffice: removed the xlsolv extension."]


def diagnose() -> list[tuple[bool, str, str]]:
    """Whether each check passed, what it was, and the remedy. There are none without LibreOffice."""
    if find_program("unopkg") is None:
        return []
    listed = _unopkg("list", IDENTIFIER)
    is_registered = listed.returncode == 0 and "is registered: no" not in listed.stdout
    wanted = settings()
    worker = Worker(wanted.command, SECONDS_TO_START)
    answers = "value" in worker.ask("SOLV_PD", [10, "example"])
    worker.close()
    reinstall = 'Close LibreOffice, and run "xlsolv install".'
    return [
        (version() >= OLDEST, "LibreOffice is {}.{} or newer".format(*OLDEST), "Upgrade LibreOffice."),
        (is_registered, "The LibreOffice extension is installed", f"{reinstall} {_SCRIPTING}"),
        (wanted.stamp in listed.stdout, "The extension was built for this Python and xlsolv", reinstall),
        (answers, "The extension's worker answers", "Install xlsolv in this Python with pip."),
    ]
