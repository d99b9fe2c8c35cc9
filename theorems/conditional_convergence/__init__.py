"""Limit theorems given a σ-algebra that changes with n."""
