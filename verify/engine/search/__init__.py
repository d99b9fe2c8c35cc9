"""Hunting for a counterexample in a family of laws. docs/search.md is the tutorial."""
