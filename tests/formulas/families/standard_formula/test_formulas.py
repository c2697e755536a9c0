"""Each cap, floor and class of asset, worked by hand."""

from math import sqrt

import numpy as np
import pytest

from xlsolv import evaluate
from xlsolv.formulas.calling import explain
from xlsolv.models.standard_formula import law

pytestmark = pytest.mark.filterwarnings("ignore::xlsolv.core.notes.ModelWarning")


def column(rows, name="amount"):
    return {row[0]: row[rows[0].index(name)] for row in rows[1:]}


def charges(**amounts):
    return [["item", "amount"], *map(list, amounts.items())]


def scr(rules=2016, part="amount", **amounts):
    return column(evaluate("SF_SCR", charges(**amounts), {"rules": rules}), part)


@pytest.mark.parametrize(
    ("rules", "direction", "with_equity", "with_spread"),
    [(2016, "up", 0, 0), (2016, "down", 0.5, 0.5), (2027, "up", 0, 0), (2027, "down", 0.5, 0.25)],
)
def test_the_direction_of_interest_sets_the_correlations(rules, direction, with_equity, with_spread):
    expected = sqrt(9 + 16 + 25 + 2 * (with_equity * 12 + with_spread * 15 + 0.75 * 20))
    assert scr(rules, **{f"interest_{direction}": 3}, equity=4, spread=5)["market"] == pytest.approx(expected)


def test_the_scenario_that_counts():
    assert scr(interest_up=3, interest_down=3, equity=4)["market"] == pytest.approx(sqrt(37))
    assert scr(interest_up=3, interest_down=9, interest=3, equity=4)["market"] == pytest.approx(5)
    assert scr(lapse_up=1, lapse_down=2, lapse_mass=7)["life"] == 7
    assert scr(lapse_up=1, lapse_mass=7, lapse=1)["life"] == 1


def test_the_totals_by_hand():
    totals = scr(
        market=4, life=3, intangibles=1, operational=2, adjustment_provisions=-1.5, adjustment_tax=-0.5
    )
    assert (totals["basic_scr"], totals["scr"]) == pytest.approx((sqrt(31) + 1, sqrt(31) + 1))
    assert scr(basic_scr=10, operational=1, market=None) == {
        "market": 0,
        "basic_scr": 10,
        "operational": 1,
        "scr": 11,
    }


@pytest.mark.parametrize("seed", range(5))
def test_contributions_are_the_slopes_of_the_scr_and_add_up(seed):
    market = ["interest_up", "interest_down", *law.MARKET[1:]]
    life = ["lapse_up", "lapse_mass", *(item for item in law.LIFE if item != "lapse")]
    items = [*market, *life, "default", "health", "non_life", "operational"]
    amounts = dict(zip(items, np.random.default_rng(seed).uniform(5, 50, len(items)).tolist(), strict=True))
    amounts["adjustment_tax"] = -9
    shares = scr(2027, "contribution", **amounts)
    for item, amount in amounts.items():
        up, down = (scr(2027, **amounts | {item: amount * (1 + step)})["scr"] for step in (1e-6, -1e-6))
        assert shares[item] == pytest.approx((up - down) / 2e-6, abs=1e-6)
    for total, parts in (("scr", amounts), ("market", market), ("life", life)):
        assert sum(shares[item] for item in parts) == pytest.approx(shares[total])
    totals = scr(2027, **amounts)
    assert scr(2027, **totals) == totals


@pytest.mark.parametrize(
    ("amounts", "words"),
    [
        ({"market": 9, "equity": 4}, 'row 2: "market" is 9, but its parts make 4'),
        ({"lapse_up": 2, "lapse": 5}, 'row 3: "lapse" is 5, but its parts make 2'),
        ({"interest": 5}, "no direction"),
        ({"life": 9, "adjustment_tax": 2}, "Enter -2"),
        ({"life": 1, "adjustment_tax": -2}, "adjustments exceed"),
        ({"equity": -1}, "never negative"),
        ({"equty": 1}, 'Did you mean "equity"'),
        ({"default": 1, "Counterparty default risk": 1}, "given twice"),
    ],
)
def test_charges_that_make_no_sense(amounts, words):
    assert words in explain("SF_SCR", charges(**amounts), {"rules": 2016})


@pytest.mark.parametrize(
    ("subject", "floor", "expected"), [(100, 0, 35.5), (200, 0, 50), (60, 0, 27), (60, 40, 40)]
)
def test_the_mcr_in_its_corridor_and_above_its_floor(subject, floor, expected):
    basis = {"guaranteed": 1000, "future_discretionary": 100, "unit_linked": 200, "other_life": -50}
    basis |= {"capital_at_risk": 1000, "linear_non_life": 1.6, "mcr_floor": floor, "rules": 2016}
    result = column(evaluate("SF_MCR", subject, basis))
    assert (result["linear_life"], result["mcr"]) == pytest.approx((37 - 5.2 + 1.4 + 0.7, expected))


@pytest.mark.parametrize(
    ("tiers", "for_scr", "for_mcr"),
    [
        ((80, 10, 5, 5), 100, 95),
        ((80, 30, 0, 0), 110, 108),
        ((80, 0, 70, 10), 130, 88),
        ((80, 0, 10, 30), 105, 88),
        ((80, 0, 42, 30), 130, 88),
        ((-10, 20, 0, 0), 10, -2),
    ],
)
def test_the_limits_on_each_tier(tiers, for_scr, for_mcr):
    basis = dict(zip(("tier1", "tier1_restricted", "tier2", "tier3"), tiers, strict=True))
    result = column(evaluate("SF_ELIGIBLE", 100, basis | {"mcr": 40, "rules": 2016}))
    assert (result["for_scr"], result["for_mcr"]) == pytest.approx((for_scr, for_mcr))


def test_the_risk_margin_by_hand():
    def margin(scrs, rules):
        return evaluate(
            "SF_RISK_MARGIN", scrs, {"rules": rules, "va": 0.01}, "curve", [["maturity", "rate"], [30, 0.02]]
        )

    assert margin(["SCR", 100, 50], 2016) == pytest.approx(0.06 * (100 / 1.02 + 50 / 1.02**2))
    assert margin([[100, 50]], 2027) == pytest.approx(0.0475 * (100 / 1.02 + 48 / 1.02**2))
    assert margin([0] * 25 + [10] + [0] * 20, 2027) == pytest.approx(0.0475 * 5 / 1.02**26)
    assert "row 2: the SCR is empty" in explain("SF_RISK_MARGIN", [5, None, 3], "example")
    assert "one column" in explain("SF_RISK_MARGIN", [[0, 5], [1, 3]], "example")


@pytest.mark.parametrize(
    ("kind", "rating", "duration", "per_cent"),
    [
        ("government", "B", 12, 0),
        ("bond", "AAA", 0.2, 0.9),
        ("bond", "AA", 12, 8.5 + 1),
        ("bond", "A2", 5, 7),
        ("bond", 3, 7, 12.5 + 3),
        ("bond", "BB", 22, 46.6 + 1),
        ("bond", "CCC", 150, 100),
        ("bond", "NR", 17, 29.5 + 2.4),
        ("loan", "B", 6, 37.5 + 4.2),
        ("deposit", "A", 0.5, 1.4),
        ("covered-bond", "AAA", 8, 3.5 + 1.5),
        ("covered-bond", "AA", 4, 3.6),
        ("covered-bond", "A", 4, 5.6),
        ("other-government", "AA", 30, 0),
        ("other-government", "A", 12, 8.4 + 1),
        ("other-government", "CCC", 21, 46.5 + 0.5),
        ("other-government", "NR", 2, 6),
        ("regional-government", "AAA", 3, 3.3),
        ("infrastructure-bond", "A", 11, 7.5 + 0.36),
        ("infrastructure-bond", "NR", 6, 8.35 + 1),
        ("infrastructure-bond", "BB", 2, 9),
        ("infrastructure-corporate-bond", "BBB", 16, 18.75 + 0.75),
    ],
)
def test_spread_factors(kind, rating, duration, per_cent):
    basis = {"rules": 2016, "type": kind, "rating": rating}
    assert evaluate("SF_SPREAD", duration, basis) == pytest.approx(per_cent / 100)


def test_each_band_of_spread_factors_starts_about_where_the_last_ends():
    """A mistyped figure would show as a jump. The law's own are at most a tenth of a point."""
    for bands in law.SPREAD_FACTORS.values():
        ends = bands[:, :-1, 0] + 5 * bands[:, :-1, 1]
        assert np.abs(bands[:, 1:, 0] - ends).max() < 0.00101


def test_a_parameter_can_be_overridden_and_says_so():
    table = [["parameter", "value", "rules"], ["regional_step", 3, None], ["cost of capital", "5%", 2027]]
    call = ("SF_SPREAD", 2, {"rules": 2016, "type": "regional-government"}, "law", table)
    assert evaluate(*call) == pytest.approx(0.028)
    assert '"regional_step" to 3, in place of 2' in explain(*call)
    for rules, expected in ((2016, (0.06, "yes")), (2027, (0.05, "overridden"))):
        row = evaluate("SF_PARAMETERS", "cost_of_capital", {"rules": rules}, "law", table)[1]
        assert (row[1], row[4]) == expected


@pytest.mark.parametrize("rules", [2016, 2027])
def test_the_list_of_parameters_reads_back_as_the_law(rules):
    listed = evaluate("SF_PARAMETERS", "all", {"rules": rules})
    assert len(listed) == 1 + len(law.PARAMETERS)
    assert explain("SF_SPREAD", 3, {"rules": rules}, "law", listed) == "No error."


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([["propery", 0.2]], 'Did you mean "property"'),
        ([["property", 25]], "would be 2,500%"),
        ([["regional_step", 2.5]], "whole number"),
        ([["mcr_least", 0.6]], 'above "mcr_most"'),
        ([["property", 0.2], ["Property", 0.3]], "row 3"),
    ],
)
def test_overrides_are_checked(rows, words):
    assert words in explain("SF_SPREAD", 3, {"rules": 2016}, "law", [["parameter", "value"], *rows])


def test_the_rules_are_never_assumed():
    assert '"rules" is missing' in explain("SF_SPREAD", 3, None)
