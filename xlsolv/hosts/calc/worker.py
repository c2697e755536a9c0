"""Answers LibreOffice's calls, a line of JSON each. It ends when LibreOffice closes its input."""

import json
import os
import queue
import sys
import threading
from typing import Any

from xlsolv.core.notes import collect
from xlsolv.formulas.calling import explain, spill
from xlsolv.hosts.faults import describe_fault
from xlsolv.inputs.cells import Grid
from xlsolv.spreadsheet.cells import CellError


def _argument(given: Any) -> Any:
    """SOLV_WHY sends a range with its place, and its error values as objects. Calc sends bare rows."""
    if not isinstance(given, dict):
        return given
    rows = [
        [CellError(cell["error"]) if isinstance(cell, dict) else cell for cell in row]
        for row in given["rows"]
    ]
    return Grid(rows, given["sheet"], given["sheet"], given["top"], given["left"])


def answer(request: dict[str, Any]) -> dict[str, Any]:
    """{"value": rows or a reason} or {"error": a reason}."""
    try:
        arguments = [request["formula"], *map(_argument, request["arguments"])]
        if request["why"]:
            return {"value": explain(*arguments)}
        with collect():
            return {"value": spill(*arguments)}
    except Exception as problem:
        return {"error": describe_fault(problem)}


def main() -> None:
    requests: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    # On Windows, a DLL that is loading asks about standard input, and waits while a thread is reading it.
    pipe = os.fdopen(os.dup(0), "rb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        for line in pipe:
            requests.put(line)
        os._exit(0)  # at once, though a long simulation may be under way

    replies, sys.stdout = sys.stdout.buffer, sys.stderr
    threading.Thread(target=listen, daemon=True).start()
    while True:
        reply = answer(json.loads(requests.get()))
        replies.write(json.dumps(reply, default=str).encode("ascii") + b"\n")
        replies.flush()


if __name__ == "__main__":
    main()
