"""`python -m bundle`: build the zip. It needs only Python and pip, and on a Mac or Linux micromamba."""

import argparse
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from bundle import interpreter, packages

ROOT = Path(__file__).resolve().parents[1]
NAME = "xlsolv"


def assemble(folder: Path, python: Path | None, tables: bool, scratch: Path) -> str:
    """Fill a new folder, and give xlsolv's version."""
    home, licences = folder / "python", folder / "licences"
    source = python or interpreter.find(scratch)
    version = interpreter.copy(source, home)
    interpreter.copy_licences(source, licences)
    site = home / "Lib" / "site-packages"
    for wheel in packages.download(ROOT, version, tables, scratch):
        packages.unpack(wheel, site)
    versions = packages.copy_licences(site, licences)
    for file in (Path(__file__).parent / "files").iterdir():
        (folder / file.name).write_text(file.read_text(encoding="ascii"), encoding="ascii", newline="\r\n")
    shutil.copytree(ROOT / "docs", folder / "manual", ignore=shutil.ignore_patterns("*.py", "__pycache__"))
    return versions[NAME]


def main(arguments: list[str]) -> None:
    parser = argparse.ArgumentParser("python -m bundle", description="Build xlsolv's Windows bundle.")
    parser.add_argument("--out", type=Path, default=ROOT / "dist", help="the folder to write it in")
    parser.add_argument("--python", type=Path, help="the folder of a 64-bit Windows Python to take")
    parser.add_argument("--tables", action="store_true", help="add pymort, which states no licence")
    parser.add_argument("--unpacked", action="store_true", help=f"write the folder {NAME}, and no zip")
    options = parser.parse_args(arguments)
    out = options.out.resolve()
    if options.unpacked and (out / NAME).exists():
        sys.exit(f"{out / NAME} already exists. Remove it, or choose another --out.")
    try:
        out.mkdir(parents=True, exist_ok=True)
        with tempfile.TemporaryDirectory(dir=out) as name:
            scratch = Path(name)
            version = assemble(scratch / NAME, options.python, options.tables, scratch)
            if options.unpacked:
                made = scratch / NAME
            else:
                made = Path(
                    shutil.make_archive(str(scratch / f"{NAME}-{version}-windows"), "zip", scratch, NAME)
                )
            print(f"Wrote {made.replace(out / made.name)}")
    except (OSError, subprocess.CalledProcessError) as problem:
        sys.exit(f"The bundle was not built. {problem}")


if __name__ == "__main__":
    main(sys.argv[1:])
