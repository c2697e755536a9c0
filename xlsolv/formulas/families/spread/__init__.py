"""SPREAD_: spread volatility and capital calls. `read_contract` is its reader."""

from xlsolv.formulas.families.spread.labels import PAYMENT_COLUMNS, SPREAD
from xlsolv.formulas.families.spread.reading import read_contract, read_issuers
from xlsolv.formulas.families.spread.study import UNDEFINED, Contract, cells, rule_figures

__all__ = [
    "PAYMENT_COLUMNS",
    "SPREAD",
    "UNDEFINED",
    "Contract",
    "cells",
    "read_contract",
    "read_issuers",
    "rule_figures",
]
