"""What `xlsolv report` asks of Excel, in the model of it."""

import pytest

from tests.hosts.excel.stand_in import MANUAL
from tests.support import ROOT
from xlsolv import InputError
from xlsolv.hosts.excel import printing


@pytest.fixture
def quits(excel, monkeypatch):
    calls = []
    excel.api.__dict__["Quit"] = lambda: calls.append(True)
    monkeypatch.setattr(printing, "_start_excel", lambda: excel.api)
    return calls


def test_excel_prints_the_stored_values_with_macros_off_and_is_closed(excel, quits, tmp_path):
    printing.export_pdf(ROOT / "workbooks/orsa.xlsx", tmp_path / "a é.pdf")
    [(mode, sheets)] = excel.notes.printed
    assert mode == MANUAL and "Results" in sheets and (tmp_path / "a é.pdf").exists()
    assert excel.api.AutomationSecurity == 3 and quits == [True]


def test_a_refusal_has_a_remedy_and_leaves_no_excel_running(quits, tmp_path):
    with pytest.raises(InputError, match="printer"):
        printing.export_pdf(tmp_path / "missing.xlsx", tmp_path / "a.pdf")
    assert quits == [True]
