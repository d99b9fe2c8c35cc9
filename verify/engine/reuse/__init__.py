"""Keeping each finished check, and telling whether it would come out the same again."""
