"""Seeded random edits to each template's audit copy. XLSOLV_EDIT_SEEDS=20 tries twenty seeds, not one."""

import os
import re
import shutil
from functools import cache

import pytest
from openpyxl.utils.cell import range_boundaries

from tests.books.editing import edited, stored, values
from tests.books.handover import edits
from tests.books.handover.raw import position
from tests.libreoffice import resave
from tests.support import ROOT
from xlsolv.books.cells import our_formulas
from xlsolv.books.handover import verify
from xlsolv.books.handover.audit import OutOfDate
from xlsolv.hosts.file.workbooks import audit_workbook, examine_workbook
from xlsolv.templates.catalogue import find_template, template_names

SEEDS = range(int(os.environ.get("XLSOLV_EDIT_SEEDS", "1")))
each_seed = pytest.mark.parametrize("seed", SEEDS)
each_template = pytest.mark.parametrize("name", template_names())


@pytest.fixture(scope="module", autouse=True)
def calculate_once():
    """The same inputs give the same results, so the models need not run again for each edit."""
    known = {}

    def remembered(function):
        def call(first, second, *rest):
            key = (
                getattr(first, "name", first),
                repr(getattr(getattr(second, "basis", None), "entries", second)),
            )
            if key not in known:
                known[key] = function(first, second, *rest)
            return known[key]

        return call

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(verify, "compute", remembered(verify.compute))
        patch.setattr(our_formulas, "spill", remembered_formula(our_formulas.spill))
        yield


def remembered_formula(spill):
    known = {}

    def call(*arguments):
        key = repr([getattr(argument, "rows", argument) for argument in arguments])
        if key not in known:
            known[key] = spill(*arguments)
        return known[key]

    return call


def committed(name):
    return ROOT / "workbooks" / f"{name}.xlsx"


@pytest.fixture(scope="module")
def audit_copy(tmp_path_factory):
    @cache
    def make(name):
        path = tmp_path_factory.mktemp("copy") / f"{name}.xlsx"
        audit_workbook(committed(name), path)
        return path

    return make


def says(lines, words):
    """Whether a line has those words or, if they are a cell, a range that holds it."""
    cell = re.fullmatch(r"(.+)!([A-Z]+\d+)", words)
    if not cell:
        return any(words in line for line in lines)
    row, column = position(cell[2])
    ranges = re.findall(rf"{cell[1]}!([A-Z]+\d+(?::[A-Z]+\d+)?)(?=:? )", "\n".join(lines))
    return any(a <= column <= c and b <= row <= d for a, b, c, d in map(range_boundaries, ranges))


def apply(chosen, source, name, seed, path):
    """Each edit's name, with the words that must be said of it."""
    editor = edits.Editor(source, find_template(name), f"{name} {seed}")
    expected = [(edit.__name__, edit(editor)) for edit in chosen]
    editor.raw.save(path)
    return expected


def missed(expected, lines):
    return [pair for pair in expected if not says(lines, pair[1])]


@each_seed
@each_template
def test_every_edit_to_an_audit_copy_that_shows_is_caught(name, seed, audit_copy, tmp_path):
    path = tmp_path / "edited.xlsx"
    groups = [edits.MISLEADING, edits.THE_USERS_RIGHT + edits.OF_A_COPY]
    apart = [*groups, *([edit] for edit in edits.ALONE)]
    for chosen in apart if seed or name == "orsa" else [groups[0] + groups[1]]:  # together is quicker
        expected = apply(chosen, audit_copy(name), name, seed, path)
        assert missed(expected, examine_workbook(path).differences) == []


@each_seed
@each_template
def test_no_harmless_edit_is(name, seed, audit_copy, tmp_path):
    apply([edits.harmless], audit_copy(name), name, seed, tmp_path / "edited.xlsx")
    verdict = examine_workbook(tmp_path / "edited.xlsx")
    assert (verdict.differences, verdict.own) == ([], [])
    assert f"Seal: {verdict.seal}" in stored(audit_copy(name))["Inputs"].oddFooter.center.text


@each_seed
def test_a_working_workbook_may_not_mislead_either(seed, tmp_path):
    path = tmp_path / "edited.xlsx"
    for chosen in (edits.MISLEADING, edits.ALONE[:1]):
        expected = apply(chosen, committed("orsa"), "orsa", seed, path)
        assert missed(expected, examine_workbook(path).differences) == []
    with pytest.raises(OutOfDate):
        audit_workbook(path, tmp_path / "copy.xlsx")


@each_seed
def test_the_users_notes_and_styling_are_listed_and_disclosed_and_outlast_a_save(seed, tmp_path):
    path, copy = tmp_path / "mine.xlsx", tmp_path / "copy.xlsx"
    expected = apply(edits.THE_USERS_RIGHT, committed("orsa"), "orsa", seed, path)
    verdict = examine_workbook(path)
    assert (verdict.differences, missed(expected, verdict.own)) == ([], [])
    audit_workbook(path, copy)
    disclosed = [
        f"{sheet}!{cells}: {what}" for sheet, cells, what in values(stored(copy), "Disclosed_changes")
    ]
    assert missed(expected, disclosed) == []
    (saved,) = resave([copy], tmp_path / "saved", recalculate=False)
    found = examine_workbook(saved, seal=verdict.seal)
    assert (found.differences, found.own) == ([], verdict.own)


def test_a_save_by_openpyxl_is_a_difference_only_where_it_gives_a_fan_chart_new_axes(audit_copy, tmp_path):
    with edited(path := shutil.copy(audit_copy("orsa"), tmp_path / "saved.xlsx")):
        pass
    differences = examine_workbook(path).differences
    assert any("number of axes" in line for line in differences)
    assert [line for line in differences if not re.search(r"over the plan.* (axis \d|axes)", line)] == []
