"""What the words in an asset list mean."""

import re

from xlsolv.inputs.assets.columns import FUND, OWN_TYPES, SUPRANATIONAL
from xlsolv.inputs.spelling import key, keys, words

SOVEREIGN, REGIONAL, DERIVATIVE, FLOATER, ZERO = "sovereign", "regional", "derivative", "floater", "zero"
"""Words that don't yet make a type, or that also tell of the coupon."""

_TYPE_WORDS = {
    SOVEREIGN: "sovereign sovereign_bond sovereign_debt government_bond government_debt gov govt govie "
    "gov_bond govt_bond treasury treasuries treasury_bill t-bill souv souverain souveraine état "
    "obligation_souveraine obligation_d'état emprunt_d'état dette_souveraine oat staat staatsanleihe "
    "bundesanleihe",
    REGIONAL: "municipal municipal_bond regional_bond local_authority collectivité collectivité_locale "
    "länderanleihe kommunalanleihe",
    SUPRANATIONAL: "supra supranational_bond supranationale obligation_supranationale",
    "bond": "corp corporate corporate_bond corp_bond corporate_debt subordinated subordinated_bond "
    "commercial_paper obligation oblig obligation_d'entreprise obligation_corporate obligation_privée "
    "obligation_à_taux_fixe anleihe unternehmensanleihe schuldverschreibung inhaberschuldverschreibung "
    "namensschuldverschreibung",
    FLOATER: "frn floater floating_rate_note floating_rate_bond obligation_à_taux_variable variable_anleihe",
    ZERO: "zero_coupon zero_coupon_bond zerobond obligation_zéro_coupon nullkuponanleihe",
    "covered-bond": "covered obligation_sécurisée obligation_foncière pfandbrief gedeckte_anleihe "
    "gedeckte_schuldverschreibung",
    "deposit": "term_deposit time_deposit dépôt_à_terme compte_à_terme festgeld termingeld termineinlage",
    "loan": "prêt darlehen schuldschein schuldscheindarlehen",
    "equity": "equities share stock listed_equity listed_equities listed_share equity_type_1 type_1_equity "
    "common_stock action action_cotée action_type_1 action_de_type_1 aktie aktie_typ_1 börsennotierte_aktie",
    "other-equity": "other_equities unlisted_equity unlisted_equities unlisted_share private_equity "
    "equity_type_2 type_2_equity hedge_fund commodity commodities alternative action_non_cotée non_coté "
    "action_type_2 action_de_type_2 capital_investissement matière_première aktie_typ_2 "
    "nicht_notierte_aktie hedgefonds rohstoff",
    "strategic-equity": "strategic_participation participation_stratégique strategische_beteiligung",
    "long-term-equity": "lte action_de_long_terme action_à_long_terme langfristige_aktie",
    "property": "properties real_estate building land immobilier immo immeuble immobilie grundstück "
    "grundbesitz",
    "cash": "cash_at_bank cash_and_cash_equivalents bank_account current_account trésorerie tréso liquidité "
    "disponibilité compte_courant kasse bargeld barmittel bankguthaben liquide_mittel zahlungsmittel "
    "girokonto tagesgeld",
    "receivable": "debtor policy_loan créance avance_sur_police forderung policendarlehen",
    "mortgage": "mortgage_loan residential_mortgage prêt_hypothécaire hypothèque hypothek hypothekendarlehen",
    FUND: "investment_fund mutual_fund equity_fund bond_fund money_market_fund real_estate_fund ucits etf "
    "ciu collective_investment_undertaking opc opcvm sicav fcp scpi opci investmentfonds aktienfonds "
    "rentenfonds geldmarktfonds immobilienfonds mischfonds spezialfonds fonds opcvm_monétaire "
    "opcvm_obligataire opcvm_action opcvm_diversifié fonds_monétaire fonds_obligataire fonds_action",
    DERIVATIVE: "derivative swap interest_rate_swap irs cds future forward fx_forward option call put "
    "call_option put_option swaption dérivé produit_dérivé derivat termingeschäft zinsswap",
}
_PLURAL = re.compile(r"(?<=[a-z]{3})(s|en|e|n)$")


def _stem(text: str) -> str:
    """Without plurals, nor French feminines."""
    return "".join(_PLURAL.sub("", word.removesuffix("s")) for word in words(text.replace("_", " ")))


_OWN = {key(name): name for name in OWN_TYPES}
_TYPES = {_stem(word): kind for kind, names in _TYPE_WORDS.items() for word in names.split()}
_TYPES |= {_stem(name): name for name in OWN_TYPES if name != "government"}


def is_own_type(text: str) -> bool:
    return key(text) in _OWN


def type_of(text: str) -> str:
    """Empty for a word that isn't known."""
    return _OWN.get(key(text)) or _TYPES.get(_stem(text), SOVEREIGN * (_stem(text) == "government"))


def leading_code(text: str) -> str:
    """The 12 of "12 - Infrastructure qualifying", or else all the text, as a key."""
    coded = re.match(r"(\d+)(?:[.,]0+)?(?:\s*[-–—:.]\s*[^\d\s]|$)", text)
    return coded[1] if coded else key(text)


_YES = keys("1 y yes true x o oui vrai j ja wahr c covered ul uc unit-linked unit-linked_or_index-linked")
_NO = keys("0 2 9 n no false non faux nein falsch nc not_covered neither_unit-linked_nor_index-linked")


def is_yes(text: str) -> bool | None:
    """The reporting templates write 1 for yes, 2 for no and 9 where the question doesn't arise."""
    code = leading_code(text)
    return code in _YES if not text or code in _YES or code in _NO else None


_FREQUENCIES = {
    1: "0 1 a y annual annually yearly 12m 1y annuel annuelle jährlich",
    2: "2 s semiannual semiannually half-yearly biannual 6m semestriel semestrielle halbjährlich",
    4: "4 q t quarterly 3m trimestriel trimestrielle vierteljährlich quartalsweise",
    12: "12 m monthly 1m mensuel mensuelle monatlich",
    52: "52 weekly hebdomadaire wöchentlich",
}
_BY_FREQUENCY = {word: count for count, names in _FREQUENCIES.items() for word in keys(names)}


def frequency_of(text: str) -> int | None:
    """3 and 6 aren't known, since they are likelier to be months than coupons a year."""
    if re.fullmatch(r"[-\d.,]+", text) and not re.fullmatch(r"\d+([.,]0+)?", text):
        return None
    return _BY_FREQUENCY.get(leading_code(text)) if text else 1


FIXED, VARIABLE, INDEXED = "fixed", "variable", "indexed"
_COUPONS = {
    FIXED: "fixed fix fixed_rate fixe taux_fixe tf fest festzins festverzinslich",
    FLOATER: "floating float floater frn floating_rate flottant révisable taux_variable tv variabel",
    VARIABLE: "variable",
    ZERO: "zero zero_coupon zc nullkupon",
    INDEXED: "inflation_linked index_linked indexed indexé indexée inflationsindexiert",
}
_BY_COUPON = {word: kind for kind, names in _COUPONS.items() for word in keys(names)}


def coupon_type_of(text: str) -> str | None:
    return _BY_COUPON.get(key(text)) if text else ""
