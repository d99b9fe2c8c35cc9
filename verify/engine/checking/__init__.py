"""A check as its author writes it: its mark, its `evidence` object and its result."""
