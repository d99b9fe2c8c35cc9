"""The checks at the door of the public tests. Each error names the argument and the cause."""
