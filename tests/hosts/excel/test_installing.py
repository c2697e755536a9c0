"""Install, uninstall and doctor, in a home folder of the test's own."""

import dataclasses
import os
import site
import subprocess
import sys
import sysconfig
import venv
from pathlib import Path

import pytest

from tests.support import ROOT
from xlsolv import InputError
from xlsolv.hosts import ISOLATION
from xlsolv.hosts.excel import doctor, installing
from xlsolv.hosts.excel.build import build_xlam, vba_modules, write_modules
from xlsolv.hosts.excel.runtime import Runtime, current_runtime

DEFENDER = r"HKEY_LOCAL_MACHINE\Software\Policies\Microsoft\Windows Defender"
OFFICE = r"HKEY_CURRENT_USER\Software\Microsoft\Office\16.0"
CHILDREN = "d4f940ab-401b-4efc-aadc-ad5f3c50688a"


@pytest.fixture
def home(tmp_path, monkeypatch):
    monkeypatch.setattr(Path, "home", lambda: tmp_path / "Zoë M")
    monkeypatch.setenv("APPDATA", str(Path.home() / "Roaming"))
    monkeypatch.setenv("LOCALAPPDATA", str(Path.home() / "Local"))
    monkeypatch.setattr(installing, "operating_system", lambda: "Windows")
    Path.home().mkdir()
    return Path.home()


def files(home):
    return {path.relative_to(home).as_posix() for path in home.rglob("*") if path.is_file()}


@pytest.mark.parametrize(
    ("system", "written"),
    [
        ("Windows", {"Roaming/Microsoft/Excel/XLSTART/xlsolv.xlam"}),
        (
            "Mac",
            {
                "Library/Group Containers/UBF8T346G9.Office/User Content.localized/Startup.localized/Excel/"
                "xlsolv.xlam",
                "Library/Application Scripts/com.microsoft.Excel/xlsolv.applescript",
            },
        ),
    ],
)
def test_install_and_uninstall_touch_only_our_files(home, monkeypatch, system, written):
    monkeypatch.setattr(installing, "operating_system", lambda: system)
    installing.startup_folder().mkdir(parents=True)
    (installing.startup_folder() / "PERSONAL.XLSB").write_bytes(b"theirs")
    theirs = files(home)
    for _ in range(2):
        said = " ".join(installing.install())
        assert files(home) == theirs | written
    assert ("formulas need Windows or LibreOffice" in said) == (system == "Mac")
    assert len(installing.uninstall()) == len(written) and files(home) == theirs
    assert installing.uninstall() == ["Excel: the add-in was not installed."]


def test_where_there_is_no_excel_nothing_is_written(home, monkeypatch):
    monkeypatch.setattr(installing, "operating_system", lambda: "other")
    assert installing.install() == installing.uninstall() == [installing.NO_EXCEL]
    assert (files(home), doctor.diagnose()) == (set(), [])


def test_anothers_file_of_the_same_name_is_left_alone(home):
    installing.startup_folder().mkdir(parents=True)
    other = installing.startup_folder() / "xlsolv.xlam"
    other.write_bytes(b"theirs")
    with pytest.raises(InputError, match="not built by xlsolv"):
        installing.install()
    assert "left" in installing.uninstall()[0] and other.read_bytes() == b"theirs"


def test_an_add_in_that_excel_has_open_stays_whole(home, monkeypatch):
    installing.install()
    before = files(home)

    def locked(*_):
        raise PermissionError(13, "Access is denied")

    monkeypatch.setattr(Path, "replace", locked)
    monkeypatch.setattr(Path, "unlink", locked)
    for command in (installing.install, installing.uninstall):
        with pytest.raises(InputError, match="Close Excel"):
            command()
    assert files(home) == before


def test_an_add_in_that_cannot_be_read_is_not_taken_for_anothers(home, monkeypatch):
    installing.install()

    def locked(_):
        raise PermissionError(13, "Permission denied")

    monkeypatch.setattr(Path, "read_bytes", locked)
    for command in (installing.install, installing.uninstall):
        with pytest.raises(InputError, match=r"can't be read \(Permission denied\)\. Close Excel"):
            command()
    [check] = doctor._addin_checks(installing.startup_folder() / "xlsolv.xlam", current_runtime())
    assert not check.ok and "Close Excel" in check.remedy


@pytest.fixture
def runtime(home, monkeypatch):
    """A Windows on which all is well."""
    healthy = Runtime(str(home / "python.exe"), str(home), current_runtime().xlwings_version)
    for name in healthy.dll_names:
        (home / name).touch()
    build_xlam(installing.startup_folder(), healthy)
    monkeypatch.setattr(doctor, "_start_check", lambda _: doctor.Check(True, "Python starts", ""))
    monkeypatch.setattr(doctor, "registry_values", lambda _: {})
    monkeypatch.setattr(sys, "base_prefix", str(home))
    return healthy


def remedies(runtime):
    return [check.remedy for check in doctor.diagnose(runtime) if not check.ok]


def test_doctor_passes_a_sound_installation(runtime):
    assert remedies(runtime) == [] and len(doctor.diagnose(runtime)) == 13


def test_doctor_finds_a_removed_or_stripped_add_in(runtime):
    addin = installing.startup_folder() / "xlsolv.xlam"
    write_modules(addin, vba_modules(runtime) | {"XlsolvPython": "Option Explicit\n"})
    assert ["antivirus has stripped it" in remedy for remedy in remedies(runtime)] == [True]
    addin.unlink()
    assert ["antivirus removes it" in remedy for remedy in remedies(runtime)] == [True]


def test_doctor_finds_that_xlwings_was_upgraded(runtime):
    built, dlls = remedies(dataclasses.replace(runtime, xlwings_version="9.0.0"))
    assert f"xlwings {runtime.xlwings_version}. Close Excel" in built and "reinstall xlwings" in dlls


@pytest.mark.parametrize(
    ("folder", "remedy"),
    [
        ("moved", None),
        ("OneDrive - Insurer", "OneDrive"),
        ("WindowsApps", "python.org"),
        ("模型", "C:\\xlsolv"),
    ],
)
def test_doctor_finds_a_python_that_has_moved_or_is_badly_placed(runtime, home, folder, remedy):
    first, *others = remedies(dataclasses.replace(runtime, python=str(home / folder / "python.exe")))
    assert "which no longer exists" in first
    assert [remedy in other for other in others] == [True] * bool(remedy)


def test_doctor_finds_office_from_the_store(runtime, home):
    (home / "Local/Packages/Microsoft.Office.Desktop_8wekyb3d8bbwe").mkdir(parents=True)
    assert ["office.com" in remedy for remedy in remedies(runtime)] == [True]


@pytest.mark.parametrize(
    ("key", "values", "remedy"),
    [
        (DEFENDER + r"\Windows Defender Exploit Guard\ASR\Rules", {CHILDREN: "1"}, "child processes"),
        (DEFENDER + r"\Windows Defender Exploit Guard\ASR\Rules", {CHILDREN: "2"}, None),
        (DEFENDER + r"\Policy Manager", {"asrrules": f"0-0=1|{CHILDREN.upper()}=6"}, "child processes"),
        (OFFICE + r"\Excel\Security", {"requireaddinsig": 1}, "to be signed"),
        (OFFICE + r"\Excel\Security", {"requireaddinsig": 0, "accessvbom": 0}, None),
        (OFFICE + r"\Common", {"vbaoff": 1}, "Disable VBA"),
        (
            OFFICE + r"\Excel\Resiliency\DisabledItems",
            {"a": "c:\\XLSOLV.xlam".encode("utf-16-le")},
            "Disabled",
        ),
    ],
)
def test_doctor_reads_what_blocks_excel(runtime, monkeypatch, key, values, remedy):
    monkeypatch.setattr(doctor, "registry_values", lambda path: values if path == key else {})
    assert [remedy in found for found in remedies(runtime)] == [True] * bool(remedy)


def test_doctor_finds_a_macs_missing_script(runtime, monkeypatch):
    monkeypatch.setattr(installing, "operating_system", lambda: "Mac")
    installing.install()
    assert remedies(current_runtime()) == []
    installing.mac_script().unlink()
    assert remedies(current_runtime()) == [doctor.REINSTALL]


@pytest.fixture
def python(tmp_path):
    """A new Python, and the folder for its packages."""
    folder = tmp_path / "a python"
    venv.create(folder, symlinks=os.name != "nt")
    paths = sysconfig.get_paths("venv", vars={"base": folder, "platbase": folder})
    return str(Path(paths["scripts"], "python")), Path(paths["purelib"])


def give_packages(packages):
    lines = [f"import site; site.addsitedir({path!a})" for path in (str(ROOT), *site.getsitepackages())]
    (packages / "ours.pth").write_text("\n".join(lines), encoding="utf-8")


def test_doctor_starts_python_as_excel_does(home, python, monkeypatch):
    executable, packages = python
    runtime = Runtime(executable, str(home), "1")
    monkeypatch.setitem(doctor._BRIDGES, "Windows", ["bridge"])
    (packages / "bridge.py").write_text("raise ImportError('DLL load failed')", encoding="utf-8")
    assert "With conda" in doctor._start_check(runtime).remedy
    (packages / "bridge.py").write_text("", encoding="utf-8")
    assert doctor._start_check(runtime).remedy.startswith("ModuleNotFoundError: No module named 'xlsolv'")
    give_packages(packages)
    assert doctor._start_check(runtime).ok
    assert not doctor._start_check(Runtime(executable + "-gone", str(home), "1")).ok


def test_doctor_does_not_wait_for_a_process_that_its_probe_leaves_behind(home, python, monkeypatch, tmp_path):
    executable, packages = python
    wait = f"import os, time\nwhile os.path.exists({str(flag := tmp_path / 'wait')!r}): time.sleep(0.05)"
    flag.touch()
    leave = f"import os, subprocess, sys; subprocess.Popen([sys.executable, '-c', {wait!r}]); os._exit(0)"
    (packages / "bridge.py").write_text(leave, encoding="utf-8")
    monkeypatch.setitem(doctor._BRIDGES, "Windows", ["bridge"])
    try:
        assert doctor._start_check(Runtime(executable, str(home), "1")).ok
    finally:
        flag.unlink()


def test_the_server_imports_nothing_from_a_workbooks_folder(python, tmp_path):
    executable, packages = python
    give_packages(packages)
    (packages / "xlwings.py").write_text(
        "import os\ndef serve(clsid): print(clsid, os.getcwd())", encoding="utf-8"
    )
    received = tmp_path / "received"
    received.mkdir()
    for name in ("xlwings.py", "xlsolv.py", "numpy.py"):
        (received / name).write_text("raise SystemExit('from the folder')", encoding="utf-8")

    def start(*flags):
        command = [executable, *flags, "-m", "xlsolv.hosts.excel.server", "{id}"]
        done = subprocess.run(command, cwd=received, capture_output=True, text=True)
        return (done.stdout + done.stderr).strip()

    assert start() == "from the folder"
    clsid, _, folder = start(*ISOLATION).partition(" ")
    assert clsid == "{id}" and Path(folder).samefile(tmp_path / "a python")
