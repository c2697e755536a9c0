"""COMPANY_: a life insurer as its own files describe it."""
