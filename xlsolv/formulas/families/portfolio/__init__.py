"""NORBERG_: the fluctuations of a portfolio's liability."""
