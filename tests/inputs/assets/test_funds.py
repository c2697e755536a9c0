import pytest

from tests.inputs.assets.support import (
    DETAILS,
    POSITIONS,
    TPT,
    bond,
    held,
    read,
    refusal,
    table,
    tpt_row,
    types,
)


def test_a_tpt_alone_is_converted_from_its_portfolio_s_currency():
    assert '"exchange_rates"' in refusal(TPT)
    holdings = held(TPT, exchange_rates="USD=0.8")
    assert (types(holdings), holdings.value.tolist()) == (["bond", "equity", "cash"], [480, 360, -40])
    assert holdings.nominal[0] == pytest.approx(500 * 600 / 480 * 0.8)
    assert (holdings.coupon[0], holdings.frequency[0], holdings.maturity[0]) == (0.045, 2, 5)
    assert holdings.currency.tolist() == ["GBP", "USD", "USD"]
    assert held(TPT, currency=None, valuation_date=None).currency.tolist() == ["GBP", "", ""]


def test_each_holding_of_a_fund_takes_its_share():
    holdings, warnings = read(POSITIONS, asset_details=DETAILS, look_through=TPT)
    assert holdings.value == pytest.approx([980, 300, 30, 22.5, -2.5, 120, 90, -10, 700])
    assert holdings.nominal[5] == pytest.approx(625 * 0.2)
    assert holdings.unit_linked.tolist() == [False] * 2 + [True] * 3 + [False] * 4
    assert set(holdings.balance_row[5:8]) == {"R0180"}
    assert holdings.issuer[1] == holdings.issuer[5] == "Motor Group"
    assert holdings.reason[5] == "CIC US21, corporate bond, held through Mixed fund"
    assert (holdings.place(5), warnings) == ("look_through row 2", "")


def test_a_fund_under_another_id():
    rows = table({"type": "fund", "market_value": 10, "name": "Our fund"})
    assert 'the label "fund"' in refusal(rows, look_through=TPT)
    assert held(rows, look_through=TPT, fund="our fund").value == pytest.approx([6, 4.5, -0.5])


def test_funds_within_funds_by_weight():
    rows = table(
        {"type": "fund", "market_value": 200, "id": "A"},
        {"type": "fund", "weight": "25%", "id": "B", "in_fund": "A"},
        {"type": "cash", "weight": "75%", "in_fund": "A"},
        {"type": "equity", "market_value": 3, "in_fund": "B"},
        {"type": "property", "market_value": 1, "in_fund": "B"},
    )
    holdings = held(rows)
    assert (types(holdings), holdings.value.tolist()) == (["equity", "property", "cash"], [37.5, 12.5, 150])


def test_a_fund_that_holds_itself_or_nothing():
    ring = [
        bond(type="fund", id=name, in_fund=owner) for name, owner in (("A", None), ("B", "A"), ("A", "B"))
    ]
    assert "holds itself" in refusal(table(*ring))
    assert "is worth 0" in refusal(table(ring[0], bond(type="cash", market_value=0, in_fund="A")))


def test_what_a_tpt_says_of_itself_is_checked():
    warnings = read(TPT[:2], currency="USD", valuation_date="2026-03-31")[1]
    assert "make 60.0% of its net assets" in warnings
    assert "is as at 2025-12-31" in warnings


def test_the_tpt_s_own_codes():
    terms = {"n33": 2, "n39": "2030-12-31"}
    rows = table(
        tpt_row("US21", "A", 250, n32="Variable", n132=1, **terms),
        tpt_row("US21", "B", 250, n32="Floating", n132=0, **terms),
        tpt_row("XV31", "C", 250, n13=2),
        tpt_row("XL31", "D", 250, n132=4),
    )
    holdings = held(rows, currency="USD")
    assert types(holdings) == ["infrastructure-bond", "bond", "equity", "infrastructure-corporate-equity"]
    assert holdings.floating.tolist() == [False, True, False, False]
