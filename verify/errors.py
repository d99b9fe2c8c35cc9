"""The error that ends a command with one line and exit status 2."""


class UsageError(ValueError):
    """The caller asked for something that cannot be done; the message names the cause."""
