"""Does a test keep its level on data like the user's? Behind `verify.audit` and `verify audit`.

Data moves one way: terms → nulls → sizes → findings → report.
"""
