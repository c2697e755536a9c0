"""The command line. Each module here adds its commands to `cli.app.app`."""

import gc
import importlib
import io
import pkgutil
import sys

import typer

from xlsolv.cli import app
from xlsolv.core.errors import InputError


def commands() -> typer.Typer:
    for module in pkgutil.iter_modules(__path__):
        importlib.import_module(f"{__name__}.{module.name}")
    return app.app


def main(arguments: list[str] | None = None) -> None:
    """Exit status: 0 done, 1 a check found a difference, 2 bad input."""
    gc.set_threshold(100_000)  # by default, Python would search a large table for cycles again and again
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):  # Windows gives a file or pipe a code page with no Ł or θ
            stream.reconfigure(encoding=None if stream.isatty() else "utf-8", errors="backslashreplace")
    try:
        commands()(arguments, prog_name="xlsolv", windows_expand_args=False)  # g[2].xlsx is no pattern
    except InputError as error:
        print(error, file=sys.stderr)
        sys.exit(2)
