"""Reading the results of a paper from its LaTeX, with no run of TeX, and writing them as claims."""
