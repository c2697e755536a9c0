import numpy as np
import pytest

from xlsolv import evaluate
from xlsolv.core.extrapolation import bootstrap, spot_rates
from xlsolv.core.notes import collect
from xlsolv.formulas.calling import explain
from xlsolv.formulas.families.standard_formula import (
    EXAMPLE_SWAPS,
    RISK_FREE_LABELS,
    RULES_LABELS,
    read_foreign_curves,
    read_risk_free,
    read_rules,
)
from xlsolv.inputs.basis import Basis, Vocabulary
from xlsolv.models.standard_formula import law

EURO = {"ufr": 0.033, "credit_adjustment": 0.001}
pytestmark = pytest.mark.filterwarnings("ignore::xlsolv.core.notes.ModelWarning")


def rates(swaps=EXAMPLE_SWAPS, **labels):
    return np.array(evaluate("CURVE_FROM_SWAPS", swaps, EURO | labels)[1:])[:, 1]


def spot(maturity, curve, **labels):
    return evaluate("CURVE_SPOT", maturity, labels or None, "curve", curve)


def flat(rate):
    return [["maturity", "rate"], [150, rate]]


def basis(**labels):
    return Basis(Vocabulary((*RULES_LABELS, *RISK_FREE_LABELS)), {}).changed(**labels)


@pytest.mark.parametrize("rules", [2016, 2027])
@pytest.mark.parametrize("seed", range(4))
def test_liquid_swaps_are_at_par_and_forwards_tend_to_the_ufr(rules, seed):
    random = np.random.default_rng(seed)
    quotes = {
        m: round(-0.008 + 0.012 * seed + 0.0006 * m + random.normal(0, 1e-4), 6)
        for m in (1, 2, 5, 7, 10, 15, 20)
    }
    discount = (
        1 + rates([["maturity", "rate"], *map(list, reversed(quotes.items()))], rules=rules)
    ) ** -np.arange(1, 151)
    for maturity, quote in quotes.items():
        assert (quote - 0.001) * discount[:maturity].sum() + discount[maturity - 1] == pytest.approx(
            1, abs=1e-10
        )
    assert discount[-2] / discount[-1] - 1 == pytest.approx(0.033, abs=1e-6)
    assert rules == 2027 or discount[59] / discount[60] - 1 == pytest.approx(0.033, abs=1.05e-4)


def test_longer_swaps_count_only_from_2027():
    other = [*EXAMPLE_SWAPS[:-3], [30, 0.04, 0.48], *EXAMPLE_SWAPS[-2:]]
    assert rates(other, rules=2016).tolist() == rates(rules=2016).tolist()
    moved = rates(other, rules=2027) - rates(rules=2027)
    assert (np.abs(moved[:20]).max(), moved[20:].min() > 0) == (0, True)


@pytest.mark.parametrize("rules", [2016, 2027])
def test_the_volatility_adjustment_on_the_liquid_part(rules):
    plain, adjusted = (rates(rules=rules, va=va)[:20] for va in (0, 0.0014))
    assert adjusted == pytest.approx(plain + 0.0014 if rules == 2016 else (1 + plain) * 1.0014 - 1, abs=1e-12)


def test_today_s_shocks_by_hand():
    assert spot(1, flat(0.04), rules=2016, shock="up") == pytest.approx(0.068)
    assert spot(10, flat(0.01), rules=2016, shock="up") == pytest.approx(0.02)
    assert spot(55, flat(0.04), rules=2016, shock="down") == pytest.approx(0.04 * (1 - 0.245))
    assert spot(5, flat(-0.005), rules=2016, shock="down") == pytest.approx(-0.005)


def test_the_shocks_and_the_floor_of_2027_by_hand():
    assert spot(1, flat(0.02), rules=2027, shock="up") == pytest.approx(0.02 * 1.61 + 0.0214)
    assert spot(10, flat(0.02), rules=2027, shock="down") == pytest.approx(0.02 * 0.6 - 0.0061)
    assert spot(1, flat(-0.005), rules=2027, shock="down") == pytest.approx(-0.0125)
    assert spot(20, flat(-0.008), rules=2027, shock="down") == pytest.approx(-0.00893)


def test_between_whole_years_the_discount_factor_is_log_linear():
    one, two = 1 + 0.04 * 1.7, (1 + 0.05 * 1.7) ** 2
    curve = [["maturity", "rate"], [1, 0.04], [2, 0.05]]
    assert spot(1.5, curve, rules=2016, shock="up") == pytest.approx((one * two) ** (0.5 / 1.5) - 1)
    assert spot(0.25, [curve[0], [0.25, 0.01], *curve[1:]]) == pytest.approx(0.01)


def test_a_curve_stands_in_for_its_swaps_to_within_a_few_basis_points():
    curve = evaluate("CURVE_FROM_SWAPS", EXAMPLE_SWAPS, EURO | {"rules": 2027})
    for shock in ("up", "down"):
        standing = np.ravel(spot(list(range(1, 151)), curve, rules=2027, ufr=0.033, shock=shock))
        assert standing == pytest.approx(rates(rules=2027, shock=shock), abs=5e-4)
    said = explain("CURVE_SPOT", 5, {"rules": 2027, "shock": "up"}, "curve", curve)
    assert ["own rates stand in" in said, "3.30% stands in" in said] == [True, True]


def test_a_curve_with_its_liquid_rates_is_shocked_as_its_swaps_are():
    maturities, quotes, weights = np.array(EXAMPLE_SWAPS[1:]).T
    zeros = spot_rates(bootstrap(maturities.astype(int), quotes - 0.001, 50))[maturities.astype(int) - 1]
    liquid = [EXAMPLE_SWAPS[0], *np.column_stack([maturities, zeros, weights]).tolist()]
    curve = evaluate("CURVE_FROM_SWAPS", EXAMPLE_SWAPS, EURO | {"rules": 2027})
    labels = {"rules": 2027, "ufr": 0.033, "shock": "down", "va": 0.002}
    call = ("CURVE_SPOT", list(range(1, 151)), labels, "curve", curve, "liquid_rates", liquid)
    assert np.ravel(evaluate(*call)) == pytest.approx(rates(**labels), abs=1e-13)
    assert explain(*call) == "No error."


def test_a_user_s_own_shocks():
    table = [["maturity", "up_factor", "up_shift", "down_factor", "down_shift"], [1, 0.5, 0.01, 0, 0]]
    result = evaluate(
        "CURVE_SPOT", 7, {"rules": 2027, "shock": "up"}, "curve", flat(0.02), "interest_shocks", table
    )
    assert result == pytest.approx(0.04)


@pytest.mark.parametrize(
    ("swaps", "labels", "words"),
    [
        ([*EXAMPLE_SWAPS, [5, 0.02, 0]], {}, 'row 21: "maturity" is 5. That maturity is given twice'),
        ([*EXAMPLE_SWAPS, [0.5, 0.02, 0]], {}, 'row 21: "maturity" is 0.5'),
        ([*EXAMPLE_SWAPS, [14, 3.1, 0]], {}, "would be 310%"),
        (EXAMPLE_SWAPS[:-1], {}, "weights add up to 0.97"),
        (EXAMPLE_SWAPS, {"last_liquid_point": 25}, 'row 16: "weight" is 0.33'),
        (EXAMPLE_SWAPS, {"last_liquid_point": 14}, "no swap of that maturity"),
        (EXAMPLE_SWAPS, {"credit_adjustment": 10}, '"credit_adjustment" is 10'),
        ([row[:2] for row in EXAMPLE_SWAPS], {}, 'no column "weight"'),
        ([row[:2] for row in EXAMPLE_SWAPS[:11]], {}, "ends at 10 years"),
    ],
)
def test_what_is_said_of_doubtful_swaps(swaps, labels, words):
    assert words in explain("CURVE_FROM_SWAPS", swaps, EURO | {"rules": 2027} | labels)


def test_only_one_basic_curve_is_taken():
    assert "Keep one" in explain("CURVE_SPOT", 5, None, "curve", flat(0.02), "swaps", EXAMPLE_SWAPS)
    assert evaluate("CURVE_SPOT", 5, "example", "curve", flat(0.02)) == pytest.approx(0.02)
    adjusted = [["maturity", "rate", "source"], [9, 0.02, "EIOPA Euro, with the volatility adjustment"]]
    assert 'the label "va"' in explain("SF_RISK_MARGIN", [5, 4], {"rules": 2016}, "curve", adjusted)
    assert "ends at 9 years" in explain(
        "CURVE_SPOT", 12, {"rules": 2016, "shock": "up"}, "curve", [r[:2] for r in adjusted]
    )


def test_alpha_belongs_to_the_basis_s_own_rules():
    plain, given = (basis(rules=2016, swaps=EXAMPLE_SWAPS, **EURO, **more) for more in ({}, {"alpha": 0.2}))
    same = [
        np.array_equal(*(read_risk_free(each, read_rules(each, year))[0].basic for each in (plain, given)))
        for year in (2016, 2027)
    ]
    assert same == [False, True]


def test_foreign_curves_run_on_at_their_last_forward_rate():
    rows = [["currency", "maturity", "rate"], ["usd", 2, 0.05], ["GBP", 1, 0.03], ["USD", 1, 0.04]]
    given = basis(rules=2027, currency_curves=rows)
    with collect():
        curves = read_foreign_curves(given, read_rules(given))
    assert np.exp(curves["USD"].basic[:3]) == pytest.approx([1.04, 1.05**2, 1.05**4 / 1.04])
    assert np.expm1(curves["GBP"].shocked("up")[0]) == pytest.approx(0.03 * 1.61 + 0.0214)


def test_the_factor_of_2027_at_33_years():
    assert law.INTEREST_SHOCKS[2027][32] == pytest.approx([33, 0.20, 0.0071, 0.54, 0.0037])
