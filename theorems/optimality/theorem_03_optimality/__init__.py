"""Theorem 3: the GCM test has the best local power against partially linear models."""
