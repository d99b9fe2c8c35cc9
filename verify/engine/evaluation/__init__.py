"""The simulation table of any estimator: its bias, error, coverage and power, by scenario."""
