"""Random streams, blocks of replicates, and the looks that are taken at them."""
