import errno
import os
import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from tests.books.editing import copy_of
from xlsolv.core.errors import InputError
from xlsolv.hosts.file import replace_file
from xlsolv.hosts.file.saving import version_at
from xlsolv.hosts.file.workbooks import run_workbook

posix = pytest.mark.skipif(os.name != "posix", reason="Windows has no such modes, links or limits")


@pytest.fixture
def path(tmp_path):
    file = tmp_path / "año 1.xlsx"
    file.write_bytes(b"old")
    return file


def assert_untouched(path, *others):
    assert path.read_bytes() == b"old"
    assert set(path.parent.iterdir()) == {path, *others}


def failing(problem):
    def fail(*arguments):
        raise problem

    return fail


def test_a_file_is_replaced_or_created(path):
    for target in (path, path.with_name("x" * 100 + ".xlsx")):
        replace_file(target, b"new")
        assert target.read_bytes() == b"new"
    assert len(list(path.parent.iterdir())) == 2


@posix
def test_permissions_and_links_are_kept(path):
    path.chmod(0o640)
    link = path.with_name("link.xlsx")
    link.symlink_to(path)
    replace_file(link, b"new")
    assert (link.is_symlink(), path.read_bytes(), path.stat().st_mode & 0o777) == (True, b"new", 0o640)


@pytest.mark.parametrize(
    ("step", "problem", "message"),
    [
        ("fsync", OSError(errno.ENOSPC, "No space left on device"), "disk is full"),
        ("fsync", OSError(errno.EIO, "Input/output error"), "Input/output error"),
        ("replace", PermissionError(errno.EACCES, "Access is denied"), "open in Excel"),
    ],
)
def test_a_failure_leaves_the_original_and_nothing_else(path, monkeypatch, step, problem, message):
    monkeypatch.setattr(os, step, failing(problem))
    with pytest.raises(InputError, match=f"{path.name}.*{message}"):
        replace_file(path, b"new")
    assert_untouched(path)


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_so_does_ctrl_c(path, monkeypatch, step):
    monkeypatch.setattr(os, step, failing(KeyboardInterrupt()))
    with pytest.raises(KeyboardInterrupt):
        replace_file(path, b"new")
    assert_untouched(path)


@pytest.mark.parametrize(("pattern", "program"), [("~${}", "Excel"), (".~lock.{}#", "LibreOffice")])
def test_an_open_file_is_refused(path, pattern, program):
    lock = path.with_name(pattern.format(path.name))
    lock.touch()
    with pytest.raises(InputError, match=f"is open in {program}"):
        replace_file(path, b"new")
    assert_untouched(path, lock)


def test_a_read_only_file_a_folder_and_a_missing_folder_are_refused(path):
    path.chmod(0o444)
    places = {path: "read-only", path.parent: "is a folder", path.parent / "none" / "a.xlsx": "no folder"}
    for target, message in places.items():
        with pytest.raises(InputError, match=message):
            replace_file(target, b"new")
    assert_untouched(path)


def writer(path, preparation):
    script = f"import os, sys\nfrom xlsolv.hosts.file import replace_file\n{preparation}\n"
    command = [sys.executable, "-c", script + "replace_file(sys.argv[1], bytes(100_000))", path]
    return subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, stderr=subprocess.PIPE)


@pytest.mark.parametrize("step", ["fsync", "replace"])
def test_a_process_killed_while_writing_leaves_the_original_whole(path, step):
    with writer(path, f"os.{step} = lambda *_: (print('writing', flush=True), input())") as process:
        assert process.stdout.readline().strip() == b"writing"
        process.kill()
    assert path.read_bytes() == b"old"
    replace_file(path, b"new")
    assert path.read_bytes() == b"new"


@posix
def test_a_write_that_runs_out_of_room_halfway(path):
    with writer(path, "import resource; resource.setrlimit(resource.RLIMIT_FSIZE, (5000, 5000))") as process:
        assert b"disk is full" in process.stderr.read()
    assert_untouched(path)


def test_a_killed_runs_temporary_file_goes_with_the_next_save(path):
    code = (
        "import os, sys; from xlsolv.hosts.file import replace_file; "
        "os.fsync = lambda _: os._exit(9); replace_file(sys.argv[1], b'half')"
    )
    assert subprocess.run([sys.executable, "-c", code, path]).returncode == 9
    assert (path.read_bytes(), len(list(path.parent.glob("*.tmp")))) == (b"old", 1)
    replace_file(path, b"new")
    assert list(path.parent.iterdir()) == [path]


def test_of_saves_at_the_same_moment_one_wins_and_the_others_are_told(path):
    version, together = version_at(path), threading.Barrier(6)

    def save(number):
        together.wait()
        try:
            replace_file(path, bytes([number]) * 100_000, version)
        except InputError as refusal:
            assert "saved by someone else" in str(refusal)
        else:
            return number

    with ThreadPoolExecutor(6) as pool:
        (winner,) = filter(None, pool.map(save, range(1, 7)))
    assert (path.read_bytes(), list(path.parent.iterdir())) == (bytes([winner]) * 100_000, [path])


@pytest.mark.parametrize("name", [None, "out.xlsx"])
def test_a_run_never_writes_over_what_was_saved_meanwhile(tmp_path, name):
    book = copy_of("portfolio", tmp_path)
    out = name and book.with_name(name)
    with pytest.raises(InputError, match="saved by someone else"):
        run_workbook(book, out, [("paths", "1000")], lambda share: (out or book).write_bytes(b"theirs"))
    assert (out or book).read_bytes() == b"theirs"
