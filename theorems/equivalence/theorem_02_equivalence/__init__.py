"""Theorem 2: the dCRT and the GCM test are equivalent."""
