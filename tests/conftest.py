import os

import pytest
from hypothesis import HealthCheck, settings

from tests.support import ROOT
from xlsolv.cli import main
from xlsolv.formulas import recent

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    max_examples=40,
    suppress_health_check=HealthCheck,
)
settings.load_profile("seeded")
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # for pytest's workers, which fill the cores already
os.environ["PYTHONPATH"] = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))


@pytest.fixture(autouse=True)
def _no_recent_work():
    """A test that patches a calculation must not be given another test's result."""
    recent.forget()


@pytest.fixture
def xlsolv_cli(capsys):
    """Runs a command, and gives its exit status, output and error output."""

    def run(*arguments):
        with pytest.raises(SystemExit) as stop:
            main([str(argument) for argument in arguments])
        return (stop.value.code, *capsys.readouterr())

    return run
