"""The columns of an asset list: their headers in three languages, and their codes in S.06.02 and the TPT."""

from xlsolv.company.holdings import TYPES
from xlsolv.inputs.columns import Column, headers
from xlsolv.inputs.labels import Label, amount, text, years
from xlsolv.inputs.spelling import phrases

FUND, SUPRANATIONAL = "fund", "supranational"
OWN_TYPES = (*TYPES, FUND)
"""What a `type` cell holds in our own words."""


def _column(label: Label, names: str = "") -> Column:
    return Column(label, headers(names), blanks=True)


def _text(name: str, meaning: str, names: str = "") -> Column:
    return _column(text(name, meaning), names)


def _money(name: str, meaning: str, names: str = "") -> Column:
    return _column(amount(name, meaning, optional=True, low=-1e18), names)


def _number(name: str, meaning: str, names: str = "", low: float = -1e18) -> Column:
    return _column(Label(name, meaning, optional=True, low=low, high=1e18), names)


ASSET_COLUMNS = (
    _column(
        Label("type", "Class of asset", "choice", "option", options=OWN_TYPES),
        "asset_type asset_class asset_category class category instrument_type security_type type_d'actif "
        "type_actif classe_d'actif classe_d'actifs classe_actif classe catégorie nature typ art anlageart "
        "anlageklasse assetklasse anlagekategorie kategorie wertpapierart",
    ),
    Column(
        amount("market_value", "Value with accrued interest, in the reporting currency", low=-1e18),
        headers(
            "value mv fair_value market_val valuation valeur valeur_de_marché valeur_marché val_marche vm "
            "valeur_boursière valeur_de_réalisation juste_valeur valorisation marktwert zeitwert kurswert "
            "verkehrswert wert"
        ),
        blanks=True,
        other_kinds=phrases(
            "book valu|amorti[sz]ed cost|valeurs? (nettes? )?comptable|buchwert|stressed|shocked",
            "clean|(excluding|without|ex) accrud|pied de coupon|ohne stuckzins",
        ),
    ),
    _money(
        "nominal",
        "Nominal of a bond, in the reporting currency",
        "notional notional_amount nominal_amount nominal_value face_value face par par_value par_amount "
        "principal valeur_nominale montant_nominal nennwert nominalwert nennbetrag nominale",
    ),
    _column(
        Label(
            "coupon",
            "A year's coupons over the nominal",
            "a year",
            optional=True,
            low=-1e4,
            high=1e4,
            percent=True,
        ),
        "coupon_rate cpn interest_rate taux_de_coupon taux_du_coupon taux_coupon tx_coupon taux_facial "
        "taux_nominal taux kupon kuponsatz zinskupon zinssatz nominalzins",
    ),
    _column(
        years("maturity", "Years to a bond's maturity, or its date", optional=True, low=-1e9, high=1e9),
        "time_to_maturity years_to_maturity remaining_term residual_maturity remaining_maturity maturité "
        "maturité_résiduelle mat_res durée_résiduelle échéance restlaufzeit fälligkeit",
    ),
    _text(
        "rating",
        "S&P's, Fitch's or Moody's, or a step such as CQS 2; empty is unrated",
        "credit_rating external_rating notation notation_externe bonität externes_rating",
    ),
    _text(
        "issuer",
        "Rows of one issuer make one name",
        "issuer_name counterparty bank borrower émetteur nom_de_l'émetteur contrepartie banque emittent "
        "emittentenname name_des_emittenten aussteller schuldner gegenpartei",
    ),
    _text(
        "currency",
        "Currency to which the asset is exposed",
        "ccy currency_code devise monnaie währung whg",
    ),
    _text(
        "frequency",
        "Coupons a year; 1 if empty",
        "coupon_frequency payment_frequency coupons_per_year freq fréquence périodicité fréquence_du_coupon "
        "zahlweise zinsfrequenz kuponfrequenz frequenz",
    ),
    _text(
        "coupon_type",
        "fixed, floating or zero; fixed if empty",
        "interest_rate_type interest_type rate_type type_de_taux type_de_coupon zinsart zinstyp kupontyp",
    ),
    _text(
        "unit_linked",
        "yes if policyholders bear all its risk",
        "ul uc unités_de_compte unité_de_compte en_uc fondsgebunden "
        "asset_held_in_unit_linked_and_index_linked_contracts",
    ),
    _money(
        "collateral",
        "Risk-adjusted value of a mortgage's property",
        "collateral_value valeur_de_la_garantie sicherheitenwert beleihungswert",
    ),
    _text(
        "id",
        "The asset's identifier",
        "isin isin_code code_isin asset_id asset_id_code asset_id_code_and_type_of_code security_id "
        "identifiant num_mp wkn kennung",
    ),
    _text(
        "name",
        "The asset's name",
        "asset_name security_name instrument_name item_title description security asset nom libellé "
        "désignation bezeichnung wertpapier",
    ),
    _text(
        "sector",
        "For stresses by sector",
        "nace nace_code issuer_sector industry secteur secteur_d'activité sektor branche",
    ),
    _text(
        "issuer_code",
        "The issuer's LEI, which joins rows that spell its name differently",
        "lei issuer_lei issuer_code_and_type_of_code code_émetteur emittentencode",
    ),
    _text("in_fund", "Id of the fund that holds this row, for looking through it", "fund_id fund_isin"),
    _text("balance_row", "Its row of S.02.01, where that isn't its type's usual one"),
    _text("source", "The file from which an import took the row"),
    _text("reason", "How an import classified the row"),
)
"""The plain table, in the order in which an import writes it."""

_FURTHER = (
    _text("cic", "Complementary identification code", "cic_code code_cic"),
    _money(
        "dirty_value",
        "Value that says it holds accrued interest",
        "total_solvency_ii_amount solvency_ii_value dirty_market_value "
        "market_value_including_accrued_interest montant_total_solvabilité_ii valeur_coupon_couru_inclus "
        "solvabilität_ii_gesamtbetrag marktwert_inkl_stückzinsen",
    ),
    _money(
        "clean_value",
        "Value without accrued interest",
        "clean_market_value market_value_excluding_accrued_interest valeur_pied_de_coupon "
        "valeur_hors_coupon_couru marktwert_ohne_stückzinsen",
    ),
    _money(
        "local_value",
        "Value in the asset's own currency",
        "market_value_local local_market_value valeur_en_devise valeur_de_marché_en_devise "
        "marktwert_in_währung marktwert_in_fremdwährung",
    ),
    _money(
        "accrued",
        "Accrued interest",
        "accrued_interest coupon_couru coupons_courus intérêts_courus stückzinsen aufgelaufene_zinsen",
    ),
    _number(
        "units",
        "Units held",
        "quantity qty shares number_of_units number_of_shares quantité nombre nombre_de_titres "
        "nombre_de_parts nb_unit stück stückzahl anzahl menge",
    ),
    _column(
        Label("price", "Price", optional=True, low=0, high=1e15, percent=True),
        "market_price unit_price unit_solvency_ii_price prix prix_unitaire cours kurs preis marktpreis",
    ),
    _number("clean_price", "Price without accrued interest", "cours_pied_de_coupon", low=0),
    _number("dirty_price", "Price with accrued interest", "cours_coupon_couru_inclus", low=0),
    _number("parity", "SimBEL's multiple of the nominal", "parité", low=1e-6),
    _column(
        Label("weight", "Share of its fund", optional=True, percent=True),
        "valuation_weight poids pondération gewicht gewichtung",
    ),
    _number(
        "exchange_rate",
        "Rate of exchange",
        "fx_rate fx taux_de_change cours_de_change wechselkurs devisenkurs",
        0,
    ),
    _column(
        Label("maturity_date", "Date of maturity", "date", optional=True),
        "redemption_date date_d'échéance date_échéance date_de_maturité date_de_remboursement "
        "fälligkeitsdatum fälligkeitstermin endfälligkeit fällig_am",
    ),
    _column(
        years("duration", "Modified duration", optional=True, low=-1000, high=1000),
        "modified_duration mod_duration sensibilité duration_modifiée modifizierte_duration",
    ),
    _text("floating", "yes for a floating coupon", "floater frn taux_variable variabel"),
    _text("cqs", "Credit quality step", "credit_quality_step échelon_de_qualité_de_crédit bonitätsstufe"),
    _text("sp_rating", "S&P's rating", "s&p rating_s&p notation_s&p standard_&_poor's"),
    _text("moodys_rating", "Moody's rating", "moody's moody rating_moody's notation_moody's"),
    _text("fitch_rating", "Fitch's rating", "fitch rating_fitch notation_fitch"),
    _text(
        "group",
        "The issuer's group",
        "issuer_group parent ultimate_parent groupe groupe_émetteur groupe_de_l'émetteur konzern "
        "emittentengruppe",
    ),
    _text("group_code", "The group's LEI", "issuer_group_code issuer_group_code_and_type_of_code group_lei"),
    _text(
        "country",
        "The issuer's country",
        "issuer_country country_of_issuer pays pays_de_l'émetteur land sitzland land_des_emittenten",
    ),
    _text("covered", "yes for a covered bond", "covered_bond sécurisée gedeckt"),
    _text("state_guarantee", "yes if a state guarantees it in full", "garantie_d'état staatsgarantie"),
    _text("strategic", "yes for a strategic participation", "stratégique strategisch"),
    _text("long_term", "yes for long-term equity", "long_term_equity long_term_equity_investment"),
    _text("qualifying_infrastructure", "yes, project or corporate", "infrastructure infrastruktur"),
    _text("infrastructure_code", "S.06.02's code for infrastructure", "infrastructure_investment"),
    _text(
        "participation_code",
        "S.06.02's code for a participation",
        "holdings_in_related_undertakings_including_participations",
    ),
    _text("listed_region", "yes for a regional government that counts as central", "rgla"),
)
_OF_THE_TPT = (
    _text("fund_name", "Name of the portfolio"),
    _text("fund_currency", "Currency of the portfolio"),
    _money("fund_value", "Net assets of the portfolio"),
    _column(Label("fund_date", "Valuation date of the portfolio", "date", optional=True)),
    _text("listing_zone", "Economic zone of the place of quotation"),
    _text("tpt_infrastructure", "The TPT's code for infrastructure"),
)
HEADED = (*ASSET_COLUMNS, *_FURTHER)
"""Those that are found by their headers."""
COLUMNS = {column.label.name: column for column in (*HEADED, *_OF_THE_TPT)}
VALUES = ("market_value", "dirty_value", "clean_value", "local_value")
PRICES = ("dirty_price", "price", "clean_price")


def _codes(pairs: str) -> dict[str, str]:
    return dict(pair.split("=") for pair in pairs.split())


S0602 = _codes(
    "c0040=id c0090=unit_linked c0130=units c0140=nominal c0145=long_term c0170=dirty_value c0190=name "
    "c0200=issuer c0210=issuer_code c0230=sector c0240=group c0250=group_code c0270=country c0280=currency "
    "c0290=cic c0294=listed_region c0300=infrastructure_code c0310=participation_code c0320=rating c0340=cqs "
    "c0360=duration c0390=maturity_date"
)
TPT = _codes(
    "1=in_fund 3=fund_name 4=fund_currency 5=fund_value 6=fund_date 12=cic 13=listing_zone 14=id 17=name "
    "19=nominal 21=currency 22=local_value 24=dirty_value 25=clean_value 26=weight 32=coupon_type 33=coupon "
    "38=frequency 39=maturity_date 46=issuer 47=issuer_code 49=group 50=group_code 52=country 54=sector "
    "55=covered 57=state_guarantee 59=cqs 90=duration 132=tpt_infrastructure"
)
