import pytest

from tests.inputs.assets.support import bond, held, read, refusal, table


def amounts(*records, **labels):
    holdings = held(table(*records), **labels)
    return [*holdings.value.tolist(), *holdings.nominal.tolist()]


@pytest.mark.parametrize(
    ("cells", "labels", "expected"),
    [
        ({"units": 30, "price": 94}, {}, [2820, 3000]),
        ({"units": 100, "price": 94}, {}, [9400, 10_000]),
        ({"units": 30, "nominal": 1000, "price": 940}, {}, [28_200, 30_000]),
        ({"nominal": 5000, "price": 94}, {}, [4700, 5000]),
        ({"nominal": 5000, "price": "94%"}, {}, [4700, 5000]),
        ({"nominal": 5000, "Price (%)": 94}, {}, [4700, 5000]),
        ({"nominal": 5000, "price": 0.94}, {"price_unit": "unit"}, [4700, 5000]),
        ({"nominal": None, "quantity": 5000, "price": 94}, {"price_unit": "percent"}, [4700, 5000]),
        (
            {"units": 5, "nominal": 1000, "price": 94},
            {"price_unit": "percent", "nominal_per": "unit"},
            [4700, 5000],
        ),
    ],
)
def test_units_and_prices(cells, labels, expected):
    assert amounts(bond("market_value", **cells), **labels) == pytest.approx(expected)


@pytest.mark.parametrize(
    ("cells", "label"),
    [
        ({"nominal": None, "quantity": 5000, "price": 94}, "price_unit"),
        ({"nominal": 5000, "price": 0.94}, "price_unit"),
        ({"units": 5, "nominal": 1000, "price": "94%"}, "nominal_per"),
        ({"units": 2, "market_value": 150}, "nominal_per"),
        ({"price": 94, "maturity": 4.5}, "accrued_interest"),
        ({"market_value": 94, "accrued": 1}, "accrued_interest"),
        ({"market_value": 94, "currency": "USD", "fx_rate": 0.9}, "foreign_amounts"),
        ({"Marktwert": 94, "currency": "USD"}, "foreign_amounts"),
        ({"price": 94, "currency": "USD"}, "exchange_rates"),
        ({"Market value (USD)": 94}, "exchange_rates"),
        ({"Market value (JPY)": 94}, "exchange_rates"),
    ],
)
def test_two_readings_are_asked_about(cells, label):
    assert f'Add the label "{label}"' in refusal(table(bond("market_value", **cells)))


def test_shares_by_units_and_price_beside_stated_values():
    rows = table({"type": "equity", "units": 30, "price": 12.5}, {"type": "equity", "value": 7, "units": 2})
    assert held(rows).value.tolist() == [375, 7]
    assert "how much is held" in refusal(table(bond(), {"type": "equity", "price": 12.5}))


def test_accrued_interest_is_added_to_what_is_clean():
    quarter = 100 * 0.03 * 0.25
    assert amounts(bond("market_value", clean_price=94, maturity=4.75))[0] == pytest.approx(94 + quarter)
    assert amounts(bond("market_value", clean_value=94, maturity=4.25, frequency=2))[0] == 94 + quarter
    assert amounts(bond(accrued=1.5), accrued_interest="excluded")[0] == 99.5
    assert amounts(bond(accrued=1.5), accrued_interest="included")[0] == 98


def test_foreign_amounts():
    home, foreign = bond(currency="EUR", fx_rate=1), bond(currency="USD", fx_rate=1.25)
    assert amounts(home, foreign, foreign_amounts="none") == [98, 98, 100, 100]
    assert amounts(home, foreign, foreign_amounts="nominal", exchange_rates="USD=0.5") == [98, 98, 100, 50]
    assert amounts(foreign, foreign_amounts="all", exchange_rates="divide") == pytest.approx([78.4, 80])
    assert amounts(foreign, foreign_amounts="all", exchange_rates="multiply") == [122.5, 125]
    assert amounts(bond(currency="USD", local_value=196)) == [98, 50]
    rows = table(foreign)
    assert "no rate for USD" in refusal(rows, foreign_amounts="all", exchange_rates="GBP=1,15; CHF=1")
    assert "can't be read" in refusal(rows, foreign_amounts="all", exchange_rates="USD 0.9")


def test_a_price_is_in_the_asset_s_currency_unless_its_header_says_otherwise():
    share = {"type": "equity", "units": 10, "currency": "USD"}
    assert held(table(share | {"price": 3}), exchange_rates="USD=0.5").value.tolist() == [15]
    assert held(table(share | {"Price (EUR)": 3})).value.tolist() == [30]
    assert held(table(share | {"Marktwert (Tsd)": 3})).value.tolist() == [3000]
    assert "Only a bond" in refusal(table(share | {"Price (%)": 3}), exchange_rates="USD=0.5")
    assert '"GBp"' in refusal(table(share | {"price": 3, "currency": "GBp"}), exchange_rates="GBP=1.1")


@pytest.mark.parametrize("title", ["Book values", "Values excluding accrued interest", "As at 2024-12-31"])
def test_a_title_that_says_the_values_are_others(title):
    assert "a title says" in read([[title], *table(bond())])[1]


def test_a_title_that_names_the_amounts_currency():
    assert '"exchange_rates"' in refusal([["Amounts in USD"], *table(bond())])
    holdings = held([["Amounts in USD"], *table(bond())], exchange_rates="USD=0.5")
    assert (holdings.value[0], holdings.nominal[0]) == (49, 50)
    assert [held([[title], *table(bond())]).value[0] for title in ("Montants en €", "USD bond mandate")] == [
        98,
        98,
    ]


def test_units_in_headers_and_titles():
    thousands = {"Valeur de marché (k€)": 98, "Nominal kEUR": 100}
    assert amounts(bond("market_value", "nominal", **thousands)) == [98_000, 100_000]
    assert "a title says" in read([["In thousands"], *table(bond())])[1]
