"""The Solvency II standard formula for a life insurer, under today's rules and those of 2027.

Its Python interface is `xlsolv.evaluate`, through the SF_ and COMPANY_ formulas.
"""

__all__: list[str] = []
