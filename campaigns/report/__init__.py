"""What a reader sees: tables, plots and report.html."""
