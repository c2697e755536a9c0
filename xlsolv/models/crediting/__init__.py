"""Savings that are credited once a year, with a guaranteed floor, a charge and expenses.

Its Python interface is `xlsolv.evaluate`, through the BEL_ and COMPANY_ formulas.
"""

__all__: list[str] = []
