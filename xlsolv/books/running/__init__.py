"""Making a workbook, changing its inputs, and running it."""
