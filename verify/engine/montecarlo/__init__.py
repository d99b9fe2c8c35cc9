"""Streams, intervals, bands and sequential sampling. Nothing here knows the paper."""
