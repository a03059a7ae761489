"""The report to hand on, as CSV and as HTML."""
