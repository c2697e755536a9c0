import pytest

from xlsolv import InputError, evaluate
from xlsolv.formulas.calling import spill
from xlsolv.formulas.families.help.formulas import STAND_IN_LAW
from xlsolv.formulas.registry import formulas


@pytest.mark.parametrize("formula", formulas().values(), ids=lambda formula: formula.name)
def test_the_result_is_a_basis_as_it_stands(formula):
    basis = spill("SOLV_LABELS", formula.name)
    subject, *pairs = formula.example
    for name in ("paths", "decision_paths"):
        pairs += [name, 500] * (name in formula.uses and name not in pairs[::2])
    example = dict(formula.family.example)
    if isinstance(example.get("mortality_table"), list | tuple):
        del example["mortality_table"]
        example |= STAND_IN_LAW
    for label in formula.labels:  # no other table fits in a cell either, so each is named beside the basis
        if label.kind == "table" and isinstance(example.get(label.name), list | tuple):
            pairs += [label.name, example[label.name]] * (label.name not in pairs[::2])
    assert spill(formula.name, subject, basis, *pairs) == spill(formula.name, subject, example, *pairs)


@pytest.mark.parametrize("formula", formulas().values(), ids=lambda formula: formula.name)
def test_every_label_is_listed_with_its_unit_and_meaning(formula):
    header, *rows = spill("SOLV_LABELS", formula.name)
    assert header == ["label", "value", "unit", "meaning"] and len(rows) == len(formula.uses)
    for label in formula.labels:
        [row] = [row for row in rows if row[0] == label.name or f"added: {label.name}." in row[3]]
        assert row[2] == label.unit and label.meaning in row[3]


def test_it_shows_example_values_defaults_and_options():
    rows = {row[0]: row[1:] for row in evaluate("SOLV_LABELS", " solv_scr ")}
    assert (rows["equity_vol"][0], rows["annual_confidence"][0]) == (0.18, 0.995)
    assert rows["measure"] == ["VaR", "choice", "Risk measure (VaR or TVaR)"]
    assert "confidence" not in rows


@pytest.mark.parametrize(
    ("name", "message"),
    [("SOLV_SRC", 'Did you mean "SOLV_SCR"'), (None, "empty"), (["SOLV_PD", "SOLV_SCR"], "is a range")],
)
def test_it_needs_one_formulas_name(name, message):
    with pytest.raises(InputError, match=message):
        evaluate("SOLV_LABELS", name)
