"""Writes a file whole or not at all, and never over someone else's changes."""

import errno
import hashlib
import os
import secrets
import shutil
import stat
from contextlib import suppress
from pathlib import Path

from xlsolv.core.errors import InputError
from xlsolv.hosts.file.locking import locked

_TEMPORARY = ".xlsolv-{}.tmp"


def version_of(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def version_at(path: Path) -> str:
    """Of the file's bytes, since clocks and sizes can agree by chance. Empty if there are none to read."""
    try:
        return version_of(path.read_bytes()) if path.is_file() else ""
    except OSError:
        return ""


def replace_file(path: str | os.PathLike[str], data: bytes, version: str | None = None) -> None:
    """Put `data` at `path`, or at what it links to. After any failure the old file is as it was.

    With a `version`, it is refused unless the file still is that one.
    """
    given = Path(path)
    target = Path(os.path.realpath(given))
    temporary = target.parent / _TEMPORARY.format(secrets.token_hex(6))
    try:
        _check_free(given, target)
        with locked(target.parent):
            _clear_leftovers(target.parent)
            with temporary.open("xb") as file:
                if target.exists():
                    _copy_permissions(target, temporary)
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if version is not None and version_at(target) != version:
                raise InputError(
                    f"{given.name} was saved by someone else, or by another run, while this one was working. "
                    "Their version is kept, and nothing was written. Try again."
                )
            temporary.replace(target)
    except OSError as problem:
        raise InputError(f"{given.name} can't be saved: {_cause(problem, target)}") from None
    finally:
        with suppress(OSError):
            temporary.unlink()


def _clear_leftovers(folder: Path) -> None:
    """A temporary file exists only under the lock, so any that its holder finds is a killed run's."""
    for leftover in folder.glob(_TEMPORARY.format("*")):
        with suppress(OSError):
            leftover.unlink()


def _check_free(given: Path, target: Path) -> None:
    """Renaming over a file takes no notice of its being read-only or, outside Windows, open."""
    if not target.exists():
        return
    if not target.is_file():
        raise InputError(f"{given.name or given} is a folder or a device. Give a file's name.")
    if not target.stat().st_mode & stat.S_IWUSR or not os.access(target, os.W_OK):
        raise InputError(f"{given.name} is read-only. Allow changes to it, or save under another name.")
    for file in (given, target):
        for program, lock in (("Excel", f"~${file.name}"), ("LibreOffice", f".~lock.{file.name}#")):
            if os.path.lexists(file.parent / lock):
                raise InputError(
                    f"{given.name} is open in {program}. Close it and try again. "
                    f'If it is not open, delete the hidden file "{lock}" beside it.'
                )


def _copy_permissions(original: Path, copy: Path) -> None:
    with suppress(OSError):  # some network and removable drives have neither owners nor modes
        shutil.copymode(original, copy)
    if hasattr(os, "chown"):
        status = original.stat()
        for owner, group in ((-1, status.st_gid), (status.st_uid, -1)):
            with suppress(OSError):
                os.chown(copy, owner, group)


def _cause(problem: OSError, target: Path) -> str:
    if problem.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        return "the disk is full. Free some space and try again."
    if isinstance(problem, FileNotFoundError | NotADirectoryError):
        return f"there is no folder {target.parent}. Create it, or choose another."
    if isinstance(problem, PermissionError):
        return "it is open in Excel or another program, or its folder is read-only. Close it and try again."
    return f"{problem.strerror or problem}. Choose another name or folder."
