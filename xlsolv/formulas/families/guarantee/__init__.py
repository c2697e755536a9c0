"""SOLV_: the capital that a long-term guarantee needs."""
