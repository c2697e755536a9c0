"""What a reader sees of a workbook file, in terms that don't depend on which program saved it."""
