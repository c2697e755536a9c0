import pytest

from tests.inputs.assets.support import bond, held, read, refusal, table, types
from xlsolv.company.holdings import UNRATED


@pytest.mark.parametrize(
    ("cic", "cells", "kind", "row"),
    [
        ("FR11", {"country": "FR"}, "government", "R0140"),
        ("SE11", {"country": "Sweden", "currency": "SEK"}, "government", "R0140"),
        ("LU11", {"country": "PL"}, "bond", "R0140"),
        ("LU11", {"country": "BG"}, "bond", "R0140"),
        ("US11", {"country": "IT", "currency": "USD"}, "bond", "R0140"),
        ("US11", {"country": "US", "currency": "USD"}, "other-government", "R0140"),
        ("CH11", {"country": "CH", "currency": "CHF"}, "other-government", "R0140"),
        ("LU11", {"country": "MX"}, "bond", "R0140"),
        ("LU11", {"country": "EU"}, "supranational", "R0140"),
        ("LU12", {"country": "XA", "currency": "USD"}, "supranational", "R0140"),
        ("DE13", {"country": "DE"}, "regional-government", "R0140"),
        ("DE13", {"country": "DE", "rgla": 1}, "government", "R0140"),
        ("CA13", {"country": "CA", "currency": "CAD"}, "bond", "R0140"),
        ("FR18", {"country": "FR"}, "bond", "R0140"),
        ("FR21", {}, "bond", "R0150"),
        ("FR21", {"country": "FR", "state_guarantee": "Y"}, "government", "R0150"),
        ("FR21", {"state_guarantee": "Y"}, "bond", "R0150"),
        ("FR21", {"covered": "C"}, "covered-bond", "R0150"),
        ("FR26", {"covered": "NC"}, "bond", "R0150"),
        ("DE27", {}, "covered-bond", "R0150"),
        ("FR21", {"infrastructure": "project"}, "infrastructure-bond", "R0150"),
        ("XT81", {"infrastructure": "corporate"}, "infrastructure-corporate-bond", "R0260"),
        ("FR21", {"infrastructure_investment": "9 - Infrastructure non-qualifying: Other"}, "bond", "R0150"),
        ("US31", {}, "equity", "R0110"),
        ("CN31", {}, "other-equity", "R0110"),
        ("XV31", {}, "other-equity", "R0110"),
        ("XL31", {}, "other-equity", "R0120"),
        ("XL31", {"infrastructure": "project"}, "infrastructure-equity", "R0120"),
        ("FR31", {"long_term": "1 - Yes"}, "long-term-equity", "R0110"),
        ("XL31", {"long_term": 1}, "strategic-other-equity", "R0120"),
        ("FR31", {"long_term": 2}, "equity", "R0110"),
        ("FR31", {"strategic": "oui"}, "strategic-equity", "R0090"),
        ("FR31", {"participation_code": 2}, "equity", "R0090"),
        ("LU42", {}, "other-equity", "R0180"),
        ("XT72", {}, "cash", "R0410"),
        ("XT74", {}, "deposit", "R0200"),
        ("XT84", {}, "loan", "R0260"),
        ("XT86", {}, "receivable", "R0240"),
        ("XT92", {}, "property", "R0080"),
        ("XT09", {}, "other-equity", "R0210"),
    ],
)
def test_a_cic_with_the_row_s_other_cells(cic, cells, kind, row):
    holdings = held(table(bond("type", cic=cic, **cells)))
    assert (types(holdings), holdings.balance_row.tolist()) == ([kind], [row])
    assert holdings.reason[0].startswith(f"CIC {cic}, ")


def test_no_government_is_free_of_charge_by_default():
    rows = table(bond(type="souv"), bond(type="Government bonds", currency="USD"))
    assert 'Add the label "sovereigns"' in refusal(rows)
    assert types(held(rows, sovereigns="own-currency")) == ["government", "other-government"]
    assert types(held(rows, sovereigns="foreign-currency")) == ["bond", "bond"]


def test_government_is_not_taken_for_a_state_that_the_row_contradicts():
    rows = [bond(type="government", currency="USD"), bond(type="government", country="BR")]
    holdings, warnings = read(table(*rows, bond(type="supranational", currency="USD")))
    assert types(holdings) == ["other-government", "bond", "supranational"]
    assert "row 2 and 1 more" in warnings


def test_qualifying_infrastructure_of_no_stated_kind_is_asked_about():
    rows = table(bond(infrastructure_investment=19), bond(type="equity", infrastructure="yes"))
    assert "row 2 and 1 more: qualifying infrastructure" in refusal(rows)
    assert types(held(rows, infrastructure="project")) == ["infrastructure-bond", "infrastructure-equity"]


def test_a_derivative_is_let_in_only_at_the_user_s_word():
    holdings = held(table(bond("type", cic="XTE2", market_value=-4, issuer="Bank")), derivatives="at-value")
    assert (types(holdings), holdings.value[0], holdings.balance_row[0]) == (["cash"], -4, "R0190")


def test_one_label_types_the_rows_that_have_none():
    assert types(held(table(bond(), bond(type=None)), asset_type="Immobilier")) == ["bond", "property"]
    assert "no known class" in refusal(table(bond(type=None)), asset_type="stuff")


STEPS = {
    0: "AAA Aaa AAAu CQS0",
    1: "AA+ AA- Aa3 AA(high) A-1+ P-1",
    2: "A A- A1 A2 A3 A-1 (P)A1 A+*-",
    3: "BBB- Baa1 BBB(sf) A-2 F3",
    4: "BB+ Ba3",
    5: "B- B1",
    6: "CCC+ Caa2 CC Ca C D",
    UNRATED: "NR WR unrated n/a",
}


def test_the_agencies_ratings():
    ratings = {rating: step for step, listed in STEPS.items() for rating in listed.split()}
    steps = held(table(*(bond(rating=rating) for rating in ratings))).step
    assert dict(zip(ratings, steps.tolist(), strict=True)) == ratings


@pytest.mark.parametrize(
    ("labels", "ratings", "steps"),
    [
        ({"rating_scale": "cqs"}, [0, 3, 9], [0, 3, UNRATED]),
        ({"rating_scale": "1-7"}, [1, 3, "CQS 3"], [0, 2, 3]),
        ({"rating_scale": "notches"}, [1, 2, 4, 5, 10, 11, 16, 17, 22], [0, 1, 1, 2, 3, 4, 5, 6, 6]),
        ({"column_map": "rating=rating(1=AA, 2=BB, 0=none)"}, [1, 2, 0], [1, 4, UNRATED]),
    ],
)
def test_ratings_that_are_numbers(labels, ratings, steps):
    assert held(table(*(bond(rating=rating) for rating in ratings)), **labels).step.tolist() == steps


def test_a_number_off_its_scale_is_refused():
    assert '"rating" is 8' in refusal(table(bond(rating=8)), rating_scale="cqs")


def test_steps_need_no_question_and_several_agencies_give_the_second_best():
    assert held(
        table(
            *(
                bond("rating", CQS=step)
                for step in ("0 - Credit quality step 0", "2a", "9 – No rating available")
            )
        )
    ).step.tolist() == [0, 2, UNRATED]
    titles = ("Rating (S&P)", "Moody's", "Fitch rating")
    rows = [("AAA", "A1", "BB"), ("AA", "Baa1", None), (None, None, "A"), (None, "NR", None)]
    holdings = held(table(*(bond("rating", **dict(zip(titles, row, strict=True))) for row in rows)))
    assert holdings.step.tolist() == [2, 3, 2, UNRATED]
