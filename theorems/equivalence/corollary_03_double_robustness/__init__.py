"""Corollary 3: the dCRT is doubly robust."""
