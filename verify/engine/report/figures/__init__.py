"""Figures: each is laid out once as a drawing, which is then written as SVG or PDF."""
