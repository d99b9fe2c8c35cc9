"""Monte Carlo checks of the results in arXiv 2211.14698, one file for each result."""
