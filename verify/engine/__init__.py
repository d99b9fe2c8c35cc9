"""Checks any claim by simulation. It knows no paper, test or estimator."""
