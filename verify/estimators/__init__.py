"""Regressions for conditional means, with scikit-learn's fit and predict.

The classes load on first use, so that simulations need not import scikit-learn.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verify.estimators.models import GLM, KernelRidge, Lasso, PostLasso

__all__ = ["GLM", "KernelRidge", "Lasso", "PostLasso"]


def __getattr__(name: str) -> Any:
    if name in __all__:
        return getattr(import_module("verify.estimators.models"), name)
    raise AttributeError(f"module 'verify.estimators' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
