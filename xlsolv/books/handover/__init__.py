"""What an auditor gets: `verify`, the audit copy and `diff`."""
