"""Spreadsheets as such: cells, addresses, the formula language and the file. It knows no insurance."""
