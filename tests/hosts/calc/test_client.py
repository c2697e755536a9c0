import sys

from xlsolv.hosts.calc.build import settings
from xlsolv.hosts.calc.extension import xlsolv_tracing
from xlsolv.hosts.calc.extension.xlsolv_client import TOO_SLOW, UNREACHABLE, Worker


def test_a_python_that_fails_to_start_gives_a_reason_and_is_not_started_for_every_cell(tmp_path):
    log = tmp_path / "starts"
    worker = Worker([sys.executable, "-c", "import sys; open(sys.argv[1], 'a').write('x')", str(log)])
    assert [worker.ask("SOLV_PD", [1, "example"]) for _ in range(3)] == [{"error": UNREACHABLE}] * 3
    assert log.read_text(encoding="ascii") == "x"
    assert Worker([str(tmp_path / "no python")]).ask("SOLV_PD", []) == {"error": UNREACHABLE}


def test_a_worker_that_hangs_is_ended_and_the_call_is_not_repeated(tmp_path):
    code = "import time; input(); print('{}', flush=True); time.sleep(600)"
    worker = Worker([sys.executable, "-c", code])
    assert worker.ask("SOLV_PD", []) == {}
    process, worker._seconds = worker.process, 0.2
    assert worker.ask("SOLV_PD", [[0.5] * 100_000]) == {
        "error": TOO_SLOW.format(0.2)
    }  # more than a pipe holds
    assert process.poll() is not None and worker.process is None
    worker._seconds = 60
    assert worker.ask("SOLV_PD", []) == {}
    worker.close()


def test_the_current_folder_is_not_on_the_workers_import_path(tmp_path, monkeypatch):
    (tmp_path / "numpy.py").write_text("raise SystemExit", encoding="ascii")
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PYTHONPATH", str(tmp_path))
    worker = Worker(settings().command)
    assert "value" in worker.ask("SOLV_PD", [1, "example"])
    worker.close()


def test_calls_are_split_around_text_brackets_and_arrays():
    found = list(xlsolv_tracing.calls("""{=2*(F(G(1;2);"a;"")(";'My; (sheet'.A1;{1;"}"|3;4};))}"""))
    assert found[:2] == [
        ("G", ["1", "2"]),
        ("F", ["G(1;2)", '"a;"")("', "'My; (sheet'.A1", '{1;"}"|3;4}', ""]),
    ]
    assert xlsolv_tracing.argument(None, None, '{1;"|"|-3%;4E2}') == [[1, "|"], [-0.03, 400]]
