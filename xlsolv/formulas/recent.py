"""Recent work, kept by the content of its inputs, so that many formulas on one table value it once.

A formula still has no state: the same cells give the same value, warnings and sources, kept or not.
"""

import hashlib
import io
import pickle
import sys
import threading
from collections import OrderedDict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from itertools import islice
from types import FunctionType, MethodType, ModuleType
from typing import Any, Concatenate, ParamSpec, TypeVar
from weakref import WeakKeyDictionary

import numpy as np

from xlsolv.core.notes import Notes, collect, repeat
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.cells import File, Grid

MOST_BYTES = 256 * 1024**2
MOST_RESULTS = 64
_SAMPLED = 32  # of a long list's items, which stand for the rest

Subject = TypeVar("Subject")
Options = ParamSpec("Options")
Result = TypeVar("Result")
Work = Callable[Concatenate[Subject, Basis, Options], Result]


@dataclass(eq=False)
class _Kept:
    result: Any
    notes: Notes
    places_read: set[str]
    size: int = 0


_kept: OrderedDict[tuple[object, ...], _Kept] = OrderedDict()
_grids: WeakKeyDictionary[Grid, bytes | None] = WeakKeyDictionary()
_lock = threading.Lock()


def forget() -> None:
    with _lock:
        _kept.clear()


class _Contents(pickle.Pickler):
    """Spells out values with their types, so that TRUE isn't 1. It is only ever hashed."""

    def reducer_override(self, value: object) -> Any:
        if isinstance(value, File):
            raise pickle.PicklingError("a file may change under its name")
        if isinstance(value, Grid):  # a run asks about one table many times, and a formula makes its own
            if value not in _grids:
                _grids[value] = _digest(vars(value))
            if _grids[value] is None:
                raise pickle.PicklingError("a cell has no content to go by")
            return bytes, (_grids[value],)
        return NotImplemented


def _digest(inputs: object) -> bytes | None:
    """None for inputs that have no content to go by."""
    spelt = io.BytesIO()
    pickler = _Contents(spelt, pickle.HIGHEST_PROTOCOL)
    pickler.fast = True  # equal cells are then spelt alike, whether or not they are one object
    try:
        pickler.dump(inputs)
    except (pickle.PicklingError, TypeError, AttributeError, ValueError, RecursionError):
        return None
    return hashlib.sha256(spelt.getbuffer()).digest()


def _parts(value: object) -> Sequence[Any]:
    if isinstance(value, np.ndarray):
        return [value.base]
    if isinstance(value, Mapping):
        return list(value.values())
    if isinstance(value, list | tuple):
        return value
    if isinstance(value, FunctionType):
        return [cell.cell_contents for cell in value.__closure__ or ()]
    if isinstance(value, MethodType):
        return [value.__self__]
    return [] if isinstance(value, type | ModuleType) else list(getattr(value, "__dict__", {}).values())


def _seal(value: object, seen: set[int]) -> int:
    """About how many bytes it holds beyond those `seen`. Its arrays become read-only, as they are shared."""
    if value is None or isinstance(value, float | int | str):
        return sys.getsizeof(value)
    if id(value) in seen:
        return 0
    seen.add(id(value))
    if isinstance(value, np.ndarray):
        value.flags.writeable = False
    parts = _parts(value)
    step = len(parts) // _SAMPLED if len(parts) > 100 * _SAMPLED else 1
    return sys.getsizeof(value) + step * sum(_seal(part, seen) for part in parts[::step])


def _keep(key: tuple[object, ...], kept: _Kept) -> None:
    """The latest result is measured again, since it may have grown by working out its own properties."""
    with _lock:
        for each in (*islice(reversed(_kept.values()), 1), kept):
            each.size = _seal(each.result, set())
        if kept.size <= MOST_BYTES:
            _kept[key] = kept
        while len(_kept) > MOST_RESULTS or sum(each.size for each in _kept.values()) > MOST_BYTES:
            _kept.popitem(last=False)


def remembered(
    labels: Iterable[str],
) -> Callable[[Work[Subject, Options, Result]], Work[Subject, Options, Result]]:
    """Keep the results of `work(subject, basis, *options)`, which callers must then leave unchanged.

    The work sees only these `labels` of the basis, so that a change to any other finds its result kept.
    An error isn't kept, and nor is work on a file.
    """
    wanted = frozenset(labels)

    def decorate(work: Work[Subject, Options, Result]) -> Work[Subject, Options, Result]:
        @wraps(work)
        def recall(subject: Subject, basis: Basis, /, *more: Options.args, **named: Options.kwargs) -> Result:
            entries = {name: entry for name, entry in basis.entries.items() if name in wanted}
            digest = _digest((subject, basis.name, entries, more, named))
            if digest is None:
                return work(subject, replace(basis, entries=entries), *more, **named)
            key = work, basis.vocabulary, digest
            with _lock:
                if kept := _kept.get(key):
                    _kept.move_to_end(key)
            if kept is None:
                narrowed = replace(basis, entries=entries, places_read=set())
                try:
                    with collect() as notes:
                        kept = _Kept(work(subject, narrowed, *more, **named), notes, narrowed.places_read)
                except BaseException:
                    repeat(notes)
                    raise
                _keep(key, kept)
            repeat(kept.notes)
            basis.places_read.update(kept.places_read)
            return kept.result

        return recall

    return decorate
