"""Sets xlsolv up in .venv beside this file, then runs it. Needs only Python 3.11 or newer.

python start.py demo      run a company's ORSA into company.xlsx and print its coverage by year
python start.py test      run the tests; further arguments go to pytest
python start.py install   or any other xlsolv command
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENVIRONMENT = ROOT / ".venv"
PYTHON = ENVIRONMENT / ("Scripts/python.exe" if os.name == "nt" else "bin/python")
IN_PARALLEL = "--numprocesses=auto", "--maxprocesses=4", "--dist=loadfile"


def call(*command: object, folder: "Path | None" = None) -> None:
    status = subprocess.call([str(part) for part in command], cwd=folder)
    if status:
        sys.exit(status)


def set_up(extras: str) -> None:
    """Installs again only when the dependencies, or this folder's place, have changed."""
    wanted = hashlib.sha256((ROOT / "pyproject.toml").read_bytes() + os.fsencode(ROOT)).hexdigest()
    stamp = ENVIRONMENT / f"installed-{extras.replace(',', '-')}"
    if stamp.exists() and stamp.read_text(encoding="ascii") == wanted:
        return
    print(f"Setting up in {ENVIRONMENT}. This takes a minute or two, once.", flush=True)
    if not any(ENVIRONMENT.glob("installed-*")):
        call(sys.executable, "-m", "venv", ENVIRONMENT)
    quietly = "--quiet", "--disable-pip-version-check"
    call(PYTHON, "-m", "pip", "install", *quietly, "--editable", f".[{extras}]", folder=ROOT)
    # This folder's path is written there in UTF-8, which Python 3.11 reads in Windows' code page.
    for link in ENVIRONMENT.glob("Lib/site-packages/*xlsolv.pth"):
        link.write_text(f"import sys; sys.path.append({str(ROOT)!a})\n", encoding="ascii")
    stamp.write_text(wanted, encoding="ascii")


def main(arguments: "list[str]") -> None:
    if sys.version_info < (3, 11):
        sys.exit("xlsolv needs Python 3.11 or newer: https://www.python.org/downloads/")
    if not arguments:
        sys.exit(__doc__)
    if arguments[0] == "test":
        set_up("tables,test")
        call(PYTHON, "-m", "pytest", *IN_PARALLEL, *arguments[1:], folder=ROOT)
    elif arguments[0] == "benchmark":
        set_up("tables,benchmarks")
        call(PYTHON, "-m", "benchmarks", *arguments[1:], folder=ROOT)
    elif arguments[0] == "demo":
        set_up("tables")
        if not Path("company.xlsx").exists():
            call(PYTHON, "-m", "xlsolv", "new", "company", "company.xlsx")
        call(PYTHON, "-m", "xlsolv", "run", "company.xlsx", *arguments[1:])
    else:
        set_up("tables")
        call(PYTHON, "-m", "xlsolv", *arguments)


if __name__ == "__main__":
    main(sys.argv[1:])
