"""Past a limit, input is refused before anything is allocated for it."""

import subprocess
import sys
import zipfile

import pytest

from tests.books.editing import copy_of, parts
from xlsolv.core import limits

if sys.platform != "linux":
    pytest.skip("capping memory needs Linux", allow_module_level=True)

CAPPED = """
import resource, sys
from xlsolv.cli import main
import xlsolv.hosts.file.workbooks, xlsolv.formulas.registry
xlsolv.formulas.registry.formulas()
with open("/proc/self/statm") as status:
    cap = int(status.read().split()[0]) * resource.getpagesize() + 400 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
main(sys.argv[1:])
"""


def refusal(*arguments):
    """The message of a command that has 400 MB of address space to spare."""
    command = [sys.executable, "-c", CAPPED, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, encoding="utf-8", timeout=120, check=False)
    assert (done.returncode, done.stdout) == (2, ""), done.stderr
    return done.stderr


def test_paths():
    assert f"{limits.MAX_PATHS:,}" in refusal("eval", "ORSA_PLAN", 10, "example", "paths=1e11")


def test_horizon():
    assert f"at most {limits.MAX_YEARS}" in refusal("eval", "SOLV_RS_SCR", "1e9", "example")


def test_spilled_cells():
    many = ";".join(["0.1"] * 20_000)
    assert f"{limits.MAX_SPILL:,}" in refusal("eval", "SOLV_PD", many, "example", f"equity_vol={many}")


def test_rows(tmp_path):
    file = tmp_path / "policies.csv"
    file.write_bytes(b"entry_age,term,elapsed,sum_insured\n" + b"4,9,1,5\n" * (limits.MAX_ROWS + 100))
    assert f"{limits.MAX_ROWS:,}" in refusal("eval", "NORBERG_VAR", file, "example")


@pytest.mark.parametrize("name", ["policies.csv", "book.xlsx"])
def test_file_size(tmp_path, name):
    with (tmp_path / name).open("wb") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)  # sparse, so it takes no room
    assert "limit" in refusal("eval", "NORBERG_VAR", tmp_path / name, "example")
    if name.endswith(".xlsx"):
        assert "limit" in refusal("run", tmp_path / name)


def test_unpacked_size(tmp_path):
    bomb = tmp_path / "bomb.xlsx"
    with zipfile.ZipFile(bomb, "w") as package:
        for name, data in parts(copy_of("orsa", tmp_path)).items():
            package.writestr(name, data)
        package.getinfo("xl/worksheets/sheet1.xml").file_size = limits.MAX_UNPACKED_BYTES + 1
    assert "limit" in refusal("run", bomb)
    assert "limit" in refusal("eval", "NORBERG_VAR", bomb, "example")
