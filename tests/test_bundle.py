"""The Windows bundle. Most of these run only on its own Python, as .ci/windows has them do."""

import importlib
import os
import subprocess
import sys
import zipfile
from importlib import metadata
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from bundle import packages
from bundle.__main__ import main
from tests.support import ROOT
from xlsolv import evaluate
from xlsolv.hosts.excel.build import read_stamp
from xlsolv.templates.catalogue import templates

FOLDER = Path(sys.prefix).parent
SITE = Path(sys.prefix, "Lib/site-packages")
in_the_bundle = pytest.mark.skipif(not (FOLDER / "Install.cmd").exists(), reason="needs .ci/windows")


def test_a_wheel_is_unpacked_without_what_is_not_ours_to_give(tmp_path):
    kept = ["xlwings/main.py", "xlwings/progress.py", "xlwings-1.data/data/xlwings64-1.dll"]
    with zipfile.ZipFile(tmp_path / "a.whl", "w") as wheel:
        for name in (*kept, "xlwings/pro/a.py", "xlwings/xlwingslib.cp311.pyd", "a-1.data/purelib/a.py"):
            wheel.writestr(name, "")
    packages.unpack(tmp_path / "a.whl", site := tmp_path / "site")
    assert {path.relative_to(site).as_posix() for path in site.rglob("*") if path.is_file()} == {
        *kept,
        "a.py",
    }


def test_a_folder_with_no_windows_python_is_refused_and_nothing_is_left(tmp_path):
    with pytest.raises(SystemExit, match="holds no full 64-bit Windows Python"):
        main(["--python", str(tmp_path), "--out", str(tmp_path)])
    assert list(tmp_path.iterdir()) == []


@pytest.fixture
def double_click(tmp_path):
    """For a user with no other Python, or with a broken one."""
    (tmp_path / "numpy.py").write_text("raise SystemExit('not ours')", encoding="ascii")
    environment = os.environ | dict.fromkeys(("APPDATA", "PYTHONPATH", "PYTHONHOME"), str(tmp_path))
    environment["PATH"] = str(Path(os.environ["SYSTEMROOT"], "System32"))

    def run(name, *arguments):
        command = subprocess.list2cmdline([FOLDER / name, *arguments])
        options = {"cwd": tmp_path, "env": environment, "capture_output": True, "timeout": 900}
        done = subprocess.run(f'cmd /c "{command}"', input=b"\r\n", **options)
        return done.returncode, (done.stdout + done.stderr).decode("utf-8", "replace")

    return run


@in_the_bundle
def test_one_file_installs_and_another_removes(double_click, tmp_path):
    status, said = double_click("Install.cmd")
    assert status == 0 and "Every check passed." in said, said
    addin = tmp_path / "Microsoft/Excel/XLSTART/xlsolv.xlam"
    assert read_stamp(addin)["python"] == sys.executable
    status, said = double_click("Remove.cmd")
    assert status == 0 and "delete this folder" in said and not addin.exists(), said

    addin.write_bytes(b"another's")
    status, said = double_click("Install.cmd")
    assert status == 2 and "Done" not in said, said


@in_the_bundle
def test_the_command_line_answers(double_click):
    status, said = double_click("xlsolv.cmd", "eval", "SOLV_SCR", "20", "example")
    assert (status, float(said)) == (0, evaluate("SOLV_SCR", 20, "example"))


@in_the_bundle
@pytest.mark.parametrize("name", templates())
def test_every_template_that_was_run_elsewhere_verifies(double_click, name):
    status, said = double_click("xlsolv.cmd", "verify", ROOT / f"workbooks/{name}.xlsx")
    assert status == 0, said


@in_the_bundle
def test_every_dependency_is_there_with_its_licence():
    held = {
        package.name.lower().replace("_", "-"): package for package in metadata.distributions(path=[SITE])
    }
    for name, package in held.items():
        for needed in map(Requirement, package.requires or ()):
            if needed.marker is None or needed.marker.evaluate({"extra": ""}):
                assert held[needed.name.lower().replace("_", "-")].version in needed.specifier, name
        assert name == "xlsolv" or any((FOLDER / "licences" / package.name).iterdir())
    assert "Python Software Foundation" in next(FOLDER.glob("licences/Python/LICENSE*")).read_text("utf-8")
    assert "xlwings" in held and "pymort" not in held and not (SITE / "xlwings/pro").exists()


@in_the_bundle
@pytest.mark.parametrize("name", ["bz2", "ctypes", "lzma", "pyexpat", "sqlite3", "ssl", "zlib"])
def test_pythons_own_libraries_load(name):
    assert importlib.import_module(name)
