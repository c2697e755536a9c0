"""A portfolio ready to value, and the tables that formulas and workbook both make of it."""

from dataclasses import dataclass
from functools import cached_property
from math import inf

import numpy as np

from xlsolv.core.arrays import Floats, Ints
from xlsolv.core.errors import InputError
from xlsolv.formulas.families.portfolio.labels import (
    PRODUCTS,
)
from xlsolv.inputs.tables import Table
from xlsolv.models.portfolio import (
    Moments,
    Policies,
    TechnicalBasis,
    cash_flows,
)
from xlsolv.spreadsheet.cells import Rows


@dataclass(frozen=True, eq=False)
class Portfolio:
    """The policies in force, with their premiums, and the basis to value them on."""

    table: Table
    rows: Ints
    """Those of the table that are in force."""
    gross: Policies
    retention: float
    basis: TechnicalBasis
    not_begun: int
    expired: int

    @cached_property
    def policies(self) -> Policies:
        """After reinsurance."""
        return self.gross if self.retention == inf else self.gross.retained(self.retention)

    @property
    def count(self) -> float:
        return float(self.gross.count.sum())

    def name(self, index: int) -> str:
        """What the user calls a policy in force."""
        row = int(self.rows[index])
        given = self.table.texts["id"][row] if self.table.has("id") else ""
        return given or f"row {self.table.rows[row]}"


def reserve_shares(
    portfolio: Portfolio,
    known: Moments,
    covariances: Floats,
    by: str,
    multiple: float,
    most: int | None = None,
) -> Rows:
    """Name, policies, mean, fluctuation reserve and share, for the `most` parts with the largest reserves.

    Each part bears the reserve in proportion to its covariance with the whole (Euler's rule).
    """
    columns = np.array([portfolio.gross.count, known.row_means, covariances])
    name = portfolio.name
    if by != "policy":
        if by == "group" and not portfolio.table.has("group"):
            raise InputError(
                f'"shares_by" is "group", but {portfolio.table.name} has no column "group". Add it.'
            )
        if by == "group":
            keys = np.array([portfolio.table.texts["group"][row] or "(no group)" for row in portfolio.rows])
        else:
            keys = np.array(PRODUCTS)[portfolio.gross.product]
        parts, part = np.unique(keys, return_inverse=True)
        columns, name = (
            np.array([np.bincount(part, column) for column in columns]),
            parts.tolist().__getitem__,
        )
    count, means, share = columns[0], columns[1], columns[2] / (known.variance or 1.0)
    values = np.column_stack([count, means, multiple * known.deviation * share, share])
    return [[name(index), *values[index].tolist()] for index in np.argsort(-share, kind="stable")[:most]]


def flow_rows(portfolio: Portfolio) -> Rows:
    flows = cash_flows(portfolio.policies, portfolio.basis)
    year = np.arange(1.0, flows.premiums.size + 1)
    columns = [
        year,
        flows.premiums,
        flows.death_benefits,
        flows.survival_benefits,
        flows.costs,
        flows.net_outgo,
    ]
    return np.column_stack(columns).tolist()
