"""The SOLV_ formulas, called as a cell calls them."""

from math import exp, log

import mpmath as mp
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from tests.support import REFERENCE
from xlsolv import InputError, evaluate
from xlsolv.formulas.calling import explain
from xlsolv.formulas.families.guarantee.labels import GUARANTEE, SWITCHING

BASIS = REFERENCE["bases"]["guarantee"] | REFERENCE["bases"]["regime"]
OPTIONS = [{"measure": m, "capital_in": c} for m in ("VaR", "TVaR") for c in ("portfolio", "cash")]
TRUE_TARIFF = {"mortality": 0.002, "mortality_growth": 0.09}
SAFE_CASH = {"bond_share": 0, "equity_share": 0, "short_rate": 0.02, "rate_mean": 0.02, "rate_vol": 0}


def pairs(changes):
    return [item for pair in changes.items() for item in pair]


def solv(name, horizon, **changes):
    return evaluate(f"SOLV_{name}", horizon, BASIS, *pairs(changes))


def test_the_examples_are_the_reference_bases():
    assert GUARANTEE.example == REFERENCE["bases"]["guarantee"]
    assert SWITCHING.example == REFERENCE["bases"]["regime"]


def by_the_slides(horizon, changes):
    """The slides' closed forms with their misprints put right. A speed of 0 is taken as 1e-40."""
    p = {name: mp.mpf(value) for name, value in (BASIS | changes).items()}
    a, gamma, beta = (
        p[k] or mp.mpf("1e-40") for k in ("rate_speed", "mortality_growth", "tariff_mortality_growth")
    )
    n, sr, rho = mp.mpf(horizon), p["rate_vol"], p["corr_equity_bond"]
    bonds, equity = (
        p["bond_share"] * sr * -mp.expm1(-a * p["bond_maturity"]) / a,
        p["equity_share"] * p["equity_vol"],
    )
    s1, s2 = bonds + equity * rho, equity * mp.sqrt(1 - rho**2)
    premium = bonds * p["bond_risk_price"] + equity * p["equity_risk_price"]
    once, twice = -mp.expm1(-a * n) / a, -mp.expm1(-2 * a * n) / (2 * a)
    mean = (premium + p["rate_mean"] - (s1**2 + s2**2) / 2) * n + (p["short_rate"] - p["rate_mean"]) * once
    mean += p["mortality"] * mp.expm1(gamma * n) / gamma
    financial = (sr**2 / a**2 + s1**2 + s2**2 - 2 * s1 * sr / a) * n + sr**2 / a**2 * twice
    financial -= 2 * (sr**2 / a**2 - s1 * sr / a) * once
    longevity = 2 * gamma * n - 4 * mp.exp(gamma * n) + mp.exp(2 * gamma * n) + 3
    longevity *= p["mortality_vol"] ** 2 / (2 * gamma**3)
    owed = p["guaranteed_rate"] * n + p["tariff_mortality"] * mp.expm1(beta * n) / beta
    sd, chance = mp.sqrt(financial + longevity), 1 - mp.mpf(0.995) ** n
    z = mp.sqrt(2) * mp.erfinv(2 * chance - 1)
    return {
        ("LIABILITY", "VaR"): mp.exp(owed),
        ("LOG_MEAN", "VaR"): mean,
        ("LOG_VAR", "VaR"): sd**2,
        ("LOG_VAR_FINANCIAL", "VaR"): financial,
        ("LOG_VAR_LONGEVITY", "VaR"): longevity,
        ("PD", "VaR"): mp.ncdf(max(min((owed - mean) / sd, 50), -50)),
        ("SCR", "VaR"): mp.exp(owed - mean - sd * z) - 1,
        ("SCR", "TVaR"): mp.exp(owed - mean - sd**2 / 2) * chance / mp.ncdf(z - sd) - 1,
    }


@pytest.mark.parametrize("label", ["rate_speed", "mortality_growth", "tariff_mortality_growth"])
@pytest.mark.parametrize("horizon", [0.25, 10, 40, 100])
def test_each_speed_and_growth_from_0_to_1(label, horizon):
    cutoffs = [cut / horizon for cut in (0.4999999, 0.5) if cut < horizon]
    for value in [0, *np.logspace(-15, -2, 14), *cutoffs, *np.linspace(0.05, 1, 20)]:
        with mp.workdps(180):
            expected = by_the_slides(horizon, {label: value})
        for (name, measure), exact in expected.items():
            changes = {label: value, "measure": measure}
            if abs(exact) > np.finfo(float).max:
                with pytest.raises(InputError, match="too large"):
                    solv(name, horizon, **changes)
            else:
                assert solv(name, horizon, **changes) == pytest.approx(float(exact), rel=1e-10, abs=1e-300)


def test_the_pure_cases_each_have_one_source_of_risk():
    financial, longevity = {**TRUE_TARIFF, "mortality_vol": 0}, {**TRUE_TARIFF, **SAFE_CASH}
    assert solv("LOG_VAR", 20, **financial) == solv("LOG_VAR_FINANCIAL", 20)
    no_lives = {"mortality": 0, "tariff_mortality": 0, "mortality_vol": 0}
    assert solv("PD", 20, **financial) == solv("PD", 20, **no_lives)
    assert solv("LOG_VAR", 20, **longevity) == solv("LOG_VAR_LONGEVITY", 20, **TRUE_TARIFF)
    assert solv("PD", 20, **longevity) == 0.5
    for measure in ("VaR", "TVaR"):  # the fund is cash, so it can't matter where the capital is
        in_cash = solv("SCR", 20, **longevity, measure=measure, capital_in="cash")
        assert in_cash == pytest.approx(solv("SCR", 20, **longevity, measure=measure), rel=1e-11)


@pytest.mark.parametrize(("rate", "chance"), [(0.01, 0), (0.02, 0), (0.02 + 1e-12, 1), (0.03, 1)])
def test_no_risk_at_all(rate, chance):
    certain = {**TRUE_TARIFF, **SAFE_CASH, "mortality_vol": 0, "guaranteed_rate": rate}
    certain |= {"drift_1": 0.02, "drift_2": 0.02, "vol_1": 0, "vol_2": 0, "cash_rate": 0.02}
    for prefix in ("", "RS_"):
        assert solv(f"{prefix}PD", list(range(1, 41)), **certain) == [[chance]] * 40
        for options in OPTIONS:
            capital = solv(f"{prefix}SCR", 7, **certain, **options)
            assert capital == pytest.approx(exp((rate - 0.02) * 7) - 1, abs=1e-13)


def test_the_parts_add_up_and_need_only_their_own_labels():
    linked = {"corr_mortality_rate": 0.4, "corr_mortality_equity": -0.5}
    parts = [solv(f"LOG_VAR_{part}", 30, **linked) for part in ("FINANCIAL", "LONGEVITY", "COVARIANCE")]
    assert sum(parts) == pytest.approx(solv("LOG_VAR", 30, **linked))
    assert parts[2] < 0 == solv("LOG_VAR_COVARIANCE", 30)
    assert (
        evaluate("SOLV_LOG_VAR_LONGEVITY", 30, {"mortality_growth": 0.088, "mortality_vol": 1e-4}) == parts[1]
    )


def test_a_curve_replaces_the_short_rate_and_its_mean():
    basis = {name: value for name, value in BASIS.items() if name not in ("short_rate", "rate_mean")}
    curve = [["maturity", "rate"], [1, 0.01], [20, 0.03]]
    cash_only = pairs({"bond_share": 0, "equity_share": 0, "mortality": 0, "curve": curve})
    mean, variance = (evaluate(f"SOLV_LOG_{x}", 20, basis, *cash_only) for x in ("MEAN", "VAR_FINANCIAL"))
    assert mean - variance / 2 == pytest.approx(20 * log(1.03), rel=1e-13)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
@pytest.mark.parametrize(("name", "label"), [("SCR", "equity_share"), ("RS_SCR", "guaranteed_rate")])
def test_a_spill_holds_the_single_cells(name, label, options):
    horizons, values = [30, 1, 8, 30], [0.0, 0.03, 0.3]
    singly = [[solv(name, n, **{label: value}, **options) for value in values] for n in horizons]
    np.testing.assert_allclose(solv(name, horizons, **{label: [values]}, **options), singly, rtol=1e-11)


def test_a_pair_chooses_between_the_safety_levels():
    fixed = BASIS | {"confidence": 0.9}
    assert evaluate("SOLV_SCR", 10, fixed) == solv("SCR", 10, confidence=0.9) != solv("SCR", 10)
    assert evaluate("SOLV_SCR", 10, fixed, "annual_confidence", 0.995) == solv("SCR", 10)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_without_switching_is_the_fund_model_in_equity_alone(options):
    equity = {**SAFE_CASH, "short_rate": 0.04, "rate_mean": 0.04, "equity_share": 1, "equity_vol": 0.16}
    equity |= {"equity_risk_price": 0.03 / 0.16, "mortality": 0, "tariff_mortality": 0, "mortality_vol": 0}
    for name in ("PD", "SCR"):
        one_regime = solv(f"RS_{name}", [1, 40], start=1, p12=0, **options)
        np.testing.assert_allclose(one_regime, solv(name, [1, 40], **equity, **options), rtol=1e-11)


def test_regimes_with_no_volatility_have_atoms():
    """One step: the assets are e^-0.2 with chance 1/4, and otherwise e^0.1."""
    coin = {
        "vol_1": 0,
        "vol_2": 0,
        "drift_1": 0.1,
        "drift_2": -0.2,
        "p12": 0.1,
        "p21": 0.3,
        "steps_per_year": 1,
    }
    assert solv("RS_PD", 1, **coin) == pytest.approx(0.25)
    assert solv("RS_SCR", 1, **coin, confidence=0.6) == pytest.approx(exp(0.02 - 0.1) - 1)
    assert solv("RS_SCR", 1, **coin, confidence=1 - 1e-12, measure="TVaR") == pytest.approx(exp(0.22) - 1)
    tail = (0.25 * exp(-0.2) + 0.15 * exp(0.1)) / 0.4
    assert solv("RS_SCR", 1, **coin, confidence=0.6, measure="TVaR") == pytest.approx(exp(0.02) / tail - 1)


@pytest.mark.parametrize("prefix", ["", "RS_"])
@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_the_highest_rate_uses_up_the_limit(prefix, options):
    horizons = [1, 10, 40]
    rates = solv(f"{prefix}MAX_RATE", horizons, max_default_prob=0.03, **options)
    np.testing.assert_allclose(solv(f"{prefix}PD", horizons, guaranteed_rate=rates), 0.03, rtol=1e-11)
    for capital in (-0.05, 0, 0.25):
        rates = solv(f"{prefix}MAX_RATE", horizons, max_capital=capital, **options)
        needed = solv(f"{prefix}SCR", horizons, guaranteed_rate=rates, **options)
        np.testing.assert_allclose(needed, capital, atol=1e-11)


@pytest.mark.parametrize("options", OPTIONS, ids=str)
def test_the_highest_equity_share_uses_up_the_limit(options):
    horizons, changes = [1, 5], {"bond_share": 0.2, **options}
    shares = np.array(solv("MAX_EQUITY", horizons, max_capital=0.2, **changes))
    np.testing.assert_allclose(solv("SCR", horizons, equity_share=shares, **changes), 0.2, rtol=1e-10)
    assert np.min(solv("SCR", horizons, equity_share=shares + 0.001, **changes)) > 0.2


@pytest.mark.parametrize("slack", [1e-9, 1e-2])
def test_the_highest_equity_share_is_found_when_no_equity_is_too_little(slack):
    shares = np.linspace(0, 1, 20_001)
    chances = np.ravel(solv("PD", 20, bond_share=0, equity_share=shares))
    limit = chances.min() + slack
    assert chances[0] > limit
    found = solv("MAX_EQUITY", 20, bond_share=0, max_default_prob=limit)
    assert found == pytest.approx(shares[chances <= limit].max(), abs=5e-5)
    with pytest.raises(InputError, match="no solution at horizon 20: no equity share"):
        solv("MAX_EQUITY", 20, bond_share=0, max_default_prob=chances.min() - 1e-6)


def test_both_limits_hold_unless_a_pair_gives_its_own():
    limits = {"max_default_prob": 0.05, "max_capital": 0.1}
    each = [solv("MAX_RATE", 10, **{name: value}) for name, value in limits.items()]
    assert evaluate("SOLV_MAX_RATE", 10, BASIS | limits) == each[0] < each[1]
    assert evaluate("SOLV_MAX_RATE", 10, BASIS | limits, "max_capital", 0.1) == each[1]


@pytest.mark.parametrize(
    ("name", "horizon", "changes", "message"),
    [
        ("PD", 0, {}, '"horizon" is 0'),
        ("RS_PD", -1, {}, '"horizon" is -1'),
        ("RS_PD", 1.3, {}, "not a whole number of steps"),
        ("RS_PD", 1, {"p12": 1.2}, '"p12" is 1.2'),
        ("RS_PD", 1, {"p12": 0, "p21": 0}, 'Set "start"'),
        ("RS_PD", [200] * 20_000, {}, "48,000,000 steps"),
        ("PD", 1, {"corr_equity_bond": 1.1}, '"corr_equity_bond" is 1.1'),
        ("PD", 1, {"corr_mortality_rate": 0.7, "corr_mortality_equity": 0.7}, "No three risks"),
        ("SCR", 1, {"confidence": 1}, '"confidence" is 1'),
        ("SCR", 1, {"annual_confidence": 0}, '"annual_confidence" is 0'),
        ("SCR", 100, {"annual_confidence": 0.5, "capital_in": "cash"}, "safety level at horizon 100"),
        ("MAX_RATE", 1, {}, "sets no limit"),
        ("MAX_RATE", 1, {"max_capital": -0.95, "capital_in": "cash"}, "no solution at horizon 1"),
        ("RS_MAX_RATE", 1, {"max_capital": -0.95, "capital_in": "cash"}, "no solution at horizon 1"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_refusals(name, horizon, changes, message):
    with pytest.raises(InputError, match=message):
        solv(name, horizon, **changes)


@pytest.mark.parametrize(
    ("name", "changes", "message"),
    [
        ("PD", {"mortality_vol": 0.0005}, "turning negative"),
        ("SCR", {"equity_share": 0.5}, "borrows"),
        ("MAX_EQUITY", {"max_default_prob": 0.4}, "replaced all the cash"),
        ("PD", {"curve": [["maturity", "rate"], [30, 0.02]], "short_rate": [[0.01, 0.02]]}, "no effect"),
        ("MAX_RATE", {"max_default_prob": 0.01, "measure": "TVaR"}, "no effect"),
        ("RS_SCR", REFERENCE["bases"]["regime"], "no capital is held in cash"),
    ],
)
def test_warnings(name, changes, message):
    assert message in explain(f"SOLV_{name}", 20, BASIS, *pairs(changes))
    assert explain("SOLV_SCR", 100, BASIS) == "No error."


@given(
    st.integers(1, 60),
    st.fixed_dictionaries(
        {
            "equity_share": st.floats(0, 0.4),
            "rate_speed": st.floats(0, 2),
            "rate_vol": st.floats(0, 0.02),
            "corr_equity_bond": st.floats(-1, 1),
            "guaranteed_rate": st.floats(-0.02, 0.08),
            "vol_1": st.floats(0, 0.4),
            "p21": st.floats(0, 1),
            "confidence": st.floats(0.3, 0.9999),
        }
    ),
    st.sampled_from(["", "RS_"]),
    st.sampled_from(["portfolio", "cash"]),
)
def test_capital_is_needed_just_when_default_is_too_likely_and_tvar_asks_more(horizon, changes, prefix, held):
    var, tvar = (
        solv(f"{prefix}SCR", horizon, **changes, capital_in=held, measure=m) for m in ("VaR", "TVaR")
    )
    assert tvar >= var - 1e-12
    assert var * (solv(f"{prefix}PD", horizon, **changes) - (1 - changes["confidence"])) >= -1e-12
