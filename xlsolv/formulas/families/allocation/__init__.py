"""ALLOC_: the share of risky assets for a pension scheme."""
