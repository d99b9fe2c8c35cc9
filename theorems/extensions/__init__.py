"""What `verify.gcm` does beyond the paper: an interval, clusters, and several levels."""
