"""One save at a time in a folder. The system frees the lock however its process ends."""

import errno
import os
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from xlsolv.core.errors import InputError

_PATIENCE, _PAUSE = 30.0, 0.05  # seconds

if sys.platform == "win32":
    import msvcrt

    def _try_lock(folder: Path) -> int | None:
        """The lock is a file that Windows deletes with its last handle."""
        lock = folder / ".xlsolv.lock"
        try:
            handle = os.open(lock, os.O_CREAT | os.O_RDWR | os.O_TEMPORARY)
        except PermissionError:  # either the folder is read-only, or the last lock is being deleted
            if any(entry == lock for entry in folder.iterdir()):
                return None
            handle = os.open(lock, os.O_CREAT | os.O_RDWR | os.O_TEMPORARY)
        try:
            msvcrt.locking(handle, msvcrt.LK_NBLCK, 1)
        except OSError as problem:
            if problem.errno == errno.EACCES:  # any other means a drive that has no locks
                os.close(handle)
                return None
        return handle

else:
    import fcntl

    def _try_lock(folder: Path) -> int | None:
        handle = os.open(folder, os.O_RDONLY)
        try:
            fcntl.flock(handle, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except OSError as problem:
            if problem.errno == errno.EWOULDBLOCK:  # any other means a drive that has no locks
                os.close(handle)
                return None
        return handle


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    deadline = time.monotonic() + _PATIENCE
    while (handle := _try_lock(folder)) is None:
        if time.monotonic() > deadline:
            raise InputError(f"Another xlsolv is still saving in {folder}. Let it finish, and try again.")
        time.sleep(_PAUSE)
    try:
        yield
    finally:
        os.close(handle)
