"""Data-generating laws. Each knows its true means, variances and limits."""
