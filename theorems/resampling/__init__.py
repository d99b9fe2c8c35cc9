"""The dCRT's resampling distribution."""
