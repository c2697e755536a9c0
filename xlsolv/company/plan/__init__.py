"""The company moved forward a year at a time, and valued by the standard formula on every path."""
