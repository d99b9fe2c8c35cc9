"""Laws of X given Z, and the p-values that come from resampling them."""
