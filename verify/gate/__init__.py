"""Checking a user's estimator: loading it, the laws, guarded fits, and what a failure means."""
