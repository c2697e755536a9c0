"""Formulas that explain the others."""
