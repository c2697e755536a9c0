"""Esc stops a button's work. Excel is waiting for Python meanwhile, so it is Python that watches the key."""

import ctypes
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

_ESCAPE, _IS_DOWN = 0x1B, 0x8000
_SECONDS_BETWEEN_LOOKS = 0.02


class Stopped(KeyboardInterrupt):
    """Raised where the work next reports its progress. No `except Exception` takes it for bad input."""


def is_escape_down(process: int) -> bool:
    """While a window of that process is in front."""
    if sys.platform != "win32":
        return False
    else:
        windows, owner = ctypes.windll.user32, ctypes.c_ulong()
        if not windows.GetAsyncKeyState(_ESCAPE) & _IS_DOWN:
            return False
        windows.GetWindowThreadProcessId(windows.GetForegroundWindow(), ctypes.byref(owner))
        return owner.value == process


@contextmanager
def watching(is_down: Callable[[], bool]) -> Iterator[threading.Event]:
    """An event that is set once the key has been down, however long the work goes without a report."""
    pressed, ended = threading.Event(), threading.Event()

    def watch() -> None:
        while not ended.wait(_SECONDS_BETWEEN_LOOKS):
            if is_down():
                pressed.set()

    threading.Thread(target=watch, daemon=True).start()
    try:
        yield pressed
    finally:
        ended.set()
