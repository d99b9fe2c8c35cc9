"""The record of a run: claims, checks and measurements, and how it is stored."""
