"""Countries and currencies, as far as the standard formula tells them apart."""

import datetime as dt
import re

from xlsolv.inputs.dates import day_number
from xlsolv.inputs.spelling import key

_EURO = "AT BE BG CY DE EE ES FI FR GR HR IE IT LT LU LV MT NL PT SI SK"
_OTHER_MEMBERS = {"CZ": "CZK", "DK": "DKK", "HU": "HUF", "PL": "PLN", "RO": "RON", "SE": "SEK"}
_MEMBERS = dict.fromkeys(_EURO.split(), "EUR") | _OTHER_MEMBERS | {"IS": "ISK", "LI": "CHF", "NO": "NOK"}
_BEFORE_THE_EURO = {"HR": ("HRK", 2023), "BG": ("BGN", 2026)}
EEA = frozenset(_MEMBERS)
EEA_OR_OECD = EEA | set("AU CA CH CL CO CR GB IL JP KR MX NZ TR US".split())  # noqa: SIM905
MEMBERS_CURRENCIES = frozenset(_MEMBERS.values()) - {"CHF"} | {"HRK", "BGN"}
"""A government that borrows in Swiss francs as its own currency is Switzerland's, not Liechtenstein's."""
INTERNATIONAL = ("XA", "EU")
"""S.06.02's codes for supranational issuers and the Union's institutions."""

_NAMES = """
AT AUT Austria Autriche Österreich; BE BEL Belgium Belgique Belgien; BG BGR Bulgaria Bulgarie Bulgarien;
CY CYP Cyprus Chypre Zypern; CZ CZE Czechia Czech_Republic Tchéquie République_tchèque Tschechien;
DE DEU Germany Allemagne Deutschland; DK DNK Denmark Danemark; EE EST Estonia Estonie Estland;
ES ESP Spain Espagne Spanien; FI FIN Finland Finlande Finnland; FR FRA France Frankreich;
GR GRC EL Greece Grèce Griechenland; HR HRV Croatia Croatie Kroatien; HU HUN Hungary Hongrie Ungarn;
IE IRL Ireland Irlande Irland; IS ISL Iceland Islande Island; IT ITA Italy Italie Italien;
LI LIE Liechtenstein; LT LTU Lithuania Lituanie Litauen; LU LUX Luxembourg Luxemburg;
LV LVA Latvia Lettonie Lettland; MT MLT Malta Malte; NL NLD Netherlands Pays-Bas Niederlande;
NO NOR Norway Norvège Norwegen; PL POL Poland Pologne Polen; PT PRT Portugal;
RO ROU Romania Roumanie Rumänien;
SE SWE Sweden Suède Schweden; SI SVN Slovenia Slovénie Slowenien; SK SVK Slovakia Slovaquie Slowakei;
AU AUS Australia Australie Australien; CA CAN Canada Kanada; CH CHE Switzerland Suisse Schweiz;
CL CHL Chile Chili; CO COL Colombia Colombie Kolumbien; CR CRI Costa_Rica; IL ISR Israel;
GB GBR UK United_Kingdom Great_Britain Royaume-Uni Großbritannien Vereinigtes_Königreich; JP JPN Japan Japon;
KR KOR South_Korea Korea Corée_du_Sud Südkorea; MX MEX Mexico Mexique Mexiko;
TR TUR Turkey Türkiye Turquie Türkei;
NZ NZL New_Zealand Nouvelle-Zélande Neuseeland; US USA United_States États-Unis Vereinigte_Staaten;
BR BRA Brazil Brésil Brasilien; CN CHN China Chine; IN IND India Inde Indien;
ZA ZAF South_Africa Afrique_du_Sud Südafrika; XA Supranational Supranational_issuers;
EU European_Union European_Union_Institutions Union_européenne Europäische_Union
"""
_BY_NAME = {key(name): entry.split()[0] for entry in _NAMES.split(";") for name in entry.split()[1:]}
_CURRENCY_NAMES = {"€": "EUR", "EURO": "EUR", "EUROS": "EUR", "£": "GBP", "US$": "USD"}


def country_of(text: str) -> str | None:
    """Its two letters; empty for no text, and None for a name that isn't known."""
    if not text or key(text) in _BY_NAME:
        return _BY_NAME.get(key(text), "")
    code = re.fullmatch(r"([A-Za-z]{2})(\s+[-–]\s.*)?", text)
    return code[1].upper() if code else None


def currency_of(text: str) -> str | None:
    """Its three letters; empty for no text, and None for anything else."""
    code = re.fullmatch(r"([A-Z]{3}|)(\s+[-–]\s.*)?", _CURRENCY_NAMES.get(text.upper(), text.upper()))
    return code[1] if code and text not in ("GBp", "GBX") else None  # pence


def is_own_currency(country: str, currency: str, today: float | None) -> bool:
    if country in _BEFORE_THE_EURO and today is not None:
        former, year = _BEFORE_THE_EURO[country]
        if today < day_number(dt.date(year, 1, 1)):
            return currency == former
    return currency == _MEMBERS[country] if country in _MEMBERS else currency[:2] == country
