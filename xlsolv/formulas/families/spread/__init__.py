"""SPREAD_: what spread moves cost the shareholder."""
