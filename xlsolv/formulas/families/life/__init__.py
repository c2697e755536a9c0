"""LIFE_ and CURVE_: a mortality table or a curve on its own."""
