"""A folder a family of formulas. The registry imports every module here."""
