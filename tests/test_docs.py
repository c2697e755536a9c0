import re
import shlex

import pytest

from docs import make_reference
from tests.books.editing import stored
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))]


def test_the_formula_reference_is_current_and_its_examples_hold():
    kept = make_reference.PAGE.read_text(encoding="utf-8")
    assert kept == make_reference.reference(), "python -m docs.make_reference"


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for file, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text(encoding="utf-8")):
        target = page.parent / file if file else page
        assert target.exists(), file
        assert not anchor or anchor in anchors(target), anchor


def test_the_walk_through_runs(tmp_path, monkeypatch, xlsolv_cli):
    page = (ROOT / "docs/walkthrough.md").read_text(encoding="utf-8")
    monkeypatch.chdir(tmp_path)
    for name, text in re.findall(r"`(\w+\.csv)`:\s+```csv\n(.*?)```", page, re.DOTALL):
        (tmp_path / name).write_text(text, encoding="utf-8")
    commands = [shlex.split(line)[1:] for line in re.findall(r"^xlsolv .*", page, re.MULTILINE)]
    for command in commands:
        status, _, err = xlsolv_cli(*command)
        assert status == (command[0] == "diff"), err
    assert "Method" in stored(tmp_path / "for the auditor.xlsx").sheetnames
