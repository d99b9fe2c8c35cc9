"""Checks of the estimator that --verify-estimator names. They are no part of any other run."""
