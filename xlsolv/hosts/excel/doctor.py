"""Checks each known way in which an xlwings add-in fails, and says how to mend it. It changes nothing."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any, NamedTuple

from xlsolv.core.errors import InputError
from xlsolv.hosts import ISOLATION, SECONDS_TO_START
from xlsolv.hosts.excel import installing
from xlsolv.hosts.excel.build import ADDIN_FILE, read_stamp, stamp, vba_modules
from xlsolv.hosts.excel.runtime import Runtime, current_runtime

REINSTALL = 'Close Excel and run "xlsolv install".'
_STARTS = "Python starts as Excel starts it, and gives an answer"

_PROBE = """
import importlib, os, sys
for name in sys.argv[1:]:
    importlib.import_module(name)
import xlsolv
xlsolv.evaluate("SOLV_PD", 10, "example")
os._exit(0)  # skips xlwings' clean-up, which ends every windowless Excel
"""
_BRIDGES = {"Windows": ["xlwings.com_server"], "Mac": ["appscript"]}

_DEFENDER_RULES = {
    "d4f940ab-401b-4efc-aadc-ad5f3c50688a": "Block all Office applications from creating child processes",
    "92e97fa1-2edf-4476-bdd6-9dd0b4dddc7b": "Block Win32 API calls from Office macros",
}
_BLOCKING = ("1", "6")
"""Block and warn. 0 is off, and 2 only logs."""

_OFFICE_KEYS = (
    r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Office\16.0",
    r"HKEY_CURRENT_USER\Software\Policies\Microsoft\Office\16.0",
    r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0",
)
_TRUST_CENTER = {
    ("Common", "vbaoff"): "Disable VBA for Office applications",
    (r"Excel\Security", "disablealladdins"): "Disable all application add-ins",
    (r"Excel\Security", "requireaddinsig"): "Require application add-ins to be signed",
    (r"Excel\Security\Trusted Locations", "alllocationsdisabled"): "Disable all trusted locations",
}


class Check(NamedTuple):
    ok: bool
    what: str
    remedy: str


def registry_values(path: str) -> dict[str, object]:
    """The values under a key of Windows' registry, by lower-case name. Empty if it can't be read."""
    if sys.platform != "win32":
        return {}
    else:
        import winreg

        hive, _, key = path.partition("\\")
        try:
            with winreg.OpenKey(getattr(winreg, hive), key) as opened:
                found = [winreg.EnumValue(opened, index) for index in range(winreg.QueryInfoKey(opened)[1])]
        except OSError:
            return {}
        return {name.lower(): value for name, value, _ in found}


def _is_intact(addin: Path, runtime: Runtime) -> bool:
    from pyopenvba import ExcelFile, PyOpenVBAError

    try:
        with ExcelFile(addin) as file:
            found = {name: code.replace("\r\n", "\n") for name, code in file.vba_modules().items()}
    except (PyOpenVBAError, OSError):
        return False
    return all(found.get(name, "").endswith(code) for name, code in vba_modules(runtime).items())


def _addin_checks(addin: Path, runtime: Runtime) -> Iterator[Check]:
    try:
        built = read_stamp(addin)
    except InputError as problem:
        yield Check(False, "The Excel add-in can be read", str(problem))
        return
    yield Check(
        built is not None,
        f"The Excel add-in is installed at {addin}",
        f"{REINSTALL} If the file vanishes again, the antivirus removes it: have it allowed.",
    )
    if built is None:
        return
    wanted = stamp(runtime)
    versions = "xlsolv {xlsolv_version} and xlwings {xlwings_version}".format_map
    yield Check(
        versions(wanted | built) == versions(wanted),
        f"The add-in was built for {versions(wanted)}, which are installed",
        f"It was built for {versions(wanted | built)}. {REINSTALL}",
    )
    python = str(built.get("python"))
    yield Check(
        python == runtime.python,
        f"The add-in starts this Python, {runtime.python}",
        f"It starts {python}{'' if Path(python).exists() else ', which no longer exists'}. {REINSTALL}",
    )
    if all(built.get(key) == wanted[key] for key in ("python", "xlsolv_version", "xlwings_version")):
        yield Check(
            _is_intact(addin, runtime),
            "Its VBA is as xlsolv builds it: it needs no trust in the VBA object model, and reads no "
            "settings that Excel's language could garble",
            f"It is out of date, or an antivirus has stripped it. {REINSTALL}",
        )


def _start_check(runtime: Runtime) -> Check:
    """Excel activates no environment, so the probe gets no more of a PATH than the system's."""
    system = installing.operating_system()
    path = str(Path(os.environ.get("SYSTEMROOT", ""), "System32")) if system == "Windows" else os.defpath
    command = [runtime.python, *ISOLATION, "-c", _PROBE, *_BRIDGES[system], "xlsolv.hosts.excel.udfs"]
    try:
        # Not a pipe, whose end would not come while any process that the probe started holds it.
        with tempfile.TemporaryFile() as log:
            streams: dict[str, Any] = {
                "stdin": subprocess.DEVNULL,
                "stdout": subprocess.DEVNULL,
                "stderr": log,
            }
            status = subprocess.call(
                command, env=os.environ | {"PATH": path}, timeout=SECONDS_TO_START, **streams
            )
            log.seek(0)
            last_words = log.read().decode(errors="replace").strip().rpartition("\n")[2]
        problem = (last_words or f"exit status {status}") if status else ""
    except subprocess.TimeoutExpired:
        remedy = "An antivirus may be scanning its files for the first time: try again."
        return Check(False, _STARTS, f"No answer in {SECONDS_TO_START} seconds. {remedy}")
    except OSError as failure:
        problem = type(failure).__name__
    remedy = "Install xlsolv into this Python with pip, or unpack the bundle again; Excel ignores PYTHONPATH."
    if any(word in problem for word in ("DLL", "pywin", "win32", "pythoncom")):
        remedy = (
            'Run "python -m pip install --force-reinstall pywin32". With conda, whose DLLs need an '
            "activated environment, install xlsolv in a Python from python.org instead."
        )
    return Check(not problem, _STARTS, f"{problem}. {remedy}")


def _blocking_defender_rules() -> list[str]:
    states: dict[str, object] = {}
    defender = r"HKEY_LOCAL_MACHINE\Software{}\Microsoft\Windows Defender"
    for owner in ("", r"\Policies"):  # a policy overrides the computer's own setting
        states |= registry_values(defender.format(owner) + r"\Windows Defender Exploit Guard\ASR\Rules")
    managed = registry_values(defender.format(r"\Policies") + r"\Policy Manager").get("asrrules", "")
    states |= {rule: state for rule, _, state in (r.partition("=") for r in str(managed).lower().split("|"))}
    return [title for rule, title in _DEFENDER_RULES.items() if str(states.get(rule)) in _BLOCKING]


def _blocking_office_settings() -> list[str]:
    def is_on(key: str, name: str) -> bool:
        values = (registry_values(rf"{root}\{key}").get(name) for root in _OFFICE_KEYS)
        return next((value for value in values if value is not None), 0) == 1

    return [title for (key, name), title in _TRUST_CENTER.items() if is_on(key, name)]


def _fits_code_page(text: str) -> bool:
    """The DLL takes its command in the system's code page."""
    page = registry_values(r"HKEY_LOCAL_MACHINE\System\CurrentControlSet\Control\Nls\CodePage").get(
        "acp", 1252
    )
    try:
        text.encode(f"cp{page}")
    except (UnicodeError, LookupError):
        return text.isascii()
    return True


def _windows_checks(runtime: Runtime) -> Iterator[Check]:
    yield Check(
        all((Path(runtime.dll_folder) / name).exists() for name in runtime.dll_names),
        f"xlwings' DLLs of version {runtime.xlwings_version} are in {runtime.dll_folder}",
        f'Run "python -m pip install --force-reinstall xlwings", or unpack the bundle again. {REINSTALL} '
        "If they vanish again, the antivirus removes them: have them allowed.",
    )
    yield Check(
        _fits_code_page(runtime.python + runtime.dll_folder),
        "Python's path has only letters of this Windows' language",
        r"Install xlsolv in a folder such as C:\xlsolv.",
    )
    yield Check(
        "windowsapps" not in (runtime.python + sys.base_prefix).lower(),
        "Python is not from the Microsoft Store",
        "Excel can't reach that Python. Install xlsolv in a Python from python.org.",
    )
    packages = Path(os.environ.get("LOCALAPPDATA", ""), "Packages")
    yield Check(
        not any(packages.glob("Microsoft.Office.Desktop_*")),
        "Office is not from the Microsoft Store",
        "That Excel can't reach Python. Uninstall it, and install Office from office.com.",
    )
    rules = " and ".join(f'"{title}"' for title in _blocking_defender_rules())
    yield Check(
        not rules,
        "No Microsoft Defender rule that can be seen from here stops Excel from starting Python",
        f"Ask your IT department for an exclusion from {rules}, for {runtime.python} and {ADDIN_FILE}. "
        '"xlsolv run BOOK" works without Excel.',
    )
    settings = " and ".join(f'"{title}"' for title in _blocking_office_settings())
    yield Check(
        not settings,
        "Excel's Trust Center allows add-ins",
        f"Turn off {settings} under File > Options > Trust Center, or ask your IT department.",
    )
    disabled = registry_values(rf"{_OFFICE_KEYS[-1]}\Excel\Resiliency\DisabledItems").values()
    name = ADDIN_FILE.encode("utf-16-le")
    yield Check(
        not any(isinstance(item, bytes) and name in item.lower() for item in disabled),
        "Excel has not disabled the add-in",
        "Enable it under File > Options > Add-ins > Manage: Disabled Items.",
    )


def diagnose(runtime: Runtime | None = None) -> list[Check]:
    """Nothing where Excel doesn't exist."""
    folder = installing.startup_folder()
    if folder is None:
        return []
    runtime = runtime or current_runtime()
    synced = any(part.lower().startswith("onedrive") for part in Path(runtime.python).parts)
    checks = [
        *_addin_checks(folder / ADDIN_FILE, runtime),
        _start_check(runtime),
        Check(
            not synced,
            "Python is outside OneDrive",
            "OneDrive moves unused files off the disk, and locks others. Install xlsolv outside it.",
        ),
    ]
    if installing.operating_system() == "Windows":
        return [*checks, *_windows_checks(runtime)]
    script = installing.mac_script()
    return [*checks, Check(script.exists(), f"The buttons' script is installed at {script}", REINSTALL)]
