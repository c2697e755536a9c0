"""The ALLOC_ formulas and FIT_INFLATION, as a user meets them."""

import numpy as np
import pytest

from tests.support import REFERENCE, public_file
from xlsolv import InputError, evaluate
from xlsolv.formulas.calling import explain
from xlsolv.formulas.families.allocation import example

SMALL = [["age", "pension", "count"], [88, 600, 12], [92, 500, 9], [97, 400, 4]]
AT = {"risky_share": 0.4, "paths": 3000}
INDEXED = {"inflation_mean": 0.0279, "inflation_speed": 0.2631, "inflation_vol": 0.0056}
CASH, DRIFT = (REFERENCE["bases"]["allocation"][name] for name in ("cash_rate", "risky_drift"))
VASICEK = {"short_rate": CASH, "rate_mean": CASH, "rate_speed": 0.2, "rate_vol": 0}
REGIMES = {"drift_1": DRIFT, "drift_2": DRIFT, "vol_1": 0.25, "vol_2": 0.25, "p12": 0.1, "p21": 0.3}


def arguments(name, subject, labels):
    return name, subject, "example", *(item for pair in labels.items() for item in pair)


def value(name, subject=SMALL, **labels):
    return evaluate(*arguments(name, subject, labels))


def with_columns(**columns):
    return [[*SMALL[0], *columns], *([*row, *columns.values()] for row in SMALL[1:])]


def test_the_example_is_the_reference_scheme():
    assert REFERENCE["tables"]["pensioners"] == example.EXAMPLE_PENSIONERS
    assert REFERENCE["tables"]["mortality"] == example.EXAMPLE_MORTALITY


@pytest.mark.parametrize(
    ("subject", "labels"),
    [
        (
            SMALL,
            {"inflation_mean": 0, "inflation_speed": 0.3, "inflation_vol": 0, "corr_asset_inflation": 0.5},
        ),
        (SMALL, VASICEK | {"corr_asset_rate": 0.5}),
        (SMALL, {"jump_rate": 0, "jump_mean": -0.2, "jump_vol": 0.1}),
        (SMALL, {"jump_rate": 2, "jump_mean": 0, "jump_vol": 0}),
        (SMALL, {"curve": [["maturity", "rate"], [1, 0.025], [99, 0.025]]}),
        (with_columns(reversion=0, spouse_age=80), {}),
        (with_columns(retirement_age=65, contribution=0), {}),
    ],
)
def test_an_extension_that_is_switched_off_is_the_base_model(subject, labels):
    for name in ("ALLOC_STATUTORY", "ALLOC_RESERVE", "ALLOC_OPTIMUM", "ALLOC_VAR", "ALLOC_RUIN"):
        assert value(name, subject, **AT, **labels) == pytest.approx(value(name, **AT), rel=1e-9)


def test_two_equal_regimes_are_the_base_model():
    for name in ("ALLOC_RESERVE", "ALLOC_OPTIMUM"):
        assert value(name, **AT, **REGIMES) == pytest.approx(value(name, **AT), rel=1e-9)
    at = AT | {"paths": 20_000, "steps_per_year": 2}
    assert value("ALLOC_RUIN", **at, **REGIMES) == pytest.approx(value("ALLOC_RUIN", **at), abs=0.02)
    assert value("ALLOC_VAR", **at, **REGIMES) == pytest.approx(value("ALLOC_VAR", **at), rel=0.04)


@pytest.mark.parametrize("share", [0, 1])
def test_with_one_asset_rebalancing_changes_nothing(share):
    at = AT | INDEXED | {"risky_share": share, "frequency": 4}
    for name in ("ALLOC_RESERVE", "ALLOC_VAR", "ALLOC_RUIN"):
        assert value(name, **at, strategy="rebalanced") == pytest.approx(value(name, **at), rel=1e-10)


def test_flows_reserves_and_equity_tie_together():
    flows = np.ravel(value("ALLOC_FLOWS", **INDEXED))
    statutory = value("ALLOC_STATUTORY", **INDEXED)
    assert flows @ 1.025 ** -np.arange(1.0, flows.size + 1) == pytest.approx(statutory, rel=1e-13)
    assert [row[1] for row in value("ALLOC_FLOW_BAND", **INDEXED)[1:]] == flows.tolist()
    equity = 1.04 * statutory - value("ALLOC_RESERVE", **AT, **INDEXED)
    assert value("ALLOC_EQUITY", **AT, **INDEXED) == pytest.approx(equity)
    figure, mean, error = value("ALLOC_SURPLUS", **AT, **INDEXED)[1]
    assert (figure, mean) == ("mean", pytest.approx(equity, abs=4 * error))


@pytest.mark.parametrize("frequency", [1, 12])
def test_pensions_in_advance_are_the_life_annuity(frequency):
    life = [["makeham_a", 0.001], ["makeham_b", 4e-5], ["makeham_c", 1.1], ["frequency", frequency]]
    annuity = evaluate("LIFE_ANNUITY", 70.5, life, "interest", 0.025)
    one = [["age", "pension"], [70.5, 1]]
    labels = dict(life)
    assert value("ALLOC_STATUTORY", one, **labels, payment_timing="advance") == pytest.approx(annuity)
    assert value("ALLOC_STATUTORY", one, **labels) == pytest.approx(annuity - 1 / frequency)
    total = np.sum(value("ALLOC_FLOWS", one, **labels, payment_timing="advance"))
    assert total == pytest.approx(evaluate("LIFE_ANNUITY", 70.5, life, "interest", 0))


def test_a_timing_that_every_row_gives_serves_where_the_basis_has_none():
    expected = value("ALLOC_STATUTORY", SMALL, payment_timing="advance", frequency=4)
    assert value("ALLOC_STATUTORY", with_columns(echu=False, freq_rente=4)) == expected


def test_a_range_of_shares_gives_what_each_gives_alone():
    shares = [0.9, 0, 0.3, 0.3, 0.05, 1, 0.6]
    together = value("ALLOC_RUIN", paths=3000, risky_share=[shares], **INDEXED)
    assert together == [[value("ALLOC_RUIN", paths=3000, risky_share=share, **INDEXED) for share in shares]]


def test_indexed_pensions_have_their_least_variance_inside_the_range():
    share = value("ALLOC_MIN_VAR_SHARE", **INDEXED, corr_asset_inflation=0.5)
    shares = [[share - 1e-4, share, share + 1e-4]]
    ((below, at, above),) = value("ALLOC_VAR", **INDEXED, corr_asset_inflation=0.5, risky_share=shares)
    assert 0 < share < 1 and at < min(below, above)


def test_a_spouse_follows_the_table_of_the_other_sex_unless_told():
    women = [["age", "qx"], *([age, q / 2] for age, q in example.EXAMPLE_MORTALITY[1:])]
    tables = {"mortality_table_male": example.EXAMPLE_MORTALITY, "mortality_table_female": women}

    def reserve(**columns):
        return value(
            "ALLOC_STATUTORY", with_columns(sex="M", reversion=0.6, spouse_age=85, **columns), **tables
        )

    assert reserve() == reserve(spouse_sex="F") > reserve(spouse_sex="M")


def test_a_status_says_whose_life_counts():
    header = ["age", "rente", "statut_rvs", "age_rvs", "tx_rvs"]

    def reserve(*row):
        return value("ALLOC_STATUTORY", [header, row])

    assert reserve(80, 10, 1, 10, 0.5) == value("ALLOC_STATUTORY", [["age", "pension"], [80, 10]])
    assert reserve(80, 10, 3, 70, 0.5) == reserve(70, 5, 1, None, None)
    assert reserve(80, 10, 1, 70, 0.5) < reserve(80, 10, 2, 70, 0.5)


@pytest.mark.parametrize(
    ("subject", "labels", "message"),
    [
        (SMALL, {"risky_share": 1.2}, '"risky_share" is 1.2'),
        (SMALL, {"risky_share": [[0.1], [-0.1]]}, r'row 2.*"risky_share" is -0.1'),
        ([*SMALL, [30, 1, 1]], {}, "Pensioners row 5: The age 30 is outside"),
        ([*SMALL, [116, 1, 1]], {}, "Pensioners row 5: The age 116 is outside"),
        ([*SMALL, [70, -1, 1]], {}, 'Pensioners row 5: "pension" is -1'),
        (with_columns(reversion=0.5, spouse_age=20), {}, r"row 2 \(the spouse\): The age 20 is outside"),
        (with_columns(reversion=0.5), {}, 'row 2: "spouse_age" is empty'),
        (with_columns(spouse_age=70), {}, 'row 2: "reversion" is empty'),
        (with_columns(contribution=5), {}, 'row 2: "contribution" is 5'),
        (with_columns(retirement_age=110, contribution=900), {}, "needs a reserve above 0"),
        (SMALL, {"inflation_mean": 0.02}, 'Add "inflation_speed" and "inflation_vol"'),
        (SMALL, {"jump_mean": -0.1}, '"jump_rate" is missing'),
        (SMALL, {"rate_vol": 0.01}, '"short_rate" is missing'),
        (SMALL, REGIMES | {"corr_asset_inflation": 0.2}, "neither jumps nor correlations"),
        (SMALL, REGIMES | {"frequency": 5}, "whole number of steps"),
        (SMALL, {"corr_asset_rate": 0.9, "corr_asset_inflation": -0.9}, "No three risks"),
        (SMALL, {"curve": [["maturity", "rate"], [5, 0.02]]}, "ends at 5 years"),
    ],
)
def test_bad_input_is_named(subject, labels, message):
    with pytest.raises(InputError, match=message):
        value("ALLOC_RUIN", subject, **AT | labels)


def test_when_no_share_meets_the_limit_it_says_so():
    with pytest.raises(InputError, match=r"No risky share meets the ruin limit of 1%: the lowest .* is \d"):
        value("ALLOC_MAX_SHARE", max_ruin=0.01, paths=2000)
    assert value("ALLOC_MAX_SHARE", max_ruin=1, paths=2000) == 1


@pytest.mark.parametrize(
    ("subject", "labels", "note"),
    [
        (SMALL, {}, "Simulated, with a standard error of 0.00"),
        (SMALL, {"margin": 9}, "probably below 1.3e-03"),
        (SMALL, VASICEK, '"cash_rate" is not used'),
        (SMALL, {"scheme_scale": 1000}, "The other lives are pooled"),
        (SMALL, {"scheme_scale": 0.3}, "stands for 3.6 lives"),
        (with_columns(echu=False), {"payment_timing": "arrears"}, '"payment_timing" as advance'),
        (SMALL, REGIMES, '"risky_vol" and "risky_drift" are not used'),
        (SMALL, {"corr_asset_inflation": 0.5}, 'has no effect: no "inflation_vol" above 0'),
        (SMALL, INDEXED | {"corr_rate_inflation": 0.5}, 'has no effect: no "rate_vol" above 0'),
        (SMALL, {"jump_rate": 0, "jump_mean": -0.2}, 'has no effect: "jump_rate" is 0'),
        (SMALL, {"steps_per_year": 12}, "has no effect: it belongs to a two-regime asset"),
    ],
)
def test_what_a_reader_should_know_is_said(subject, labels, note):
    assert note in explain(*arguments("ALLOC_RUIN", subject, AT | labels))


def test_a_normal_retirement_age_defers_the_pension():
    deferred = value("ALLOC_STATUTORY", with_columns(retirement_age=95))
    assert value("ALLOC_STATUTORY", with_columns(NRA=95)) == deferred < value("ALLOC_STATUTORY")


def test_options_in_use_and_enough_paths_bring_no_warning():
    at = AT | INDEXED | {"corr_asset_inflation": 0.5, "corr_asset_rate": 0}
    assert explain(*arguments("ALLOC_SURPLUS", SMALL, at)) == "No error."
    assert "outer quantiles" in explain(*arguments("ALLOC_SURPLUS", SMALL, at | {"paths": 1000}))


def test_the_french_price_index_gives_a_basis():
    index = public_file("market/FRACPIALLMINMEI.csv")
    fitted = evaluate("FIT_INFLATION", index, None, "readings_averaged", 3)
    changes = np.diff(np.log(np.loadtxt(index, delimiter=",", skiprows=1, usecols=1)))
    label, mean, error = fitted[1]
    assert label == "inflation_mean"
    assert mean == pytest.approx(sum(changes[season::4].mean() for season in range(4)), abs=error / 5)
    basis = [*fitted, ["discount_rate", 0.025, None]]
    assert evaluate("ALLOC_STATUTORY", SMALL, basis, "mortality_table", example.EXAMPLE_MORTALITY) > value(
        "ALLOC_STATUTORY"
    )
    with pytest.raises(InputError, match="the dates give 4"):
        evaluate("FIT_INFLATION", index, None, "steps_per_year", 12)
