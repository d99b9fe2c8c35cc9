"""Cutting a study into jobs, running them here or on a cluster, and keeping the results."""
