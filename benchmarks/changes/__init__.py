"""Changes to real estimators, half harmless and half harmful, put to `evidence.evaluate`."""
