"""Stresses."""

SHOCKS = ("rates", "spreads", "equity", "property", "lapses", "mass-lapse", "mortality", "expenses")
