import copy
from contextlib import nullcontext

import numpy as np
import pytest

from xlsolv import InputError, evaluate
from xlsolv.core.notes import cite, collect, warn
from xlsolv.formulas import recent
from xlsolv.formulas.calling import explain
from xlsolv.formulas.families.portfolio import PORTFOLIO, formulas, reading
from xlsolv.formulas.registry import formulas as every_formula
from xlsolv.inputs.cells import File, Grid

BASIS = PORTFOLIO.example_basis
POLICIES = [["entry_age", "term", "elapsed", "sum_insured"], [35.0, 20.0, 4.5, 5e5], [45.0, 15.0, 16.0, 2e5]]


def counted(result=lambda subject, basis: np.zeros(1)):
    calls = []

    @recent.remembered(["interest"])
    def work(subject, basis, option=False):
        calls.append(subject)
        return result(subject, basis)

    return work, calls


def test_equal_cells_are_worked_on_once_and_an_edit_in_place_is_seen():
    (work, calls), rows = counted(), copy.deepcopy(POLICIES)
    assert work(Grid(rows, "A"), BASIS) is work(Grid(copy.deepcopy(rows), "A"), BASIS.changed(multiple=3))
    rows[1][0] = 36.0
    work(Grid(rows, "A"), BASIS)
    assert len(calls) == 2


def test_whatever_could_change_a_value_or_a_message_is_part_of_the_key():
    work, calls = counted()
    grids = [Grid([[cell]], "A") for cell in (1.0, True, 1, "1", 1 + 2**-52)]
    for grid in (*grids, Grid([[1.0]], "B"), Grid([[1.0]], "A", top=1)):
        work(grid, BASIS)
    work(grids[0], BASIS, option=True)
    for value, place in ((0.04, "Pair 1"), (0.04, "Pair 2"), (0.05, "Pair 2")):
        work(grids[0], BASIS.override("interest", value, place))
    assert len(calls) == 11


def test_work_sees_only_its_own_labels():
    work, _ = counted(lambda _, basis: set(basis.entries))
    assert work(1.0, BASIS) == {"interest"}


def test_a_file_and_a_cell_without_content_are_read_each_time(tmp_path):
    work, calls = counted()
    for subject in 2 * [File(tmp_path / "policies.csv"), Grid([[lambda: 1]], "A")]:
        work(subject, BASIS)
    assert len(calls) == 4


@pytest.mark.parametrize("fails", [False, True])
def test_notes_are_made_every_time(fails):
    def noisy(subject, basis):
        warn("Mind.")
        cite("A table.")
        if fails:
            raise InputError("No.")

    work, calls = counted(noisy)
    for _ in range(2):
        with collect() as notes, pytest.raises(InputError) if fails else nullcontext():
            work(1.0, BASIS)
        assert (notes.warnings, notes.sources) == (["Mind."], ["A table."])
    assert len(calls) == 1 + fails


def test_the_least_recent_results_go_when_memory_is_full(monkeypatch):
    monkeypatch.setattr(recent, "MOST_BYTES", 20_000)
    work, calls = counted(lambda size, _: {"view": np.zeros(size)[:1]})
    for size in (1000, 1001, 1000, 1002, 5000, 5000, 1000, 1002, 1001):
        work(size, BASIS)
    assert calls == [1000, 1001, 1002, 5000, 5000, 1001]


def test_a_kept_array_cannot_be_changed():
    with pytest.raises(ValueError, match="read-only"):
        counted()[0](1.0, BASIS)[0] = 1


def test_later_formulas_neither_read_nor_value_the_table(monkeypatch):
    with collect():
        summary = dict(evaluate("NORBERG_SUMMARY", POLICIES, "example", "multiple", 3))
        for module, name in ((reading, "read_table"), (formulas, "moments"), (formulas, "third_moment")):
            monkeypatch.delattr(module, name)
        assert evaluate("NORBERG_RESERVE", POLICIES, "example", "multiple", 3) == summary["reserve"]
        assert evaluate("NORBERG_QUANTILE", POLICIES, "example") == summary["quantile"]


def test_every_formula_on_policies_or_pensioners_gives_the_same_whatever_came_before():
    calls = [
        (name, formula.example[0], "example", "mortality_scale", 1.1, *formula.example[1:])
        for name, formula in every_formula().items()
        if formula.subject.name in ("policies", "pensioners") and "paths" not in formula.example
    ]

    def answer(call, afresh):
        if afresh:
            recent.forget()
        with collect() as notes:
            return evaluate(*call), notes, explain(*call)

    assert len(calls) > 15
    assert [answer(call, True) for call in calls] == [answer(call, False) for call in calls]
