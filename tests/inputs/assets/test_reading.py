import numpy as np
import pytest

from tests.inputs.assets.support import (
    DETAILS,
    POSITIONS,
    assert_same,
    bond,
    held,
    read,
    refusal,
    table,
    types,
)
from tests.inputs.reading_support import text_file, workbook_file
from tests.support import public_file
from xlsolv.company.holdings import TYPES, UNRATED

PLAIN = [
    ["type", "market_value", "nominal", "coupon", "maturity", "rating", "issuer", "currency"],
    ["government", 2160.5, 2250, 0.025, 8, None, None, "EUR"],
    ["bond", 1300, 1280, 0.035, 4.25, "A", "North Bank", "USD"],
    ["equity", 600, None, None, None, None, None, "EUR"],
    ["property", 550, None, None, None, None, None, "EUR"],
    ["cash", 200, None, None, None, "BBB", "NORTH BANK", "EUR"],
]
FRENCH = """Inventaire au 31/12/2025

Classe d'actif;Valeur de marché (€);Nominal;Taux de coupon (%);Échéance;Notation;Émetteur;Devise;Pays
Obligations d'État;2 160,5;2 250;2,5;31/12/2033;;;EUR;France
Obligation;1 300;1 280;3,5;4,25;A2;North Bank;USD;
Actions;600;;;;;;EUR;
Immobilier;550;;;;;;EUR;
Trésorerie;200;;;;Baa3;North Bank;EUR;
Total;4 810,5;;;;;;;
"""
GERMAN = """Anlageart;Marktwert;Nennwert;Kupon;Fälligkeit;Rating;Emittent;Währung;Land
Staatsanleihen;2.160,50;2.250,00;2,5 %;31.12.2033;NR;;EUR;Deutschland
Unternehmensanleihe;1.300,00;1.280,00;3,5 %;4,25;A-;North Bank;USD;
Aktien;600,00;;;;;;EUR;
Immobilien;550,00;;;;;;EUR;
Bankguthaben;200,00;;;;BBB+;North Bank;EUR;
"""


def test_the_plain_table():
    holdings, warnings = read(PLAIN, valuation_date=None)
    assert types(holdings) == ["government", "bond", "equity", "property", "cash"]
    assert holdings.value.tolist() == [2160.5, 1300, 600, 550, 200]
    np.testing.assert_array_equal(holdings.nominal, [2250, 1280, np.nan, np.nan, np.nan])
    assert holdings.coupon.tolist() == [0.025, 0.035, 0, 0, 0]
    assert holdings.maturity.tolist() == [8, 4.25, 0, 0, 0]
    assert holdings.step.tolist() == [UNRATED, 2, UNRATED, UNRATED, 3]
    assert holdings.issuer.tolist() == ["", "North Bank", "", "", "North Bank"]
    assert holdings.currency.tolist() == ["", "USD", "", "", ""]
    assert holdings.balance_row.tolist() == ["R0140", "R0150", "R0110", "R0080", "R0410"]
    assert (holdings.place(1), warnings) == ("Assets row 3", "")


@pytest.mark.parametrize("text", [FRENCH, GERMAN], ids=["French", "German"])
def test_other_languages_give_the_same_holdings(tmp_path, text):
    holdings, plain = held(text_file(tmp_path, text, "cp1252"), foreign_amounts="none"), held(PLAIN)
    plain.reason[:] = holdings.reason
    assert_same(holdings, plain)


def test_labels_are_needed_only_when_the_rows_need_them():
    assert held([row[:7] for row in PLAIN], currency=None, valuation_date=None).currency.tolist() == [""] * 5
    assert held(table(bond(currency="CHF")), currency=None).currency.tolist() == [""]
    assert 'Add the label "currency"' in refusal(PLAIN, currency=None)
    assert 'Add the label "valuation_date"' in refusal(
        table(bond(maturity="2030-01-01")), valuation_date=None
    )


def test_every_type_can_be_typed():
    assert types(held(table(*(bond(type=name) for name in TYPES)))) == list(TYPES)


@pytest.mark.parametrize(
    ("row", "words"),
    [
        (bond(type="bnod"), ['row 3: "type" is "bnod"', 'Did you mean "bond"']),
        (bond(type=None), ["row 3: nothing says what kind", '"asset_type"']),
        (bond(type="swap"), ["row 3: a derivative", '"derivatives"']),
        (bond(maturity=None), ["row 3: a bond row has no maturity", '"missing_maturity"']),
        (bond(maturity="9999-12-31"), ["row 3", "perpetual"]),
        (bond(maturity=2030), ['row 3: "maturity" is 2030', "date"]),
        (bond(maturity=900), ["row 3: the maturity is 900 years away"]),
        (bond(maturity="soon"), ['row 3: "maturity" is "soon"']),
        (bond(maturity="2025-12-31"), ["row 3: a bond matures on 2025-12-31", '"matured_bonds"']),
        (bond(maturity="03/04/2030"), ["row 3", '"date_order"']),
        (bond(coupon=3.5), ['row 3: "coupon" is 3.5, which could be 3.5% or 350%', '"coupon_unit"']),
        (bond(coupon=0.25), ["row 3", '"coupon_unit"']),
        (bond(coupon="3 and a bit"), ['row 3: "coupon"', "not a number"]),
        (bond(rating=3), ['row 3: "rating" is 3', '"rating_scale"']),
        (bond(rating="good"), ['row 3: "rating" is "good"', "column_map"]),
        (bond(rating="#N/A N/A"), ['row 3: "rating"']),
        (bond(market_value=None), ['row 3: "market_value" is empty']),
        (bond(market_value="lots"), ['row 3: "market_value" is "lots"']),
        (bond(market_value=-5), ["row 3: the value is -5", "short"]),
        (bond(nominal=-5), ['row 3: "nominal" is -5']),
        (bond(currency="$"), ['row 3: "currency" is "$"']),
        (bond(frequency=6), ['row 3: "frequency" is 6']),
        (bond(frequency=0.5), ['row 3: "frequency" is 0.5']),
        (bond(coupon_type="zero"), ['row 3: "coupon" is 0.03', "zero-coupon"]),
        (bond(unit_linked="partly"), ['row 3: "unit_linked"', "yes or no"]),
        (bond(type=None, cic="FR2"), ['row 3: "cic" is "FR2"']),
        (bond(type=None, cic="FR61"), ["row 3: CIC FR61", '"asset_type"']),
        (bond(in_fund="F1"), ["row 3", "no asset has that id"]),
    ],
)
def test_bad_input_is_told_with_its_row_and_a_remedy(row, words):
    message = refusal(table(bond(), row, bond()))
    assert [word for word in words if word not in message] == []
    assert "row 2" not in message


def test_all_questions_come_at_once_and_faults_are_counted():
    message = refusal(table(bond(coupon=3, rating=2), *[bond(type="x")] * 25))
    assert ['"coupon_unit"' in message, '"rating_scale"' in message] == [True, True]
    assert message.endswith("And 5 more.")


def test_a_firm_called_total_is_not_left_out():
    rows = [["name", "type", "value"], ["Shell", "equity", 70], ["Total", "equity", 50], ["BP", "equity", 9]]
    assert "row 3 reads as a total, but may be an asset" in refusal(rows)
    assert "row 3 reads as a total" in refusal([row[::2] for row in rows], asset_type="equity")
    twins = [["id", "name", "value"], ["FR0000000001", "Growth", 50], ["FR0000000002", "Total return", 50]]
    assert "row 3 reads as a total" in refusal(twins, asset_type="equity")
    rows[2][0] = "Total SE"
    assert len(held([*rows, ["Total", "equity", 129]])) == 3


def test_an_asset_that_happens_to_equal_the_rows_above_is_not_left_out():
    rows = [["name", "type", "value", "issuer"], ["Airbus", "equity", 5, "Airbus"]]
    for name, issuer in (("Total Return Fund", None), ("Total return", "A manager")):
        assert "row 3 reads as a total" in refusal([*rows, [name, "fund", 5, issuer]])
    assert len(held([*rows, ["Total equity", "equity", 5, None]])) == 1


def test_a_government_that_may_be_no_member_state_gets_a_warning():
    for cells in ({"rating": "CCC"}, {"id": "US912810TM09"}):
        assert "bears no charge, but" in read(table(bond(type="government", **cells)))[1]
    assert read(table(bond("rating", type="government", id="FR0000571085")))[1] == ""


def test_a_coupon_that_is_plainly_in_per_cent_may_be_high():
    holdings, warnings = read(table(bond("coupon", **{"coupon (%)": 35.5})))
    assert holdings.coupon.tolist() == [0.355] and "over 30%" in warnings
    assert "Correct it" in refusal(table(bond("coupon", **{"coupon (%)": 355})))


def test_no_far_fetched_type_is_offered():
    assert "Did you mean" not in refusal(table(bond(type="Beteiligung")))
    assert 'Did you mean "equity"' in refusal(table(bond(type="equty")))


def test_a_column_that_may_matter_is_not_ignored_in_silence():
    rows = table(bond("rating", **{"Composite rating": "AA", "Trade ccy": "USD"}))
    assert read(rows)[1].count("is not read") == 2
    holdings, warnings = read(rows, column_map="rating=Composite rating; currency=none")
    assert (holdings.step.tolist(), warnings) == ([1], "")
    assert "could be" in refusal(table(bond("type", **{"Class": "bond", "Category": "equity"})))


def test_issuers_are_joined_by_group_and_by_code():
    lei = "529900D6BF99LW9R2E68"
    rows = table(
        bond(issuer="Motor Finance", issuer_code=f"LEI/{lei}"),
        bond(issuer="MOTOR FIN. BV", issuer_code=lei, group="Motor Group"),
        bond(issuer="motor group", issuer_code="None"),
        bond(issuer="Rail", issuer_code="9"),
        bond(issuer="Gas", issuer_code="9"),
        bond(issuer="Various"),
    )
    assert held(rows).issuer.tolist() == [*["Motor Group"] * 3, "Rail", "Gas", ""]


def joined():
    details = {row[0]: row[1:] for row in DETAILS[1:]}
    return [[*row, *details[row[0]]] for row in POSITIONS[1:]]


def test_s0602_is_classified_by_cic():
    holdings, warnings = read(joined())
    assert types(holdings) == ["government", "equity", "other-equity", "other-equity", "property"]
    assert holdings.value.tolist() == [980, 300, 50, 200, 700]
    assert holdings.balance_row.tolist() == ["R0140", "R0110", "R0220", "R0180", "R0060"]
    assert holdings.issuer.tolist() == ["France", "Motor Group", "Fund Co", "Fund Co", "Head office"]
    assert (holdings.maturity[0], holdings.step[0], holdings.nominal[0]) == (8, 1, 1000)
    assert holdings.reason[1] == "CIC DE31, equity listed in the EEA or OECD"
    assert "row 6: a fund that isn't looked through" in warnings


def test_s0602_in_each_of_its_shapes(tmp_path):
    words, codes, *rows = joined()
    expected = held(joined())
    shapes = [
        held([codes, words, *rows]),
        held([[f"{code} - {word}" for code, word in zip(codes, words, strict=True)], *rows]),
        held([*POSITIONS, [], *DETAILS]),
        held(POSITIONS, asset_details=DETAILS),
        held(workbook_file(tmp_path, Cover=[["Annual return"]], Assets=DETAILS, Positions=POSITIONS)),
    ]
    for holdings in shapes:
        assert_same(holdings, expected)


def test_s0602_whose_tables_do_not_fit():
    assert '"asset_details"' in refusal(POSITIONS)
    assert '"asset_details"' in refusal(DETAILS)
    assert 'row 4: "C0040" is "ISIN/FR0000000001"' in refusal(POSITIONS, asset_details=DETAILS[:-1])
    twice = [*DETAILS, [*DETAILS[-1][:6], "FR21", *DETAILS[-1][7:]]]
    assert "row 8" in refusal(POSITIONS, asset_details=twice)
    assert len(held(POSITIONS, asset_details=[*DETAILS, DETAILS[-1]])) == 5
    assert "no position holds" in read(POSITIONS[:-1], asset_details=DETAILS)[1]


def test_a_type_cell_overrules_the_cic():
    rows = [
        [*row, cell]
        for row, cell in zip(
            joined(), ["type", None, None, "long-term-equity", None, None, None], strict=True
        )
    ]
    holdings = held(rows)
    assert types(holdings)[:2] == ["government", "long-term-equity"]
    assert holdings.reason[1].startswith("as typed, over CIC DE31")
    rows[0][-1] = "Asset class"
    assert types(held(rows))[1] == "equity"


def test_real_files_after_their_questions():
    bonds = public_file("assets/simbel_bonds.csv")
    assert refusal(bonds).count("Add the label") == 2
    holdings = held(bonds, rating_scale="cqs", sovereigns="own-currency")
    assert (types(holdings), holdings.step.tolist()) == (["bond", "government", "bond", "bond"], [3, 1, 3, 3])
    assert (holdings.value[0], holdings.nominal[0]) == pytest.approx((182814.3781, 147469.1842))
    assert held(public_file("assets/simbel_cash.csv"), asset_type="cash").value.tolist() == [3556324.063]
    by_index = held(
        public_file("assets/simbel_equities.csv"), column_map="type=num_index(1=equity, 2=other-equity)"
    )
    assert types(by_index) == ["equity", "other-equity", "other-equity"]

    osem = held(
        public_file("assets/osem_bonds.csv"), valuation_date="2023-04-29", accrued_interest="included"
    )
    assert (len(osem), osem.frequency[:3].tolist()) == (33, [1, 2, 12])
    assert (osem.value[:2].tolist(), osem.nominal[:2].tolist()) == ([9400, 11040], [10_000, 12_000])

    tpt = held(
        public_file("assets/tpt_sample.xlsx"), coupon_unit="decimal", currency=None, valuation_date=None
    )
    assert (types(tpt), tpt.value.tolist()) == (["supranational", "equity", "cash"], [5e6, 3e6, 2e6])
    assert (tpt.coupon[0], tpt.maturity[0]) == pytest.approx((0.015, 4 + 145 / 365))
