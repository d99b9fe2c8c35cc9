"""A probability that is bounded at every law of a region, from the corners of a grid."""
