"""The labels of the NORBERG_ formulas, and the columns of their tables."""

from dataclasses import replace
from math import inf

from xlsolv.formulas.registry import Data, Family
from xlsolv.inputs.columns import (
    BIRTH_YEAR,
    COUNT,
    ELAPSED,
    ENTRY_AGE,
    ID,
    PREMIUM,
    SEX,
    SUM_INSURED,
    TERM,
    headers,
)
from xlsolv.inputs.curves import CURVE_LABELS
from xlsolv.inputs.identity import IDENTITY_LABELS
from xlsolv.inputs.labels import (
    SIMULATION_LABELS,
    Label,
    amount,
    confidence,
    option,
    rate,
    share,
    speed,
    text,
    years,
)
from xlsolv.inputs.mortality import mortality_labels
from xlsolv.inputs.tables import TABLE_LABELS, Column
from xlsolv.models.portfolio import (
    Product,
)

TARIFF = "tariff_"

INTEREST = rate("interest", "Annual effective rate to which interest reverts")
INTEREST_LABELS = (
    INTEREST,
    rate("initial_interest", 'Annual effective rate today; "interest" if left out', optional=True),
    Label("interest_variance", "Variance λ of the shocks to interest", "a year", default=0, low=0, high=1),
    speed(
        "interest_speed", "Speed κ at which interest reverts; needed when it is random or starts elsewhere"
    ),
    *CURVE_LABELS,
)
COST_LABELS = (
    share("acquisition_cost", "Cost α at entry, for each unit of sum insured", default=0),
    share("collection_cost", "Cost β for each unit of premium", default=0, ends="[)"),
    share("admin_cost", "Cost γ a year in force, for each unit of sum insured", default=0),
)
TARIFF_LABELS = (
    *mortality_labels(TARIFF),
    *(
        replace(
            label,
            name=TARIFF + label.name,
            meaning=f'The tariff\'s "{label.name}"; the same if left out',
            default=None,
            optional=True,
        )
        for label in (INTEREST, *COST_LABELS)
    ),
)
FREQUENCY = Label(
    "frequency",
    "Payments a year, for policies that have none of their own",
    "a year",
    default="continuous",
    low=1,
    high=365,
    whole=True,
    words={"continuous": inf, "annual": 1, "quarterly": 4, "monthly": 12},
)
RETENTION = amount(
    "retention",
    "Largest sum kept on a death, under surplus reinsurance",
    default="none",
    ends="(]",
    words={"none": inf},
)
MULTIPLE = Label(
    "multiple", "Standard deviations in the fluctuation reserve", "factor", default=2, low=0, high=100
)
CONFIDENCE = confidence("confidence", "Level of the quantile", default=0.995)
SHARES_BY = option("shares_by", "What the fluctuation reserve is shared among", "policy", "group", "product")
OTHER_TIME = years("other_time", "The second of two times; the subject if left out", optional=True)

PREMIUM_LABELS = (*mortality_labels(), INTEREST, *COST_LABELS, *TARIFF_LABELS, FREQUENCY, *TABLE_LABELS)
VALUATION_LABELS = (*mortality_labels(), *INTEREST_LABELS, *PREMIUM_LABELS, RETENTION)

PORTFOLIO = Family(
    "Portfolio moments",
    tuple(
        {
            label.name: label
            for label in (
                *VALUATION_LABELS,
                MULTIPLE,
                CONFIDENCE,
                SHARES_BY,
                OTHER_TIME,
                *SIMULATION_LABELS,
                *IDENTITY_LABELS,
            )
        }.values()
    ),
    {
        "makeham_a": 0.0009,
        "makeham_b": 0.000044,
        "makeham_c": 10**0.042,
        "interest": 0.04,
        "acquisition_cost": 0.03,
        "collection_cost": 0.05,
        "admin_cost": 0.00275,
    },
)

PRODUCTS = tuple(product.name.lower().replace("_", "-") for product in Product)
_PRODUCT_SPELLINGS = {
    spelling: product
    for product, spellings in {
        "term": "term_insurance term_assurance term_life temporaire_décès risikoleben",
        "whole-life": "whole_of_life whole_life_insurance vie_entière",
        "endowment": "endowment_insurance endowment_assurance mixte gemischte",
        "pure-endowment": "capital_différé erlebensfall",
        "annuity": "immediate_annuity life_annuity rente_immédiate sofortrente",
        "deferred-annuity": "rente_différée aufgeschobene_rente",
    }.items()
    for spelling in spellings.split()
}
_TERM = replace(TERM.label, meaning="Years from entry to the end; empty for life", optional=True)
_SUM_INSURED = replace(SUM_INSURED.label, meaning="Sum insured, or an annuity's amount a year")
_PREMIUM_TERM = years("premium_term", "Years from entry with premiums", optional=True, words={"single": 0})
POLICY_COLUMNS = (
    ENTRY_AGE,
    replace(TERM, label=_TERM, blanks=True),
    ELAPSED,
    replace(SUM_INSURED, label=_SUM_INSURED),
    replace(PREMIUM, blanks=True),
    COUNT,
    SEX,
    BIRTH_YEAR,
    Column(
        option("product", "Kind of policy", *PRODUCTS),
        headers("produit produkt"),
        spellings=_PRODUCT_SPELLINGS,
    ),
    Column(_PREMIUM_TERM, headers("premium_paying_term durée_des_primes beitragszahlungsdauer"), blanks=True),
    Column(
        years("deferment", "Years from entry until a deferred annuity starts", optional=True),
        headers("deferral deferred_period différé aufschubzeit"),
        blanks=True,
    ),
    Column(replace(FREQUENCY, meaning="Payments a year", default=None, optional=True), blanks=True),
)
NAME_COLUMNS = (
    replace(ID, blanks=True),
    Column(
        text("group", "A name that rows share, for their part of the reserve"),
        headers("groupe gruppe"),
        blanks=True,
    ),
)

POLICIES = Data("policies", "A table of policies, with its header row", POLICY_COLUMNS + NAME_COLUMNS)
TIME = years("time", "Years from the valuation date")
PAYMENTS = Data(
    "payments",
    "A table of payments, with its header row",
    (
        Column(TIME),
        Column(amount("amount", "Expected amount; negative for income", low=-1e18)),
        Column(amount("amount_sd", "Standard deviation of an uncertain amount", default=0), blanks=True),
        Column(
            years("until", "The amount is paid evenly from its time until this", optional=True), blanks=True
        ),
    ),
)
