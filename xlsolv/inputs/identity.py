"""Whose figures these are, in what money, and at what date. Every template has these labels."""

from xlsolv.inputs.labels import Label, text
from xlsolv.inputs.reading import VALUATION_DATE

COMPANY_NAME = text("company_name", "Name of the company or scheme, for headings")
CURRENCY = text("currency", "Reporting currency, as a code such as EUR")

IDENTITY_LABELS: tuple[Label, ...] = (COMPANY_NAME, CURRENCY, VALUATION_DATE)
