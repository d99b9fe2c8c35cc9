"""Does a test keep its level on data like the user's? Behind `verify.audit` and `verify audit`.

Data moves one way: given → means, noise and dependence → nulls → sizes → diagnosis → findings,
which `report` draws.
The folder is not named `audit`, because importing it would hide the function.
"""
