"""Where the inputs, results, record and live formulas stand in a workbook."""
