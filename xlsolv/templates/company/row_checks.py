"""The Check sheets for one row each: a bond, and the guaranteed part of a savings contract."""

from collections import Counter

import numpy as np

from xlsolv.books.declaring.check_sheet import (
    AMOUNT,
    CHANCE,
    FACTOR,
    RATE,
    SHARE,
    YEARS,
    CheckSheet,
    Reported,
    Schedule,
    Series,
    Step,
    Steps,
)
from xlsolv.company.bonds import bonds_of
from xlsolv.company.holdings import DEBT
from xlsolv.company.today import Valuation
from xlsolv.formulas.families.company import basis_for
from xlsolv.formulas.families.savings import YEARLY_COLUMNS
from xlsolv.inputs.basis import Basis
from xlsolv.inputs.tables import read_table
from xlsolv.models.standard_formula.law import SPREAD_BAND
from xlsolv.templates.company.workings import (
    CLASSIFIED,
    CONTRACTS,
    CURVE_YEARS,
    largest_contracts,
    listed_assets,
    on_curves,
)

_MOST_PAYMENTS = 400


def _chosen_bond(valuation: Valuation) -> int | None:
    """Of the fixed bonds on the home curve, the one with the largest spread charge, or else value."""
    company, losses = valuation.company, valuation.assets.rows
    held = company.holdings
    is_plain = held.are(*DEBT) & ~held.floating & (held.value > 0) & (held.maturity < CURVE_YEARS)
    is_plain &= ~np.isin(held.currency.astype(str), list(company.market.foreign))
    is_plain &= held.maturity * held.frequency < _MOST_PAYMENTS
    is_plain &= np.isin(np.arange(len(held)), listed_assets(valuation))
    places = Counter(map(held.place, range(len(held))))
    order = np.lexsort((-held.value, -losses["spread"].astype(np.float32))).tolist()
    return next((row for row in order if is_plain[row] and places[held.place(row)] == 1), None)


def _spot(column: str) -> str:
    before, after = (on_curves(column, f"INT({{time}}){step}") for step in ("", "+1"))
    return f"({before}^(1-MOD({{time}},1))*{after}^MOD({{time}},1))^(-1/{{time}})-1"


def bond_check(valuation: Valuation) -> CheckSheet | None:
    if (row := _chosen_bond(valuation)) is None:
        return None
    held, market = valuation.company.holdings, valuation.company.market
    bond = bonds_of(held.rows(np.arange(len(held)) == row), market)
    times, own_yield = bond.flows.time, 0.0
    for _ in range(100):
        present = bond.flows.fixed * (1 + own_yield) ** -times
        own_yield = (1 + own_yield) * (present.sum() / held.value[row]) ** (
            present.sum() / (present @ times)
        ) - 1

    def shown(column: str) -> Reported:
        return Reported(CLASSIFIED.name, held.place(row), column)

    def amount(name: str, meaning: str, formula: str, column: str) -> Step:
        return Step(name, meaning, formula, unit=AMOUNT, reported=shown(column))

    terms = [
        Step("nominal", "Nominal", float(bond.nominal[0]), unit=AMOUNT),
        Step("coupon", "Coupon", float(bond.coupon[0]), unit=RATE),
        Step("coupons", "Coupons a year", float(bond.frequency[0])),
        Step("maturity", "Time to maturity", float(bond.maturity[0]), unit=YEARS),
        Step("spread", "Spread over the spot rates, solved for", shown("Spread"), unit=RATE),
        Step("own_yield", "The bond's own yield, solved for", float(own_yield), unit=RATE),
    ]
    results = [
        amount("value", "Value at the spot rates plus that spread", "SUM({at_spot.all})", "Market value"),
        amount("by_yield", "Value at that yield, which is the same", "SUM({at_yield.all})", "Market value"),
        amount("up", "Loss when rates rise", "{value}-SUM({when_up.all})", "Loss: rates up"),
        amount("down", "Loss when rates fall", "{value}-SUM({when_down.all})", "Loss: rates down"),
        Step(
            "duration",
            "Modified duration at that yield",
            "SUMPRODUCT({time.all},{at_yield.all})/{by_yield}/(1+{own_yield})",
            unit=YEARS,
            reported=shown("Modified duration"),
        ),
        Step(
            "band",
            "Its band of duration, from 1 to 5",
            f"MIN(ROUNDUP(MAX({{duration}},1)/{SPREAD_BAND:g},0),5)",
        ),
        Step(
            "fall",
            "Fall in value, with a duration of at least 1",
            "MIN(INDEX({start.all},{band})+INDEX({slope.all},{band})"
            "*(MAX({duration},1)-INDEX({from.all},{band})),1)",
            unit=SHARE,
        ),
        amount("charge", "Charge for spread risk", "{value}*{fall}", "Loss: spread"),
    ]
    flows = [
        Series("time", "Paid in", f"{{maturity}}-({times.size}-{{row}})/{{coupons}}", unit=YEARS),
        Series(
            "paid", "Payment", f"{{nominal}}*({{coupon}}/{{coupons}}+({{row}}={times.size}))", unit=AMOUNT
        ),
        Series("spot", "Spot rate", _spot("Discount factor"), unit=RATE),
        Series("spot_up", "After the rise", _spot("Rates up"), unit=RATE),
        Series("spot_down", "After the fall", _spot("Rates down"), unit=RATE),
        *(
            Series(name, meaning, f"{{paid}}/(1+{rate})^{{time}}", unit=AMOUNT)
            for name, meaning, rate in (
                ("at_spot", "Value today", "{spot}+{spread}"),
                ("when_up", "Value after the rise", "{spot_up}+{spread}"),
                ("when_down", "Value after the fall", "{spot_down}+{spread}"),
                ("at_yield", "Value at its yield", "{own_yield}"),
            )
        ),
    ]
    bands = [
        Series("from", "Duration from", f"({{row}}-1)*{SPREAD_BAND:g}", unit=YEARS),
        Series("start", "Fall at the band's start", bond.bands[0, :, 0].tolist(), unit=SHARE),
        Series("slope", "For each year more", bond.bands[0, :, 1].tolist(), unit=SHARE),
    ]
    blocks: list[Steps | Schedule] = [
        Steps(
            f"The bond at {held.place(row)}", terms, "Of the fixed bonds, it has the largest spread charge."
        ),
        Steps("Its value and its charges", results),
        Schedule("The law's factors for its type and rating", 5, bands, "Articles 176 and 180."),
        Schedule("Its payments", times.size, flows, "The discount factors are those on the sheet Details."),
    ]
    return CheckSheet("bond", "One bond: its value, and its interest and spread charges", blocks)


def contract_check(valuation: Valuation, basis: Basis) -> CheckSheet | None:
    if valuation.company.savings is None:
        return None
    row = int(largest_contracts(valuation)[0])
    everyone = valuation.company.savings.contracts
    contract, place = everyone.take(np.array([row])), everyone.lives.place(row)
    years, table = (
        contract.years,
        read_table(basis.table("contracts"), YEARLY_COLUMNS, basis_for("contracts", basis)),
    )

    def own(column: str) -> str | None:
        return (
            table.reference(row, column)
            if table.has(column) and np.isfinite(table.numbers(column)[row])
            else None
        )

    later = "{guaranteed_rate}" if basis.has("guaranteed_rate") else "-1"
    first = own("guaranteed_rate") or later
    floors = [first if year < contract.guarantee_term[0] else later for year in range(years)]
    lapses = own("lapse_rate") or (
        contract.lapses(years)[0].tolist() if basis.has("lapse_table") else "{lapse_rate}"
    )
    alive = contract.survival(years, contract.mortality)[0]
    deaths = 1 - np.divide(alive[1:], alive[:-1], out=np.zeros(years), where=alive[:-1] > 0)
    columns = [
        Series("year", "Year", "{row}"),
        Series("floor", "Guaranteed rate; -100% for none", floors, unit=RATE),
        Series("dying", "Chance of death", deaths.tolist(), unit=CHANCE),
        Series("lapsing", "Chance of a lapse", lapses, unit=CHANCE),
        Series("credited", "Reserve, credited", "{left.before}*(1+{floor})", "{reserve}*(1+{floor})", AMOUNT),
        Series(
            "left", "Of those who stay", "{credited}*(1-{dying})*(1-{lapsing})*({year}<{term})", unit=AMOUNT
        ),
        Series("paid", "Paid out, with expenses", "{credited}*(1+{expense_rate})-{left}", unit=AMOUNT),
        Series("discount", "Discount factor", on_curves("For liabilities", "{year}"), unit=FACTOR),
        Series("present", "Value today", "{paid}*{discount}", unit=AMOUNT),
    ]
    steps = [
        Step("reserve", "Reserve today", table.reference(row, "reserve"), unit=AMOUNT),
        Step("term", "Whole years still to run", float(years), unit=YEARS),
        Step(
            "guaranteed",
            "Guaranteed part: all its payments, discounted",
            "SUM({present.all})",
            unit=AMOUNT,
            reported=Reported(CONTRACTS.name, place, "Guaranteed part"),
        ),
    ]
    note = "The chances of death are xlsolv's, from the mortality table. The discount factors are on Details."
    blocks: list[Steps | Schedule] = [
        Steps(f"The contract at {place}", steps, "It has the largest guaranteed part."),
        Schedule("Credited at its guaranteed rate alone", years, columns, note),
    ]
    return CheckSheet("contract", "One savings contract: its guaranteed part", blocks)
