"""The result files, figures and report.html."""
