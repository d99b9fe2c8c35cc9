"""One check: the rules for its bands, its climb along n, and the record of what it found."""
