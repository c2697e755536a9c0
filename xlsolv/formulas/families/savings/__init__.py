"""BEL_ and ORSA_: savings contracts."""
