"""The figures and pages of a study, drawn from its tables."""
