"""The Windows bundle: xlsolv with a Python of its own, for a computer with none and no internet."""
