"""Claims about the package's own functions, and its extensions of the paper.

They are no results of the paper, so the report gives them in the order of their files' names.
"""

EXTENSIONS = "Beyond the paper: extensions of the GCM test"
FUNCTIONS = "Beyond the paper: the package's functions"
REGIONS = "Beyond the paper: sizes over regions of laws"
