"""LibreOffice's end of the pipe to the worker."""

from __future__ import annotations

import contextlib
import json
import os
import subprocess
import threading
import time
from typing import Any

_SECONDS_BETWEEN_STARTS = 10
SECONDS_A_CALL = 600
"""LibreOffice is frozen while it waits."""
_LIBREOFFICE_VARIABLES = ("LD_LIBRARY_PATH", "DYLD_LIBRARY_PATH", "__PYVENV_LAUNCHER__")
"""They would load its libraries into our Python. The command itself ignores PYTHONPATH and PYTHONHOME."""
UNREACHABLE = 'xlsolv can\'t reach its Python. Run "xlsolv doctor" in a terminal to learn how to mend this.'
TOO_SLOW = 'xlsolv gave no answer in {:g} seconds. Use fewer paths or rows, or "xlsolv eval".'


class Worker:
    """Started when first needed, and again if it has died."""

    def __init__(self, command: list[str], seconds: float = SECONDS_A_CALL) -> None:
        self._command = command
        self._seconds = seconds
        self._lock = threading.Lock()
        self._failed_at = -float("inf")
        self._has_answered = False
        self.process: subprocess.Popen[bytes] | None = None

    def _exchange(self, line: bytes) -> dict[str, Any]:
        if self.process is None:
            self._has_answered = False
            self.process = subprocess.Popen(
                self._command,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                stderr=subprocess.DEVNULL,
                env={k: v for k, v in os.environ.items() if k not in _LIBREOFFICE_VARIABLES},
                creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
            )
        assert self.process.stdin is not None and self.process.stdout is not None
        limit = threading.Timer(self._seconds, self.process.kill)  # Windows can't wait on a pipe with a limit
        limit.daemon = True
        limit.start()
        try:
            self.process.stdin.write(line)
            self.process.stdin.flush()
            reply = json.loads(self.process.stdout.readline())
        finally:
            limit.cancel()
        self._has_answered = True
        return reply

    def close(self) -> None:
        process, self.process = self.process, None
        if process is not None:
            process.kill()
            with contextlib.suppress(OSError, ValueError):
                process.communicate()

    def ask(self, formula: str, arguments: list[Any], why: bool = False) -> dict[str, Any]:
        """The worker's reply. Formulas have no state, so a call is safe to repeat."""
        line = json.dumps({"formula": formula, "arguments": arguments, "why": why}).encode("ascii") + b"\n"
        with self._lock:
            # After a failed start, the other cells of a recalculation fail at once.
            while time.monotonic() - self._failed_at > _SECONDS_BETWEEN_STARTS:
                started = time.perf_counter()
                try:
                    return self._exchange(line)
                except (OSError, ValueError):
                    self.close()
                    if not self._has_answered:
                        self._failed_at = time.monotonic()
                    if time.perf_counter() - started > 0.9 * self._seconds:  # a timer may fire a little early
                        return {"error": TOO_SLOW.format(self._seconds)}
        return {"error": UNREACHABLE}
