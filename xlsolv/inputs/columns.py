"""The columns of policy, contract and pensioner tables, under the names that extracts give them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from math import inf

from xlsolv.core.limits import MAX_YEARS
from xlsolv.core.mortality import SEXES
from xlsolv.inputs.labels import Label, amount, probability, text, years
from xlsolv.inputs.spelling import as_code, key, phrases, sex_of
from xlsolv.spreadsheet.cells import Cell


@dataclass(frozen=True, eq=False)
class Column:
    """A column is needed unless its label has a default or is optional.

    A "number" or "option" label is checked in every row; a "text" label keeps its cells as text.
    A number whose unit is "date" is read as a date, and held as its `dates.day_number`.
    """

    label: Label
    aliases: Mapping[str, float] = field(default_factory=dict)
    """Other headers for it, each with the number that its values are divided by (12 for months).
    Case, accents and punctuation don't matter, and a known unit may follow any header."""
    blanks: bool = False
    """An empty cell is allowed. It reads as the label's default or, with none, as NaN."""
    spellings: Mapping[str, str] = field(default_factory=dict)
    """Other words for its options. Those for the sexes are known."""
    usual: float | None = None
    """Of a rate or a share: values mostly above this may be in per cent, and get a warning."""
    other_kinds: re.Pattern[str] | None = None
    """`spelling.phrases` with which a title says that the column holds something else."""

    @property
    def most_usual(self) -> float:
        by_unit = {"a year": 0.2, "probability": 0.3}.get(self.label.unit, inf) if self.label.percent else inf
        return by_unit if self.usual is None else self.usual

    @property
    def is_needed(self) -> bool:
        return self.label.default is None and not self.label.optional

    def option_of(self, cell: Cell) -> int | None:
        """The index of the option that a cell spells."""
        options, cell = self.label.options, as_code(cell)
        if options == SEXES:
            return sex_of(cell)
        spelt = {**self.spellings, **dict(zip(options, options, strict=True))}
        return next((options.index(option) for word, option in spelt.items() if key(word) == key(cell)), None)


def headers(names: str, divisor: float = 1.0) -> dict[str, float]:
    """Aliases from names that spaces set apart."""
    return dict.fromkeys(names.split(), divisor)


AGE = Column(
    years("age", "Age on the valuation date"),
    headers("current_age attained_age age_attained âge_actuel âge_atteint alter aktuelles_alter"),
)
ENTRY_AGE = Column(
    years("entry_age", "Age at entry"),
    headers(
        "age_at_entry issue_age age_at_issue âge_à_l'entrée âge_d'entrée âge_entrée âge_à_la_souscription "
        "âge_de_souscription âge_souscription âge_à_l'adhésion âge_adhésion eintrittsalter beitrittsalter"
    ),
)
TERM = Column(years("term", "Term", ends="(]"), headers("terme"))
"""From issue if the table has `ELAPSED` too, and otherwise from the valuation date."""
POLICY_TERM = Column(
    years("policy_term", "Term from issue", ends="(]"),
    headers(
        "contract_term original_term durée durée_du_contrat durée_contrat durée_totale laufzeit "
        "vertragslaufzeit versicherungsdauer vertragsdauer dauer"
    ),
)
REMAINING_TERM = Column(
    years("remaining_term", "Term from the valuation date", low=-MAX_YEARS),
    headers(
        "term_remaining outstanding_term residual_term years_to_maturity durée_restante durée_résiduelle "
        "terme_restant restlaufzeit restdauer"
    ),
)
ELAPSED = Column(
    years("elapsed", "Years in force", low=-MAX_YEARS),
    headers(
        "duration duration_in_force years_in_force years_elapsed years_since_entry anc ancienneté "
        "durée_écoulée années_écoulées abgelaufene_dauer abgelaufene_jahre bestandsdauer"
    )
    | headers("duration_mth months_in_force months_elapsed mois_écoulés abgelaufene_monate", 12),
)
SUM_INSURED = Column(
    amount("sum_insured", "Sum insured"),
    headers(
        "sum_assured face_amount insured_amount death_benefit capital capital_assuré capital_garanti "
        "capital_décès somme_assurée montant_assuré versicherungssumme vers_summe vs todesfallsumme"
    ),
)
PREMIUM = Column(
    amount("premium", "Annual gross premium", optional=True),
    headers(
        "annual_premium gross_premium annual_gross_premium prime prime_annuelle prime_commerciale "
        "cotisation cotisation_annuelle prämie jahresprämie bruttoprämie beitrag jahresbeitrag bruttobeitrag"
    )
    | headers("monthly_premium prime_mensuelle monatsprämie monatsbeitrag", 1 / 12),
    other_kinds=phrases(
        "(monthly|quarterly) premium|(prime|cotisation)s? (mensuel|trimestriel)|monats(beitrag|pramie)"
    ),
)
RESERVE = Column(
    amount("reserve", "Mathematical reserve"),
    headers(
        "reserves mathematical_reserve account_value fund_value pm provision provision_mathématique "
        "provisions_mathématiques encours deckungskapital deckungsrückstellung rückstellung"
    ),
)
LAPSE_RATE = Column(
    probability("lapse_rate", "Annual chance of a structural lapse", optional=True),
    headers("surrender_rate taux_de_rachat taux_rachat tx_rachat stornoquote stornorate stornosatz"),
)
PENSION = Column(
    amount("pension", "Annual pension"),
    headers(
        "annual_pension pension_amount annuity annual_annuity annuity_amount rente rente_annuelle "
        "montant_rente montant_de_la_rente pension_annuelle jahresrente"
    )
    | headers("monthly_pension monatsrente", 1 / 12),
    other_kinds=phrases(
        "(monthly|weekly|quarterly) (pension|annuit|amount)|per (month|week)|par mois|monatsrente|monatliche",
        "(rente|pension|montant)s? (mensuel|trimestriel)",
    ),
)
COUNT = Column(
    Label("count", "Identical lives that the row stands for", "count", default=1, low=0, high=1e12),
    headers(
        "policy_count number_of_policies number_of_lives number_of_contracts policies lives nb_contr nombre "
        "nombre_de_contrats nombre_de_polices nb_contrats effectif anzahl anzahl_verträge stückzahl"
    ),
)
SEX = Column(
    Label("sex", "Sex", kind="option", optional=True, options=SEXES),
    headers("gender sexe genre geschlecht"),
    blanks=True,
)
"""Its choices are `core.mortality.MALE` and `FEMALE`."""
BIRTH_YEAR = Column(
    Label("birth_year", "Year of birth", optional=True, low=1800, high=2200),
    headers("year_of_birth yob gen generation année_de_naissance année_naissance geburtsjahr jahrgang"),
)
BIRTH_DATE = Column(
    Label("birth_date", "Date of birth", "date"),
    headers("date_of_birth dob birthday born date_de_naissance date_naissance naissance geburtsdatum"),
)
ISSUE_DATE = Column(
    Label("issue_date", "Date on which the cover starts", "date"),
    headers(
        "date_of_issue date_of_entry start_date entry_date inception_date commencement_date effective_date "
        "date_d'effet date_effet date_de_souscription date_souscription date_d'adhésion "
        "date_d'entrée versicherungsbeginn vertragsbeginn beginn beginndatum eintrittsdatum"
    ),
)
MATURITY_DATE = Column(
    Label("maturity_date", "Date on which the cover ends", "date"),
    headers(
        "expiry_date end_date date_d'échéance date_échéance date_de_terme date_terme date_de_fin "
        "ablaufdatum ablauf versicherungsende vertragsende"
    ),
)
ID = Column(
    text("id", "The row's identifier"),
    headers(
        "policy_id policy_number policy_no policy contract_id contract_number member_id point_id num_mp "
        "identifiant numéro numéro_de_police numéro_de_contrat police matricule vertragsnummer "
        "policennummer versicherungsnummer vsnr"
    ),
)
