"""From a table of charges, by module or by sub-module, to every total up to the SCR."""

from collections.abc import Sequence

import numpy as np

from xlsolv.core.errors import InputError, suggestion
from xlsolv.inputs.columns import Column, headers
from xlsolv.inputs.labels import Label, amount
from xlsolv.inputs.spelling import key, words
from xlsolv.inputs.tables import Table
from xlsolv.models.standard_formula import capital, law
from xlsolv.models.standard_formula.law import Rules
from xlsolv.spreadsheet.cells import shown

CHARGE_COLUMNS = (
    Column(Label("item", "Module or sub-module", kind="text"), headers("module risk risque risiko")),
    Column(
        amount("amount", "Its gross charge; an adjustment is negative", low=-1e18),
        headers("gross charge montant betrag"),
        blanks=True,
    ),
)
_INTEREST = ("interest_down", "interest_up")
"""A tie picks the first."""
_ADJUSTMENTS = ("adjustment_provisions", "adjustment_tax")
_IN_BASIC = (*law.MODULES, "intangibles")
_IN_SCR = ("basic_scr", "operational", *_ADJUSTMENTS)
ITEMS = (
    *reversed(_INTEREST),
    *law.MARKET,
    "market",
    "default",
    *law.LIFE[:5],
    *capital.LAPSES,
    *law.LIFE[5:],
    *_IN_BASIC[2:],
    *_IN_SCR,
    "scr",
)
_BY_KEY = {key(item): item for item in ITEMS} | {
    key(name): item
    for item, names in {
        "default": "counterparty counterparty_default",
        "life": "life_underwriting",
        "health": "health_underwriting",
        "non_life": "non_life_underwriting",
        "interest": "interest_rate",
        "interest_up": "interest_rate_up",
        "interest_down": "interest_rate_down",
        "lapse_mass": "mass_lapse",
        "catastrophe": "cat",
        "basic_scr": "bscr",
        "intangibles": "intangible_asset",
    }.items()
    for name in names.split()
}
_ROUNDING = 1e-3


class Charges:
    """The amounts that a table gives, with the totals that they make."""

    def __init__(self, table: Table, rules: Rules) -> None:
        self.amounts: dict[str, float] = {}
        self.named: dict[str, str] = {}
        """Where the table has each item."""
        self._rules = rules
        self._read(table)
        self._chosen = {
            "interest": self._largest("interest", _INTEREST),
            "lapse": self._largest("lapse", capital.LAPSES),
        }
        if self.amounts.get("interest") and not self._chosen["interest"]:
            raise InputError(
                f'{self.named["interest"]}: "interest" has no direction, which sets its correlations. Name '
                'it "interest_up" or "interest_down".'
            )
        self._is_down = self._chosen["interest"] != "interest_up"
        self._total("market", law.MARKET, float(capital.market(self.amounts, self._is_down, rules)))
        self._total("life", law.LIFE, float(capital.life(self.amounts)))
        self._total("basic_scr", _IN_BASIC, float(capital.basic_scr(self.amounts)))
        self._total("scr", _IN_SCR, sum(self.amounts.get(item, 0.0) for item in _IN_SCR))
        if self.amounts.get("scr", 0.0) < 0:
            raise InputError(
                f"{table.name}: the adjustments exceed the charges, and make an SCR of "
                f"{self.amounts['scr']:,.10g}. Give the modules gross, and all amounts in one unit."
            )

    def _read(self, table: Table) -> None:
        for index, (text, value) in enumerate(
            zip(table.texts["item"], table.numbers("amount").tolist(), strict=True)
        ):
            place = table.place(index)
            item = _BY_KEY.get("".join(word for word in words(text) if word != "risk"))
            if item is None:
                raise InputError(f"{place}: there is no item {shown(text)}. {suggestion(text, ITEMS)}")
            if item in self.named:
                raise InputError(
                    f'{place}: "{item}" is given twice, here and in {self.named[item]}. Delete one.'
                )
            self.named[item] = place
            if item in _ADJUSTMENTS and value > 0:
                raise InputError(
                    f'{place}: "{item}" is {value:,.10g}, but an adjustment lowers the '
                    f"SCR. Enter {-value:.10g}."
                )
            if item not in _ADJUSTMENTS and value < 0:
                raise InputError(
                    f'{place}: "{item}" is {value:,.10g}, but a charge is never negative. Enter 0 for a gain.'
                )
            if not np.isnan(value):
                self.amounts[item] = value + 0.0

    def _agrees(self, item: str, value: float) -> bool:
        return abs(self.amounts[item] - value) <= _ROUNDING * abs(value)

    def _total(self, item: str, parts: Sequence[str], value: float) -> None:
        """A total that is given beside its parts must be theirs, but for rounding."""
        if not any(self.amounts.get(part) for part in parts):
            if any(part in self.amounts for part in parts):
                self.amounts.setdefault(item, 0.0)
            return
        if item in self.amounts and not self._agrees(item, value):
            raise InputError(
                f'{self.named[item]}: "{item}" is {self.amounts[item]:,.10g}, but its parts make '
                f"{value:,.10g}. Give the total or all of its parts."
            )
        self.amounts[item] = value

    def _largest(self, item: str, scenarios: Sequence[str]) -> str | None:
        """The net charges pick the scenario, so a total that is given may point to a smaller gross one."""
        given = [name for name in scenarios if name in self.amounts]
        named = [name for name in given if item in self.amounts and self._agrees(item, self.amounts[name])]
        chosen = max(named or given, key=self.amounts.__getitem__, default=None)
        if chosen is None:
            return None
        self._total(item, given, self.amounts[chosen])
        return chosen if self.amounts[chosen] == self.amounts[item] else None

    def contributions(self) -> dict[str, float]:
        """Euler's: those of a total's parts add up to its own."""
        slopes = capital.marginal_charges(self.amounts, self._is_down, self._rules)
        for item, scenarios in (("interest", _INTEREST), ("lapse", capital.LAPSES)):
            slopes |= {name: slopes[item] * (name == self._chosen[item]) for name in scenarios}
        return {item: value * slopes.get(item, 1.0) for item, value in self.amounts.items()}
