import numpy as np
import pytest

from xlsolv import evaluate
from xlsolv.formulas.calling import explain

pytestmark = pytest.mark.filterwarnings("ignore::xlsolv.core.notes.ModelWarning")


def fitted(name, history, **labels):
    return np.array([row[1:] for row in evaluate(name, history.tolist(), labels)[1:]])


def test_premium_and_volatility_are_recovered_with_honest_errors():
    shocks = np.random.default_rng(2).standard_normal((200, 240))
    histories = np.expm1((0.02 + 0.04 - 0.2**2 / 2) / 12 + 0.2 / np.sqrt(12) * shocks)
    fits = np.array([fitted("FIT_EQUITY", each, risk_free_rate=0.02) for each in histories])
    values, errors = fits[..., 0], fits[..., 1].mean(axis=0)
    assert (np.abs(values.mean(axis=0) - [0.04, 0.2]) < 3 * errors / np.sqrt(200)).all()
    assert values.std(axis=0) == pytest.approx(errors, rel=0.15)


def test_smoothed_returns_are_pointed_out():
    true = np.random.default_rng(3).normal(0, 0.12, 3000)
    appraised = np.convolve(true, 0.4 * 0.6 ** np.arange(30), "valid")
    basis = {"risk_free_rate": 0, "steps_per_year": 1}
    said = explain("FIT_PROPERTY", np.expm1(appraised).tolist(), basis)
    assert float(said.rpartition("about ")[2].rstrip("%.")) == pytest.approx(12, abs=0.8)
    assert explain("FIT_PROPERTY", np.expm1(true).tolist(), basis) == "No error."


def test_spreads_are_fitted_in_any_unit():
    random, decay, logs = np.random.default_rng(4), np.exp(-0.5 / 12), [0.0]
    for shock in random.standard_normal(6000):
        logs.append(decay * logs[-1] + 0.4 * np.sqrt(1 - decay**2) * shock)
    in_points, as_decimals = (
        fitted("FIT_SPREAD", unit * np.exp(logs), steps_per_year=12) for unit in (120, 0.012)
    )
    assert in_points == pytest.approx(as_decimals)
    assert (np.abs(in_points[:, 0] - [0.4, 0.5]) < 3 * in_points[:, 1]).all()


@pytest.mark.parametrize(
    ("name", "history", "basis", "words"),
    [
        ("FIT_EQUITY", [0.01, -0.02] * 10, None, '"risk_free_rate" is missing'),
        ("FIT_EQUITY", [0.01, -0.02], "example", "too few"),
        ("FIT_EQUITY", [0.01] * 20, "example", "too flat"),
        ("FIT_EQUITY", list(range(100, 130)), "example", "price"),
        ("FIT_SPREAD", [90, 0, *range(80, 100)], None, "row 2"),
    ],
)
def test_histories_that_cannot_be_fitted(name, history, basis, words):
    assert words in explain(name, history, basis)
