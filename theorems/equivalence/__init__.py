"""The dCRT and the GCM test: equivalence and robustness."""
