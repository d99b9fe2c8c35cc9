"""Signs, in one data set, that a hypothesis behind the p-value fails.

Each check returns what it saw, then the call to make instead, then the hypothesis; or None.
It speaks when a test at level 0.05 would reject a true null more than about 7.5% of the time,
and when chance alone would seldom give the number. No check changes a statistic, and only the
public tests run them.
"""
