import pytest

from xlsolv.formulas.families.portfolio import PORTFOLIO, read_portfolio
from xlsolv.inputs.cells import Grid
from xlsolv.models.portfolio.moments import moments, retained_moments

ROWS = [
    ["product", "entry_age", "term", "elapsed", "sum_insured", "count"],
    ["term", 35, 20, 4.5, 500_000, 40],
    ["endowment", 45, 15, 8, 250_000, 30],
    ["annuity", 65, None, 2, 400_000, 3],
]


@pytest.mark.parametrize("variance", [0, 0.0005])
def test_each_retention_has_the_moments_of_its_retained_policies(variance):
    basis = PORTFOLIO.example_basis.changed(interest_variance=variance, interest_speed=0.2)
    portfolio, retentions = read_portfolio(Grid(ROWS, "Policies"), basis), [1e6, 3e5, 1e4]
    found = retained_moments(portfolio.gross, portfolio.basis, retentions)
    for retention, known in zip(retentions, found, strict=True):
        direct = moments(portfolio.gross.retained(retention), portfolio.basis)
        assert (known.mean, known.variance) == pytest.approx((direct.mean, direct.variance), rel=1e-13)
