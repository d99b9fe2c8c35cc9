"""Conditional independence tests, and Monte Carlo checks of their theory.

Names load on first use, because pytest imports this package in every project that installs it.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from verify import estimators
    from verify.methods.dcrt import dcrt
    from verify.methods.gcm import gcm
    from verify.methods.maxway import maxway
    from verify.methods.mx2 import mx2

__all__ = ["dcrt", "estimators", "gcm", "maxway", "mx2"]


def __getattr__(name: str) -> Any:
    if name == "estimators":
        return import_module("verify.estimators")
    if name in __all__:
        return getattr(import_module(f"verify.methods.{name}"), name)
    raise AttributeError(f"module 'verify' has no attribute {name!r}")


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
