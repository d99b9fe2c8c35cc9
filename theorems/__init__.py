"""Monte Carlo checks of the results in arXiv 2211.14698, a file or folder for each result."""
