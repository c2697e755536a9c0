"""Every parameter of the law, with its article.

Articles are those of Delegated Regulation 2015/35, unless marked Dir. for Directive 2009/138. The rules
called 2016 are as amended to 2019. Those called 2027 apply from 30 January 2027.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from xlsolv.core.arrays import Floats, floats


class Parameter(NamedTuple):
    meaning: str
    article: str
    today: float
    from_2027: float | None = None
    """If it differs."""
    confirmed: bool = True
    """False where only one second-hand source gave it."""


PARAMETERS = {
    "interest_up_least": Parameter("Least upward move of a rate, before 2027", "166(2)", 0.01),
    "interest_ufr_shock": Parameter("Move of the ultimate forward rate, from 2027", "166, 167", 0.0015),
    "interest_floor_short": Parameter("Lowest rate to 7 years, from 2027", "167", -0.0125),
    "interest_floor_long": Parameter("Lowest rate from 20 years, from 2027", "167", -0.00893),
    "equity_type_1": Parameter("Fall of type 1 equity", "169(1)", 0.39),
    "equity_type_2": Parameter("Fall of type 2 equity", "169(2)", 0.49),
    "equity_strategic": Parameter("Fall of strategic and long-term equity", "169, 171, 171a", 0.22),
    "equity_infrastructure": Parameter("Fall of qualifying infrastructure equity", "169(3)", 0.30),
    "equity_infrastructure_adjustment": Parameter("Its share of the symmetric adjustment", "169(3)", 0.77),
    "equity_corporate": Parameter("Fall of infrastructure corporate equity", "169(4)", 0.36),
    "equity_corporate_adjustment": Parameter("Its share of the symmetric adjustment", "169(4)", 0.92),
    "corr_equity_types": Parameter("Correlation of the two equity types", "168(4)", 0.75, confirmed=False),
    "symmetric_limit": Parameter("Limit of the symmetric adjustment", "172(4)", 0.10, 0.13),
    "symmetric_offset": Parameter("Rise over the index's mean that needs no adjustment", "172(2)", 0.08),
    "property": Parameter("Fall of property", "174", 0.25),
    "currency": Parameter("Move of a foreign currency", "188", 0.25),
    "currency_eur_dkk": Parameter("Move of the Danish krone on the euro", "188(5)", 0.0039, confirmed=False),
    "regional_step": Parameter("Step of an unlisted regional government", "180(3a)", 2, confirmed=False),
    "corr_interest_down": Parameter("Correlation of falling rates with equity and property", "164(3)", 0.5),
    "corr_interest_down_spread": Parameter("Correlation of falling rates with spreads", "164(3)", 0.5, 0.25),
    "covered_threshold": Parameter("Concentration threshold of a covered bond", "187(1)", 0.15),
    "building_threshold": Parameter("Concentration threshold of a building", "187(2)", 0.10),
    "building_factor": Parameter("Concentration factor of a building", "187(2)", 0.12),
    "default_unrated_bank": Parameter("Chance that an unrated bank defaults", "199(6)", 0.005),
    "default_type_2": Parameter("Loss on receivables and mortgages", "202", 0.15),
    "default_overdue": Parameter("Loss on intermediaries' overdue receivables", "202", 0.90),
    "corr_default_types": Parameter("Correlation of the two types of default", "189(1)", 0.75),
    "mortgage_collateral": Parameter("Share of the property's value that counts", "192(4)", 0.80),
    "mortgage_least": Parameter("Least loss on a mortgage's default", "192(4)", 0.0, 0.05, confirmed=False),
    "mortality": Parameter("Rise in death rates", "137", 0.15),
    "longevity": Parameter("Fall in death rates", "138", 0.20),
    "expense": Parameter("Rise in expenses", "140", 0.10),
    "expense_inflation": Parameter("Rise in their inflation", "140", 0.01),
    "lapse": Parameter("Rise or fall in lapse rates", "142(2), (3)", 0.50),
    "lapse_down_limit": Parameter("Largest fall in a lapse rate", "142(3)", 0.20),
    "lapse_mass": Parameter("Share of policies that leave at once", "142(6)", 0.40),
    "catastrophe": Parameter("Added to next year's death rates", "143", 0.0015),
    "intangibles": Parameter("Loss on intangible assets", "203", 0.80),
    "operational_cap": Parameter("Limit of operational risk, over the basic SCR", "204(1)", 0.30),
    "operational_premiums": Parameter("Operational risk over earned premiums", "204(3)", 0.04),
    "operational_growth": Parameter("Premiums over last year's that count twice", "204(3)", 1.2),
    "operational_provisions": Parameter("Operational risk over provisions", "204(4)", 0.0045),
    "operational_unit_linked": Parameter("Operational risk over unit-linked expenses", "204(1)", 0.25),
    "cost_of_capital": Parameter("Cost of capital in the risk margin", "39", 0.06, 0.0475),
    "margin_taper": Parameter("Yearly factor on later SCRs in the risk margin", "37", 1.0, 0.96),
    "margin_taper_floor": Parameter("Least value of that taper", "37", 0.5),
    "mcr_guaranteed": Parameter("Linear MCR over guaranteed with-profit provisions", "251", 0.037),
    "mcr_discretionary": Parameter("Linear MCR over future discretionary benefits", "251", -0.052),
    "mcr_unit_linked": Parameter("Linear MCR over unit-linked provisions", "251", 0.007),
    "mcr_other": Parameter("Linear MCR over other life provisions", "251", 0.021),
    "mcr_capital_at_risk": Parameter("Linear MCR over capital at risk", "251", 0.0007),
    "mcr_least": Parameter("Least MCR over the SCR", "248(2)", 0.25),
    "mcr_most": Parameter("Largest MCR over the SCR", "248(2)", 0.45),
    "restricted_limit": Parameter("Restricted tier 1 over all tier 1", "82(3)", 0.20),
    "restricted_excess": Parameter("Share of the excess that counts as tier 2", "82", 1.0, confirmed=False),
    "lower_tiers_limit": Parameter("Tiers 2 and 3 over the SCR", "82(1)", 0.50),
    "tier3_limit": Parameter("Tier 3 over the SCR", "82(1)", 0.15),
    "tier2_mcr_limit": Parameter("Tier 2 over the MCR", "82(2)", 0.20),
}


def _table(text: str, scale: float = 1.0) -> Floats:
    return floats([line.split() for line in text.strip().splitlines()]) / scale


MODULES = ("market", "default", "life", "health", "non_life")
MODULE_CORRELATIONS = _table("""
    1   .25 .25 .25 .25
    .25 1   .25 .25 .5
    .25 .25 1   .25 0
    .25 .25 .25 1   0
    .25 .5  0   0   1
""")
"""Dir. Annex IV."""

MARKET = ("interest", "equity", "property", "spread", "concentration", "currency")
MARKET_CORRELATIONS = _table("""
    1   0   0   0   0 .25
    0   1   .75 .75 0 .25
    0   .75 1   .5  0 .25
    0   .75 .5  1   0 .25
    0   0   0   0   1 0
    .25 .25 .25 .25 0 1
""")
"""Article 164, when the interest charge is the upward one."""

LIFE = ("mortality", "longevity", "disability", "expense", "revision", "lapse", "catastrophe")
LIFE_CORRELATIONS = _table("""
    1    -.25 .25 .25 0   0   .25
    -.25 1    0   .25 .25 .25 0
    .25  0    1   .5  0   0   .25
    .25  .25  .5  1   .5  .5  .25
    0    .25  0   .5  1   0   0
    0    .25  0   .5  0   1   .25
    .25  0    .25 .25 0   .25 1
""")
"""Article 136."""


def _interest_shocks(maturities: list[int], columns: str) -> Floats:
    return np.column_stack([maturities, _table(columns, 100).T])


INTEREST_SHOCKS = {
    2016: _interest_shocks(
        [*range(1, 21), 90],
        f"""
        70 70 64 59 55 52 49 47 44 42 39 37 35 34 33 31 30 29 27 26 20
        {"0 " * 21}
        75 65 56 50 46 42 39 36 33 31 30 29 28 28 27 28 28 28 29 29 20
        {"0 " * 21}
        """,
    ),
    2027: _interest_shocks(
        [*range(1, 51), 60, 90],
        """
        61 53 49 46 45 41 37 34 32 30 30 30 30 29 28 28 27 26 26 25 25 24 24 23 22 \
        22 21 21 20 20 20 20 20 20 20 20 21 21 21 21 21 21 21 21 21 21 21 21 21 21 20.75 20
        2.14 1.86 1.72 1.61 1.58 1.44 1.3 1.19 1.12 1.05 1.05 1.05 1.05 1.02 .98 .98 .95 .91 .91 .88 \
        .87 .85 .82 .8 .78 .76 .74 .72 .7 .69 .7 .71 .71 .71 .71 .72 .72 .72 .73 .73 \
        .74 .74 .75 .75 .75 .75 .75 .74 .74 .73 0 0
        58 51 44 40 40 38 37 38 39 40 41 42 43 44 45 47 48 49 49 50 49 50 51 51 52 \
        52 53 53 53 53 53 53 54 54 54 54 55 55 56 57 57 58 59 61 62 62 63 64 64 65 53.75 20
        1.16 .99 .83 .74 .71 .67 .63 .62 .61 .61 .6 .6 .59 .58 .57 .56 .55 .54 .52 .5 \
        .49 .49 .48 .48 .47 .46 .45 .44 .42 .41 .4 .39 .37 .36 .35 .34 .33 .32 .31 .3 \
        .29 .28 .27 .26 .25 .23 .22 .21 .19 .18 0 0
        """,
    ),
}
"""Articles 166 and 167: a maturity, then the factor and the shift upward, and the two downward.

One second-hand source gave the table of 2027, and EIOPA's own example confirms seven of its rows.
"""

_ORDINARY = """
    0 .9  4.5  .5  7    .5  9.5  .5  12   .5
    0 1.1 5.5  .6  8.5  .5  11   .5  13.5 .5
    0 1.4 7    .7  10.5 .5  13   .5  15.5 .5
    0 2.5 12.5 1.5 20   1   25   1   30   .5
    0 4.5 22.5 2.5 35   1.8 44   .5  46.6 .5
    0 7.5 37.5 4.2 58.5 .5  61   .5  63.5 .5
    0 7.5 37.5 4.2 58.5 .5  61   .5  63.5 .5
    0 3   15   1.7 23.5 1.2 29.5 1.2 35.5 .5
"""


def _spreads(first_steps: str, unrated_step: int | None = None) -> Floats:
    """The ordinary factors, with others for the first steps."""
    table, special = _table(_ORDINARY, 100), _table(first_steps, 100)
    table[: len(special)] = special
    if unrated_step is not None:
        table[-1] = table[unrated_step]
    return table.reshape(8, 5, 2)


SPREAD_BAND = 5.0
SPREAD_FACTORS = {
    **dict.fromkeys(("government", "supranational", "mortgage"), np.zeros((8, 5, 2))),
    "bond": _spreads(_ORDINARY),
    "covered-bond": _spreads("""
        0 .7 3.5 .5 6 .5 8.5 .5 11 .5
        0 .9 4.5 .5 7 .5 9.5 .5 12 .5
    """),
    "other-government": _spreads("""
        0 0   0    0   0    0   0    0  0    0
        0 0   0    0   0    0   0    0  0    0
        0 1.1 5.5  .6  8.4  .5  10.9 .5 13.4 .5
        0 1.4 7    .7  10.5 .5  13   .5 15.5 .5
        0 2.5 12.5 1.5 20   1   25   1  30   .5
        0 4.5 22.5 2.5 35   1.8 44   .5 46.5 .5
        0 4.5 22.5 2.5 35   1.8 44   .5 46.5 .5
    """),
    "infrastructure-bond": _spreads(
        """
        0 .64  3.2  .36 5     .36 6.8  .36 8.6   .36
        0 .78  3.9  .43 6.05  .36 7.85 .36 9.65  .36
        0 1    5    .5  7.5   .36 9.3  .36 11.1  .36
        0 1.67 8.35 1   13.35 .67 16.7 .67 20.05 .36
        """,
        unrated_step=3,
    ),
    "infrastructure-corporate-bond": _spreads(
        """
        0 .68  3.38 .38  5.25 .38 7.13  .38 9     .38
        0 .83  4.13 .45  6.38 .38 8.25  .38 10.13 .38
        0 1.05 5.25 .53  7.88 .38 9.75  .38 11.63 .38
        0 1.88 9.38 1.13 15   .75 18.75 .75 22.5  .38
        """,
        unrated_step=3,
    ),
}
"""Articles 176 and 180. By step (the last is unrated) and band of duration: the fall at the band's start,
and for each year more."""

CONCENTRATION_THRESHOLDS = floats([3, 3, 3, 1.5, 1.5, 1.5, 1.5]) / 100
"""Article 185, by step."""
CONCENTRATION_FACTORS = floats([12, 12, 21, 27, 73, 73, 73]) / 100
"""Article 186."""
GOVERNMENT_CONCENTRATION_FACTORS = floats([0, 0, 12, 21, 27, 73, 73]) / 100
"""Article 187(4)."""
UNRATED_CONCENTRATION_STEP = 5
"""Article 182(11)."""
DEFAULT_PROBABILITIES = floats([0.002, 0.01, 0.05, 0.24, 1.2, 4.2, 4.2]) / 100
"""Article 199(2), by step."""


@dataclass(frozen=True, eq=False)
class Rules:
    year: int
    """2016 or 2027."""
    overrides: Mapping[str, float] = field(default_factory=dict)
    own_interest_shocks: Floats | None = None
    """In place of the table of 2027."""

    def __getitem__(self, name: str) -> float:
        parameter = PARAMETERS[name]
        is_new = self.year == 2027 and parameter.from_2027 is not None
        return self.overrides.get(name, (parameter.from_2027 or 0.0) if is_new else parameter.today)

    @property
    def interest_shocks(self) -> Floats:
        is_own = self.year == 2027 and self.own_interest_shocks is not None
        return floats(self.own_interest_shocks) if is_own else INTEREST_SHOCKS[self.year]
