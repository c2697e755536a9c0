"""A workbook file's package, edited in place: whatever isn't written to stays byte for byte as it was."""
