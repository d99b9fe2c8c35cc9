"""Does a test keep its level on data like the user's? Behind `verify.audit` and `verify audit`.

Data moves one way: means, noise and dependence → nulls → sizes → diagnosis → findings.
`audit` checks the caller's data and takes them through those steps.
The folder is not named `audit`, because importing it would hide the function.
"""
