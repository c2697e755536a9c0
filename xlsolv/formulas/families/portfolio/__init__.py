"""NORBERG_: a life insurance portfolio. `read_portfolio` is its reader."""

from xlsolv.formulas.families.portfolio.labels import POLICIES, PORTFOLIO, TARIFF
from xlsolv.formulas.families.portfolio.reading import read_portfolio
from xlsolv.formulas.families.portfolio.study import Portfolio, flow_rows, reserve_shares

__all__ = ["POLICIES", "PORTFOLIO", "TARIFF", "Portfolio", "flow_rows", "read_portfolio", "reserve_shares"]
