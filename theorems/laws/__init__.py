"""Distributions to simulate from, with the closed forms that checks compare against."""
