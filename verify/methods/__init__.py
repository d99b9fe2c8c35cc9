"""The conditional independence tests, one a file.

Each file has a core that takes any leading axes of replicates and checks nothing, and a public
function that checks one data set and hands it to that core.
"""
